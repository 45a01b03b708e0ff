"""What a version or a run was made from and with, by which process, and whether that lives."""

import hashlib
import os
import platform
import socket
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

from skewflow.errors import InputError

_PACKAGES = ("skewflow", "numpy", "numba", "scipy", "highspy", "pyarrow", "neo4j", "sqlalchemy")


@cache
def software() -> dict[str, str]:
    return {name: version(name) for name in _PACKAGES} | {"python": platform.python_version()}


@contextmanager
def fingerprints(files: Iterable[Path]) -> Iterator[list[dict[str, Any]]]:
    """Read `files` inside this block. Afterwards the list holds their paths, sizes and hashes.

    Raises `InputError` if one changed meanwhile. A pipe, which can be read only once, is left out.
    """
    before = {file: _stamp(file) for file in files if _stamp(file)}
    found: list[dict[str, Any]] = []
    yield found
    for file, stamp in before.items():
        if _stamp(file) == stamp:
            with file.open("rb") as content:
                digest = hashlib.file_digest(content, "sha256").hexdigest()
                found.append({"path": str(file.absolute()), "bytes": stamp[0], "sha256": digest})
        if _stamp(file) != stamp:
            raise InputError(f"{file} changed while it was read. Try again when it is complete.")


def _stamp(file: Path) -> tuple[int, ...]:
    try:
        status = file.stat()
    except (OSError, ValueError):
        return ()
    return (status.st_size, status.st_mtime_ns, status.st_ino) if file.is_file() else ()


def this_process() -> dict[str, Any]:
    return _machine() | {"pid": os.getpid(), "started": psutil.Process().create_time()}


def is_alive(owner: Mapping[str, Any]) -> bool | None:
    """Whether `owner` runs, or None if that cannot be seen from here."""
    if not _machine().items() <= owner.items():
        return None
    try:
        process = psutil.Process(owner["pid"])
        if process.status() == psutil.STATUS_ZOMBIE:
            return False
        # Another start time means a reused id, or only that the clock was set.
        return process.create_time() == owner["started"] or None
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return None


def _machine() -> dict[str, Any]:
    """What identifies this machine or container.

    Containers and cloned machines may share a host name, but not their process ids.
    """
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        processes = f"{boot} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        processes = ""
    return {"host": socket.gethostname(), "processes": processes}
