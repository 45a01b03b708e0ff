"""A measured row, and the bench that the sections measure on."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.networks import write_csv
from skewflow.api import solve
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.network import Network
from skewflow.solving.solution import Solution

_MEASURED_COMMAND = """
import sys
from benchmarks.memory import peak_megabytes
from skewflow.cli.main import main
status = main(sys.argv[1:])
print(peak_megabytes(), file=sys.stderr)
sys.exit(status)
"""


class Row(NamedTuple):
    """`ours / peer` should be at most `target`, if there is one."""

    work: str
    network: str
    ours: float
    peer: float
    target: float | None
    unit: str = "s"


class Command(NamedTuple):
    """The solve's seconds, its gap in per cent, and the whole command's peak memory."""

    seconds: float
    gap: float
    megabytes: float


@dataclass(frozen=True)
class Bench:
    """`shrink` divides the networks' sizes; `most_cuts` limits how many cuts the peer computes."""

    folder: Path
    shrink: int
    most_cuts: int
    dimacs: Path | None
    roads: tuple[Path, ...]
    trips: tuple[Path, ...]

    def file(self, family: str, kind: str, edges: int, terminals: int, **shape: bool) -> Path:
        path = self.folder / "network.csv"
        write_csv(
            path, family, kind, max(edges // self.shrink, 20 * terminals, 2000), terminals, **shape
        )
        return path

    def network(self, family: str, kind: str, edges: int, terminals: int, **shape: bool) -> Network:
        file = self.file(family, kind, edges, terminals, **shape)
        return load_network(file, ReadOptions(kind=kind))


def terminal_names(count: int) -> list[str]:
    return [f"t{number}" for number in range(count)]


def proved(network: Network, terminals: int, **keywords: Any) -> Solution:
    solution = solve(network, terminal_names(terminals), **keywords)
    agree(solution.status, "optimal", "the status")
    return solution


def agree(ours: object, theirs: object, what: str) -> None:
    if ours != theirs:
        raise SystemExit(f"{what} differs: {ours} against {theirs}")


def least_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def run_python(*arguments: str | os.PathLike[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)


def solve_command(file: Path, kind: str, terminals: int, time_limit: float = 0) -> Command:
    names = ",".join(terminal_names(terminals))
    flags = ["--kind", kind, "--terminals", names, "--time-limit", str(time_limit)]
    done = run_python("-c", _MEASURED_COMMAND, "solve", file, *flags, "--json", "--brief")
    result = json.loads(done.stdout)
    return Command(result["seconds"]["solve"], 100 * result["gap"], float(done.stderr.split()[-1]))
