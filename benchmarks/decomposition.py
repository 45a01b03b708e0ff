"""Problems (D) and (DS) beside plain path peeling, and the count of splittings against its bound.

    python -m benchmarks.decomposition [ARCS ...]

prints a JSON row for each problem, family and size. A flow is a sum of random walks from three
sources to three sinks, or to the sources' mates, each with a random amount.

sparse  V = E / 4, with the nodes of a walk drawn uniformly
dense   V = 2 sqrt(E), likewise
long    V = E / 4, in layers of eight nodes, so that every path crosses the whole network

The peer peels paths with the solver's compiled kernel and adds them up by their ends. It has less
to do, since it leaves the cycles out. For (DS) it peels the whole flow, with no regard to symmetry.
Times are seconds of CPU, the best of a few calls.
"""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numba
import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.flow.peel import Flow
from skewflow_solver.paper.decomposition import PairFlows, simple_paths, split_by_pairs
from skewflow_solver.paper.symmetric import Mates, split_symmetric

FAMILIES = ("sparse", "dense", "long")
SIZES = (10**4, 10**5, 10**6)

_ENDS = 3
_WIDTH = 8
_MOST_STEPS_TO_PEEL = 3 * 10**8  # at four bytes each, and as many again while the array grows


def generate(family: str, arcs: int, symmetric: bool, seed: int = 0) -> tuple[Flow, Mates]:
    """About `arcs` arcs. The mate of node `v` is `v ^ 1`, and the sources are 0, 2 and 4."""
    rng = np.random.default_rng(seed)
    nodes = 2 * math.isqrt(arcs) if family == "dense" else arcs // 8 * 2
    drawn, first = arcs // 2 if symmetric else arcs, 2 * _ENDS
    if family == "long":
        layers = drawn // (4 * _WIDTH)
        place = _WIDTH * np.arange(layers) + rng.integers(_WIDTH, size=(4 * _WIDTH, layers))
        inner = first + (2 * place if symmetric else place)
    else:
        inner = rng.integers(first, nodes, (drawn // 100, 99))
    start, end = 2 * rng.integers(_ENDS, size=(2, len(inner), 1))
    walks = np.hstack([start, inner, end + 1]).astype(np.int32)
    tail, head = walks[:, :-1].ravel(), walks[:, 1:].ravel()
    amount = np.repeat(rng.integers(1, 10**6, len(walks)), walks.shape[1] - 1)
    order = rng.permutation(len(amount))
    flow = Flow(tail[order], head[order], amount[order])
    if symmetric:
        mirror = Flow(flow.head ^ 1, flow.tail ^ 1, flow.amount)
        flow = Flow(*(np.column_stack(pair).ravel() for pair in zip(flow, mirror, strict=True)))
    node_count = (int(walks.max()) | 1) + 1
    return flow, Mates(*(np.arange(n, dtype=np.int32) ^ 1 for n in (node_count, len(flow.tail))))


def peel_by_pairs(flow: Flow, node_count: int) -> np.ndarray:
    """The peer: a row for each source and sink, with an entry for each arc."""
    paths = simple_paths(flow, node_count)
    source = flow.tail[paths.steps[paths.first_step[:-1]]] // 2
    sink = flow.head[paths.steps[paths.first_step[1:] - 1]] // 2
    amounts = np.zeros((_ENDS**2, len(flow.amount)), np.int64)
    _add_up(paths, _ENDS * source + sink, amounts)
    return amounts


def measure(problem: str, family: str, arcs: int) -> dict[str, Any]:
    """One row. The peer's figures are None where its paths would not fit in memory."""
    flow, mates = generate(family, arcs, problem == "DS")
    arcs, nodes = len(flow.amount), len(mates.node)

    def ours() -> PairFlows:
        return split_symmetric(flow, mates) if problem == "DS" else split_by_pairs(flow, nodes)

    seconds, pairs = _timed(ours)
    total = pairs.amounts.sum(axis=0)
    if not np.array_equal(total + total[mates.arc] if problem == "DS" else total, flow.amount):
        raise AssertionError(f"({problem}) on {family}: the flows do not add up")
    fits = family != "long" or arcs * nodes // (2 * _WIDTH) <= _MOST_STEPS_TO_PEEL
    peeling = _timed(lambda: peel_by_pairs(flow, nodes))[0] if fits else None
    bound = arcs * math.log2(2 + nodes**2 / arcs)
    return {
        "problem": problem,
        "family": family,
        "arcs": arcs,
        "nodes": nodes,
        "seconds": round(seconds, 4),
        "peeling_seconds": peeling and round(peeling, 4),
        "ratio_to_peeling": peeling and round(seconds / peeling, 3),
        "splittings": pairs.splittings,
        "bound": round(bound),
        "ratio_to_bound": round(pairs.splittings / bound, 3),
    }


def rows(sizes: Sequence[int] = SIZES) -> Iterator[dict[str, Any]]:
    """`bound` is E log2(2 + V^2 / E), with no constant."""
    for problem in ("D", "DS"):
        measure(problem, "sparse", 1000)  # compiles
        for family in FAMILIES:
            yield from (measure(problem, family, arcs) for arcs in sizes)


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    times: list[float] = []
    while len(times) < 5 and sum(times) < 1:
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return min(times), result


@numba.njit
def _add_up(paths: Paths, row: np.ndarray, amounts: np.ndarray) -> None:
    for path in range(len(row)):
        for k in range(paths.first_step[path], paths.first_step[path + 1]):
            amounts[row[path], paths.steps[k]] += paths.amount[path]


if __name__ == "__main__":
    for measured in rows([int(size) for size in sys.argv[1:]] or SIZES):
        print(json.dumps(measured), flush=True)
