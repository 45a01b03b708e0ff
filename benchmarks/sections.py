"""The measurements. Each section yields rows, and stops if a peer's value differs from ours."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import decomposition, peers, store
from benchmarks.networks import FAMILIES, KINDS
from benchmarks.one_way import arcs, gaps, roads, unbalanced
from benchmarks.rows import (
    Bench,
    Row,
    agree,
    least_seconds,
    proved,
    run_python,
    solve_command,
    terminal_names,
)
from benchmarks.trips import trips
from skewflow.api import solve
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.network.network import Network, node_numbers
from skewflow.solving.options import SolveOptions
from skewflow.solving.problem import pose
from skewflow_solver.flow.maximum import maximum_flow
from skewflow_solver.flow.residual import SINK, SOURCE, FlowProblem

EXAMPLE = Path(__file__).parents[1] / "examples" / "backbone.csv"


def warm_up(bench: Bench) -> None:
    """Load or compile every kernel, so that no row pays for that."""
    for kind, uneven in product(KINDS, (False, True)):
        network = bench.network("grid", kind, 3000 * bench.shrink, 7, unbalanced=uneven)
        solve(network, terminal_names(7), integer=uneven and kind == "undirected")


def cuts(bench: Bench) -> Iterator[Row]:
    """Cuts ignore the sides, so the peer runs once for a family's three kinds."""
    for family in FAMILIES:
        seconds = {}
        for terminals, target in ((16, 1.0), (256, 0.15)):
            sample, peer = list(range(terminals)), None
            if terminals > bench.most_cuts:
                sample = np.random.default_rng(0).permutation(terminals)[: bench.most_cuts].tolist()
            for kind in KINDS:
                solution = proved(bench.network(family, kind, 10**6, terminals), terminals)
                peer = peer or peers.isolating_cuts(solution.problem.arrays, sample)
                agree(solution.cut_tally.capacity[sample].tolist(), peer[1], "a cut")
                seconds[kind] = solution.seconds["solve"]
                work = f"10⁶ edges, {terminals} terminals / OR-Tools' cuts"
                yield Row(work, f"{family}, {kind}", seconds[kind], peer[0], target)
        terminals = 10**4 // bench.shrink
        for kind in KINDS:
            many = proved(bench.network(family, kind, 10**6, terminals), terminals).seconds["solve"]
            work = "10⁶ edges, 10⁴ terminals / 256 terminals"
            yield Row(work, f"{family}, {kind}", many, seconds[kind], 3)


def program(bench: Bench) -> Iterator[Row]:
    for family, kind in product(FAMILIES, KINDS):
        network = bench.network(family, kind, 10**4, 16)
        solution = proved(network, 16)
        peer, value = peers.linear_program(solution.problem.arrays)
        agree(solution.value, round(value), "the program's value")
        for shorten, work in ((True, "routes shortened"), (False, "--no-shorten")):
            ours = least_seconds(partial(proved, network, 16, shorten=shorten))
            yield Row(f"10⁴ edges, {work} / HiGHS", f"{family}, {kind}", ours, peer, 0.002)


def default(bench: Bench) -> Iterator[Row]:
    """The largest networks whose routes are shortened unasked."""
    for family, kind in product(FAMILIES, KINDS):
        network = bench.network(family, kind, 10**5, 16)
        ours, plain = (
            least_seconds(partial(proved, network, 16, shorten=shorten), 2)
            for shorten in (True, False)
        )
        yield Row("10⁵ edges, routes shortened / not", f"{family}, {kind}", ours, plain, None)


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
    peer, value = min(peers.max_flow(arrays, source, sink) for _ in range(2))
    agree(maximum_flow(problem)[network.source == source].sum(), value, "the maximum flow")
    ours = least_seconds(partial(maximum_flow, problem), 2)
    return Row("one max flow / OR-Tools", name, ours, peer, 1)


def scale(bench: Bench) -> Iterator[Row]:
    for kind in KINDS:
        small = proved(bench.network("random", kind, 10**6, 16), 16).seconds["solve"]
        large = solve_command(bench.file("random", kind, 10**7, 16), kind, 16)
        agree(large.gap, 0, "the gap")
        yield Row("10⁷ edges / 10⁶ edges", f"random, {kind}", large.seconds, small, 20)
        each = large.megabytes * 2**20 / (10**7 // bench.shrink)
        yield Row(
            "10⁷ edges, peak memory / 400 bytes an edge", f"random, {kind}", each, 400, 1, "B"
        )


def start(bench: Bench) -> Iterator[Row]:
    for family, kind in product(FAMILIES, ("undirected", "bidirected")):
        file = bench.file(family, kind, 10**6, 16)
        ours = least_seconds(partial(load_network, file, ReadOptions()))
        peer = least_seconds(partial(pd.read_csv, file))
        yield Row("reading 10⁶ rows / pandas.read_csv", f"{family}, {kind}", ours, peer, 2)
    tiny = ("-m", "skewflow", "solve", EXAMPLE, "--terminals", "London,Madrid,Rome")
    ours = least_seconds(partial(run_python, *tiny))
    peer = least_seconds(partial(run_python, "-c", "import numba, pandas"))
    yield Row("a tiny solve / importing Numba and pandas", EXAMPLE.name, ours, peer, 2)


def stores(bench: Bench) -> Iterator[Row]:
    """The targets are for the random family. The others run at a tenth of its size."""
    for family, edges, size in (("random", 10**6, "⁶"), ("grid", 10**5, "⁵"), ("hubs", 10**5, "⁵")):
        found = store.measure(edges // bench.shrink, family)
        seconds, memory = found["seconds"], found["ingest_megabytes"]
        name, ingest = f"{family}, 10{size} edges", seconds["ingest"]
        targets = (1.3, 2, 0.25) if family == "random" else (None, None, None)
        yield Row("ingest / a bare driver loop", name, ingest, seconds["bare_loop"], targets[0])
        yield Row("storing the run / ingest", name, seconds["store"], ingest, targets[1])
        yield Row("loading the network / ingest", name, seconds["load"], ingest, targets[2])
        yield Row(
            "paths through a node / ingest", name, seconds["paths_through_node"], ingest, None
        )
        yield Row("ingest, peak memory / idle", name, memory["peak"], memory["before"], None, "MB")


def splitting(bench: Bench) -> Iterator[Row]:
    for found in decomposition.rows([size // bench.shrink for size in decomposition.SIZES]):
        name = f"{found['family']}, {found['arcs']:,} arcs"
        if found["peeling_seconds"]:
            work = f"problem ({found['problem']}) / path peeling"
            yield Row(work, name, found["seconds"], found["peeling_seconds"], None)
        if found["problem"] == "D":
            work = "splittings / E log₂(2 + V²/E)"
            yield Row(work, name, found["splittings"], found["bound"], None, "")


SECTIONS: dict[str, Callable[[Bench], Iterator[Row]]] = {
    section.__name__: section
    for section in (
        *(cuts, program, default, flow, scale),
        *(roads, arcs, unbalanced, gaps, trips),
        *(start, stores, splitting),
    )
}
