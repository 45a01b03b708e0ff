"""The cores, memory and folders that this process may use, which a container or job can limit."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from math import ceil
from pathlib import Path, PurePosixPath
from typing import Any

_blas_turn = threading.Lock()


def core_count(root: Path = Path("/")) -> int:
    """How many threads can work at once, given the process's affinity and its share of the CPUs."""
    affinity = getattr(os, "sched_getaffinity", None)
    counts = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        counts += [ceil(quota / period) for quota, period in _limits(root, "cpu", files)]
    return min(counts)


def memory_limit(root: Path = Path("/")) -> int | None:
    """The bytes that this process's control groups allow it, or None if they name no limit."""
    names = ("memory.max", "memory.limit_in_bytes")
    return min((n for name in names for [n] in _limits(root, "memory", [name])), default=None)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep LAPACK to one thread, since it would round differently on another number of cores.

    The setting is the whole process's, so threads take turns with it.
    """
    with _blas_turn, _blas().limit(limits=1, user_api="blas"):
        yield


@cache
def _blas() -> Any:
    import scipy.linalg  # noqa: F401  # Only libraries that are loaded can be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def can_write(folder: Path) -> bool:
    """Make `folder` if need be, and say whether files can be made in it.

    On Windows, `tempfile` takes a refusal for a clash of names, and tries again without end.
    """
    probe = folder / f".probe-{os.urandom(8).hex()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def _limits(root: Path, controller: str, files: list[str]) -> Iterator[list[int]]:
    """The numbers in these files, for each control group that has them and sets a limit."""
    for folder in _control_groups(root, controller):
        with suppress(OSError, ValueError):  # No limit is written as "max", or as -1.
            numbers = [int(word) for name in files for word in (folder / name).read_text().split()]
            if min(numbers) > 0:
                yield numbers


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's groups and those above them, in Linux's version 1 and 2."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = PurePosixPath(path.lstrip("/"))
                for each in (group, *group.parents):
                    yield root / "sys/fs/cgroup" / controllers / each
