"""The one validator of multiflows for the tests. It shares nothing with the product's checker."""

from collections import Counter
from itertools import pairwise

import numpy as np

from skewflow_solver.analysis.bottlenecks.verdicts import Widening
from skewflow_solver.checker import find_faults
from skewflow_solver.core.network import IN, INNER, NO_SIDE, OUT, UNLIMITED
from skewflow_solver.core.request import Request
from skewflow_solver.solve import solve_multiflow
from tests.support.optima import edge_rows


def walks(paths):
    bounds = pairwise(paths.first_step.tolist())
    return [paths.steps[start:stop].tolist() for start, stop in bounds]


def assert_valid(network, multiflow):
    """The paths join different terminals, respect the sides, fit, add up, and hold no cycle."""
    rows, load = edge_rows(network), Counter()
    for amount, steps in zip(multiflow.paths.amount.tolist(), walks(multiflow.paths), strict=True):
        crossings = [crossing(rows[step // 2], step % 2) for step in steps]
        for (_, _, node, arrives), (again, leaves, _, _) in pairwise(crossings):
            assert (node, arrives) == (again, -leaves)
            assert network.terminal[node] == INNER
        ends = {network.terminal[crossings[0][0]], network.terminal[crossings[-1][2]]}
        assert len(ends - {INNER}) == 2
        assert len({each[2:] for each in crossings}) == len(crossings), "a cycle"
        assert network.bidirected or crossings[0][1] == OUT, "against the arcs"
        assert amount > 0
        for step in steps:
            load[step // 2] += amount
    for edge, used in load.items():
        assert rows[edge][4] == UNLIMITED or used <= rows[edge][4] * multiflow.denominator
    assert sum(multiflow.paths.amount.tolist()) == multiflow.total


def solved(network, **request):
    """The solver's answer, which both this validator and the product's checker have passed."""
    multiflow = solve_multiflow(network, Request(**request))
    assert_valid(network, multiflow)
    assert not find_faults(network, multiflow, request.get("integer", False))
    return multiflow


def crossing(row, backward):
    source, source_side, target, target_side, _ = row
    if source_side == NO_SIDE:
        source_side, target_side = (IN, OUT) if backward else (OUT, IN)
    ends = (source, source_side), (target, target_side)
    return *ends[backward], *ends[1 - backward]


def any_edge_widened(network, multiflow, integer=False):
    """The question of bottlenecks, where each edge may be widened by itself."""
    count = network.edge_count
    allowed, group = np.ones(count, bool), np.arange(count)
    return Widening(network, multiflow, multiflow.paths, integer, allowed, group)
