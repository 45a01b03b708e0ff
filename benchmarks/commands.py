"""Whole commands on a private Neo4j of their own, with their times and their peak memory."""

import io
import os
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from benchmarks.networks import write_csv
from benchmarks.rows import MEASURED_COMMAND, terminal_flags

CLONE = Path(__file__).parents[1]
FLAGS = terminal_flags("bidirected", 16)
# Some targets are ratios to these releases.
FIRST_RELEASE, SECOND_RELEASE = "1e34740", "1b8dd98"

_WARM_UP_EDGES = 40_000


class Ended(NamedTuple):
    """A command's seconds to its end and to its line `Value:`, that line, and its peak memory."""

    seconds: float
    answered: float
    value: str
    megabytes: float


@dataclass(frozen=True)
class Release:
    """The commands of the source tree `source`, on the stores in `home`.

    A command and each process that it starts may allocate at most `most_bytes`.
    """

    source: Path
    home: Path
    most_bytes: int | None = None

    def __call__(self, *arguments: str | Path) -> Ended:
        variables = {
            "PYTHONPATH": python_path(self.source),
            "PYTHONUNBUFFERED": "1",
            "SKEWFLOW_HOME": str(self.home),
        }
        started, answered, lines, value = time.perf_counter(), 0.0, [], ""
        with subprocess.Popen(
            [sys.executable, "-c", MEASURED_COMMAND, *arguments],
            env=os.environ | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            preexec_fn=self._cap_memory if self.most_bytes else None,
        ) as command:
            for line in command.stdout or ():
                lines.append(line)
                if line.startswith("Value:"):
                    answered, value = time.perf_counter() - started, line
        if command.returncode:
            raise SystemExit("".join(lines))
        return Ended(time.perf_counter() - started, answered, value, float(lines[-1]))

    def _cap_memory(self) -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (self.most_bytes, self.most_bytes))


def release_source(commit: str, folder: Path) -> Path:
    """The source tree of a commit in this clone's history, unpacked under `folder`."""
    archive = subprocess.check_output(["git", "-C", CLONE, "archive", commit])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / commit, filter="data")
    return folder / commit


def python_path(source: Path) -> str:
    packages = (source / name for name in ("platform", "solver", "migrations"))
    return os.pathsep.join(map(str, (*packages, CLONE)))


@contextmanager
def warm(source: Path) -> Iterator[Release]:
    """A server's first large writes and reads are slow, while Java compiles itself."""
    with tempfile.TemporaryDirectory() as folder:
        skewflow, file = Release(source, Path(folder, "home")), Path(folder, "warm-up.csv")
        try:
            write_csv(file, "grid", "bidirected", _WARM_UP_EDGES, 16)
            skewflow("run", file, *FLAGS, "--no-shorten")
            skewflow("verify", "latest")
            yield skewflow
        finally:
            skewflow("db", "stop")
