"""The measurements. Each section yields rows, and stops if a peer's value differs from ours."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks import decomposition, peers
from benchmarks.bound import bound
from benchmarks.building import plans, transfers
from benchmarks.designs import designs
from benchmarks.failures import failures
from benchmarks.first_use import first
from benchmarks.networks import FAMILIES, KINDS
from benchmarks.one_way import arcs, gaps, roads, unbalanced
from benchmarks.published import published
from benchmarks.rows import (
    REPEATS,
    Bench,
    Row,
    agree,
    keep_to_one_core,
    median_seconds,
    middle,
    proved,
    run_python,
    solve_command,
    terminal_names,
)
from benchmarks.starts import gains, nights, restarts, starts
from benchmarks.store import steps, stores
from benchmarks.trips import trips
from benchmarks.upkeep import upkeep
from skewflow.api import solve
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.network import Network, node_numbers
from skewflow.posing.options import SolveOptions
from skewflow.posing.problem import pose
from skewflow.solving.solution import Solution
from skewflow_solver.flow.maximum import maximum_flow
from skewflow_solver.flow.residual import SINK, SOURCE, FlowProblem
from skewflow_solver.runtime.kernels import compile_all

EXAMPLE = Path(__file__).parents[1] / "examples" / "backbone.csv"
_TURNS = 5


def warm_up(bench: Bench) -> None:
    """Compile every kernel and load most, so that no row pays for that."""
    compile_all()
    for kind, uneven in product(KINDS, (False, True)):
        network = bench.network("grid", kind, 3000 * bench.shrink, 7, unbalanced=uneven)
        solve(network, terminal_names(7), integer=uneven and kind == "undirected")


def cuts(bench: Bench) -> Iterator[Row]:
    """Each run has a seed of its own. Cuts ignore the sides, so a family's kinds share the peer."""
    for (terminals, target), family in product({16: 0.25, 256: 0.15}.items(), FAMILIES):
        work = f"{terminals} terminals, {family} / OR-Tools, value only"
        for seed in range(REPEATS):
            ours = {}
            for kind in KINDS:
                network = bench.network(family, kind, 10**6, terminals, seed=seed)
                solution = proved(network, terminals)
                ours[kind] = solution.seconds["solve"]
            theirs = _best_cuts(solution)
            for kind, seconds in ours.items():
                yield Row(work, f"{kind}, seed {seed}", seconds, theirs, target)


def cores(bench: Bench) -> Iterator[Row]:
    """Each solve is a command of its own, and those on all cores and on one take turns."""
    for family, kind in product(FAMILIES, KINDS):
        command = partial(solve_command, bench.file(family, kind, 10**6, 16), kind, 16)
        turns = [
            (command().seconds, command(preexec_fn=keep_to_one_core).seconds) for _ in range(_TURNS)
        ]
        ours, alone = np.median(turns, axis=0).tolist()
        yield Row(f"{family}, as a command / one core", kind, ours, alone, 0.7)


def _best_cuts(solution: Solution) -> float:
    """The seconds of the faster way to the cuts. The second is given up once it has lost."""
    arrays, capacities = solution.problem.arrays, solution.cut_tally.capacity.tolist()
    by_bits, found = peers.cuts_by_bits(arrays)
    agree(capacities, found, "a cut")
    by_terminal, found = peers.cuts_by_terminal(arrays, give_up_after=by_bits)
    agree(capacities[: len(found)], found, "a cut")
    return min(by_bits, by_terminal)


def program(bench: Bench) -> Iterator[Row]:
    for family, kind in product(FAMILIES, KINDS):
        network = bench.network(family, kind, 10**4, 16)
        solution = proved(network, 16)
        peer, value = peers.linear_program(solution.problem.arrays)
        agree(solution.value, round(value), "the program's value")
        ours, name = median_seconds(partial(proved, network, 16)), f"{family}, {kind}"
        plain = median_seconds(partial(proved, network, 16, shorten=False))
        yield Row("10⁴ edges / HiGHS", name, ours, peer, 0.002)
        cut_seconds = median(_best_cuts(solution) for _ in range(REPEATS))
        yield Row("10⁴ edges, `--no-shorten` / OR-Tools, value only", name, plain, cut_seconds)


