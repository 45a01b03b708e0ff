"""The sections on networks that are not balanced, and so need a search."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from math import isclose

from benchmarks import peers
from benchmarks.networks import FAMILIES
from benchmarks.rows import Bench, Row, agree, median_seconds, proved, solve_command, terminal_names
from skewflow.api import solve
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions

_CASES = list(product(FAMILIES, ("directed", "bidirected")))
_LEAST_PEER_SECONDS = 0.1
_TIME_LIMIT = 60


def roads(bench: Bench) -> Iterator[Row]:
    for file in bench.roads:
        one_way = load_network(file, ReadOptions())
        two_way = load_network(file, ReadOptions(kind="undirected"))
        agree(solve(one_way).status, "optimal", "the status")
        ours, peer = (median_seconds(partial(solve, each)) for each in (one_way, two_way))
        name = file.stem.removesuffix("_net")
        work = f"{name}, {one_way.edge_count:,} arcs / the undirected solve"
        yield Row(work, name, ours, peer, 15 * max(_LEAST_PEER_SECONDS / peer, 1))


def arcs(bench: Bench) -> Iterator[Row]:
    for family, kind in _CASES:
        network = bench.network(family, kind, 10**4, 16, unbalanced=True)
        solution = proved(network, 16)
        peer, value = peers.linear_program(solution.problem.arrays)
        agree(isclose(solution.value, value, rel_tol=1e-6), True, "the program's value")
        ours = median_seconds(partial(proved, network, 16))
        yield Row("10⁴ unbalanced edges / HiGHS", f"{family}, {kind}", ours, peer, 1)


def unbalanced(bench: Bench) -> Iterator[Row]:
    limit = _TIME_LIMIT / bench.shrink
    for family, kind in [*_CASES, *product(FAMILIES, ["undirected"])]:
        network = bench.network(family, kind, 10**5, 16, unbalanced=True)
        integer = kind == "undirected"
        solution = solve(network, terminal_names(16), integer=integer, time_limit=limit)
        name, work = f"{family}, {kind}", "10⁵ unbalanced edges"
        seconds, gap = solution.seconds["solve"], round(100 * solution.gap, 5)
        yield Row(f"{work}, `--integer`" if integer else work, name, seconds, None, limit)
        yield Row(f"{work}, gap left", name, gap, None, 0.02, "%")


def gaps(bench: Bench) -> Iterator[Row]:
    limit = _TIME_LIMIT / bench.shrink
    for family, kind in _CASES:
        file, name = bench.file(family, kind, 10**6, 16, unbalanced=True), f"{family}, {kind}"
        first, last = (solve_command(file, kind, 16, time_limit) for time_limit in (0, limit))
        work = "10⁶ unbalanced edges"
        yield Row(f"{work}, search", name, last.seconds - first.seconds, None, limit)
        yield Row(f"{work}, gap left", name, last.gap, None, 1, "%")
        memory = last.megabytes, first.megabytes
        yield Row(f"{work}, peak memory / no search", name, *memory, 2, "MB")
