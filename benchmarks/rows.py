"""A measured row, and the bench that the sections measure on."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple, TypeVar

from benchmarks.networks import write_csv
from skewflow.api import solve
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.network import Network
from skewflow.solving.solution import Solution

Measured = TypeVar("Measured", bound=tuple[Any, ...])

REPEATS = 3
MEASURED_COMMAND = """
import sys
from benchmarks.memory import peak_megabytes
from skewflow.cli.main import main
status = main(sys.argv[1:])
print(peak_megabytes(), file=sys.stderr)
sys.exit(status)
"""


class Row(NamedTuple):
    """A measurement. If it has a peer, `work` ends with ` / ` and the peer's name."""

    work: str
    network: str
    ours: float
    peer: float | None = None
    target: float | None = None
    unit: str = "s"

    @property
    def ratio(self) -> float:
        """What should be at most `target`: ours over the peer's, or ours if there is no peer."""
        return self.ours / (self.peer or 1)


class Command(NamedTuple):
    """The solve's seconds, its gap in per cent, and the whole command's peak memory."""

    seconds: float
    gap: float
    megabytes: float


@dataclass(frozen=True)
class Bench:
    """`shrink` divides the networks' sizes."""

    folder: Path
    shrink: int
    dimacs: Path | None
    roads: tuple[Path, ...]
    trips: tuple[Path, ...]
    instances: tuple[Path, ...]
    backbones: tuple[Path, ...]
    sndlib: tuple[Path, ...]

    def file(self, family: str, kind: str, edges: int, terminals: int, **shape: Any) -> Path:
        path = self.folder / "network.csv"
        write_csv(
            path, family, kind, max(edges // self.shrink, 20 * terminals, 2000), terminals, **shape
        )
        return path

    def network(self, family: str, kind: str, edges: int, terminals: int, **shape: Any) -> Network:
        file = self.file(family, kind, edges, terminals, **shape)
        return load_network(file, ReadOptions(kind=kind))


def terminal_names(count: int) -> list[str]:
    return [f"t{number}" for number in range(count)]


def terminal_flags(kind: str, count: int) -> list[str]:
    return ["--kind", kind, "--terminals", ",".join(terminal_names(count))]


def proved(network: Network, terminals: int, **keywords: Any) -> Solution:
    solution = solve(network, terminal_names(terminals), **keywords)
    agree(solution.status, "optimal", "the status")
    return solution


def agree(ours: object, theirs: object, what: str) -> None:
    if ours != theirs:
        raise SystemExit(f"{what} differs: {ours} against {theirs}")


def middle(measure: Callable[[], Measured]) -> Measured:
    """The median of some measurements, each a tuple that starts with its seconds."""
    return sorted(measure() for _ in range(REPEATS))[REPEATS // 2]


def median_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return median(times)


def run_python(
    *arguments: str | os.PathLike[str], **process: Any
) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True, **process)


def keep_to_one_core() -> None:
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])


def solve_command(
    file: Path, kind: str, terminals: int, time_limit: float = 0, **process: Any
) -> Command:
    flags = [*terminal_flags(kind, terminals), "--time-limit", str(time_limit), "--json", "--brief"]
    done = run_python("-c", MEASURED_COMMAND, "solve", file, *flags, **process)
    result = json.loads(done.stdout)
    return Command(result["seconds"]["solve"], 100 * result["gap"], float(done.stderr.split()[-1]))