def default(bench: Bench) -> Iterator[Row]:
    """The largest networks whose routes are shortened unasked."""
    for family, kind in product(FAMILIES, KINDS):
        network = bench.network(family, kind, 10**5, 16)
        ours, plain = (
            median_seconds(partial(proved, network, 16, shorten=shorten))
            for shorten in (True, False)
        )
        yield Row("10⁵ edges / `--no-shorten`", f"{family}, {kind}", ours, plain)


def flow(bench: Bench) -> Iterator[Row]:
    for family in FAMILIES:
        yield _one_flow(bench.network(family, "directed", 10**6, 2), ("t0", "t1"), family)
    if bench.dimacs:
        network = load_network(bench.dimacs, ReadOptions())
        yield _one_flow(network, tuple(network.meaning.terminals), bench.dimacs.name)


def _one_flow(network: Network, ends: tuple[str, ...], name: str) -> Row:
    source, sink = node_numbers(network, ends).tolist()
    role = np.zeros(network.node_count, np.int8)
    role[[source, sink]] = SOURCE, SINK
    nothing = np.zeros_like(network.capacity)
    problem = FlowProblem(network.source, network.target, network.capacity, nothing, role)
    arrays = pose(network, SolveOptions({}), least_terminals=0).arrays
    peer, value = middle(partial(peers.max_flow, arrays, source, sink))
    agree(maximum_flow(problem)[network.source == source].sum(), value, "the maximum flow")
    ours = median_seconds(partial(maximum_flow, problem))
    return Row("one maximum flow / OR-Tools", name, ours, peer, 1)


def scale(bench: Bench) -> Iterator[Row]:
    """Each solve is a command of its own, since a process's first use of its memory costs time."""
    for kind in KINDS:
        small, large = (
            middle(partial(solve_command, bench.file("random", kind, edges, 16), kind, 16))
            for edges in (10**6, 10**7)
        )
        agree(large.gap, 0, "the gap")
        yield Row("10⁷ edges, random / 10⁶ edges", kind, large.seconds, small.seconds, 14)
        each = large.megabytes * 2**20 / (10**7 // bench.shrink)
        yield Row("10⁷ edges, random, peak memory", kind, each, None, 400, "bytes an edge")
    for family, kind in product(FAMILIES, KINDS):
        many, few = (
            median_seconds(partial(proved, bench.network(family, kind, 10**6, count), count))
            for count in (10**4 // bench.shrink, 256)
        )
        yield Row("10⁴ terminals / 256 terminals", f"{family}, {kind}", many, few, 3)


def start(bench: Bench) -> Iterator[Row]:
    for family, kind in product(FAMILIES, ("undirected", "bidirected")):
        file = bench.file(family, kind, 10**6, 16)
        ours = median_seconds(partial(load_network, file, ReadOptions()))
        peer = median_seconds(partial(pd.read_csv, file))
        yield Row("reading 10⁶ rows / `pandas.read_csv`", f"{family}, {kind}", ours, peer, 2)
    tiny = ("-m", "skewflow", "solve", EXAMPLE, "--terminals", "London,Madrid,Rome")
    ours = median_seconds(partial(run_python, *tiny))
    peer = median_seconds(partial(run_python, "-c", "import numba, pandas"))
    yield Row("a tiny `solve` / importing Numba and pandas", EXAMPLE.name, ours, peer, 2)


def splitting(bench: Bench) -> Iterator[Row]:
    for found in decomposition.rows([size // bench.shrink for size in decomposition.SIZES]):
        name = f"{found['family']}, {found['arcs']:,} arcs"
        if found["peeling_seconds"]:
            work = f"problem ({found['problem']}), up to 10⁶ arcs / peeling paths"
            yield Row(work, name, found["seconds"], found["peeling_seconds"])
        if found["problem"] == "D":
            work = "problem (D), splittings / E log₂(2 + V²/E)"
            yield Row(work, name, found["splittings"], found["bound"], None, "")


SECTIONS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    section.__name__: section
    for section in (
        *(cuts, cores, program, default, flow, scale),
        *(roads, arcs, unbalanced, gaps, trips, published),
        *(failures, plans, designs, transfers, starts, restarts, nights, gains),
        *(first, start, stores, steps, upkeep, splitting, bound),
    )
}
