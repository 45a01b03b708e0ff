"""The section on the paper's bound: how the operations of one maximum flow grow with the network.

An operation is a push, an arc read to relabel a node, or a rotation in a dynamic tree. Each global
relabelling counts as reading every arc. The bound is V E log2(2 + V^2 / E), with no constant.

Besides the usual families there is the *comb*, which is hard for push-relabel. It is a long path
to the sink, with a source at every second node. Their excesses never catch each other up, so each
is pushed along the whole of its way.
"""

import math
import time
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

from benchmarks.networks import FAMILIES, generate
from benchmarks.rows import Bench, Row, agree
from skewflow_solver.core.network import INNER
from skewflow_solver.flow import push_relabel
from skewflow_solver.flow.labels import Round
from skewflow_solver.flow.residual import PLAIN, SINK, SOURCE, FlowProblem, build_residual

_NODES = {"10³": 10**3, "10⁴": 10**4, "10⁵": 10**5}
_ALLOWANCES = {"push-relabel": 2**30, "dynamic trees": 0}


def bound(bench: Bench) -> Iterator[Row]:
    for family in (*FAMILIES, "comb"):
        for size, nodes in _NODES.items():
            problem = _problem(family, max(nodes // bench.shrink, 500))
            counts, seconds, stranded = {}, {}, set()
            for method, allowance in {**_ALLOWANCES, "both": push_relabel.ALLOWANCE}.items():
                started = time.perf_counter()
                counts[method], left = operations(problem, allowance)
                seconds[method] = time.perf_counter() - started
                stranded.add(left)
            agree(len(stranded), 1, "the maximum flow")
            group = "the comb" if family == "comb" else "the usual families"
            for method in _ALLOWANCES:
                work = f"{method}, {group}, {size} nodes / the bound"
                yield Row(work, family, counts[method], _bound(problem), unit="operations")
        work = f"the one taking over from the other, {group}, {size} nodes / push-relabel alone"
        yield Row(work, family, seconds["both"], seconds["push-relabel"])


def operations(problem: FlowProblem, allowance: int) -> tuple[int, int]:
    """How many a maximum flow takes with this allowance, and the excess that reaches no sink."""
    graph = build_residual(problem, np.zeros_like(problem.forward))
    rounds: list[Round] = []
    with patch.object(push_relabel, "ALLOWANCE", allowance):
        push_relabel.move_excess(graph, rounds.append)
    count = sum(len(graph.link) + each.pushes + each.scans for each in rounds)
    return count, int(graph.excess.clip(0).sum())


def comb(length: int) -> FlowProblem:
    """Node 0 is the sink, at the end of the path, and the last node is the source."""
    teeth = np.arange(2, length, 2)
    tail = np.append(np.arange(1, length), np.full(len(teeth), length)).astype(np.int32)
    head = np.append(np.arange(length - 1), teeth).astype(np.int32)
    capacity = np.where(tail == length, 1, length)
    role = np.zeros(length + 1, np.int8)
    role[[0, length]] = SINK, SOURCE
    return FlowProblem(tail, head, capacity, capacity, role)


def _problem(family: str, nodes: int) -> FlowProblem:
    """A usual family's is the cut between eight of its terminals and the other eight."""
    if family == "comb":
        return comb(nodes)
    network = generate(family, "undirected", 4 * nodes, 16)
    role = np.select([network.terminal == INNER, network.terminal < 8], [PLAIN, SOURCE], SINK)
    capacity = network.capacity
    return FlowProblem(network.source, network.target, capacity, capacity, role.astype(np.int8))


def _bound(problem: FlowProblem) -> float:
    nodes, edges = len(problem.role), len(problem.tail)
    return nodes * edges * math.log2(2 + nodes**2 / edges)
