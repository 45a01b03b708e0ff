"""Symmetric flows in a skew-symmetric digraph: rounding and decomposing them (sections 3 and 6)."""

from typing import NamedTuple

import numpy as np

from skewflow_solver.core.paths import by_step
from skewflow_solver.eulerian.orient import orient
from skewflow_solver.flow.peel import Flow
from skewflow_solver.paper.decomposition import PairFlows, divergence, extended, split_by_pairs
from skewflow_solver.runtime.arrays import Int32Array, Int64Array


class Mates(NamedTuple):
    node: Int32Array
    arc: Int32Array


def round_halves(twice: Flow, mates: Mates) -> Int64Array:
    """Lemma 6.1: a whole flow h with h + h' = g + g' and the divergence of g, given 2g.

    Both g + g' and the divergence must be whole. The arcs that carry a half then fold into edges
    that meet each node an even number of times. Orient those into closed trails, round up the arc
    that goes along its trail, and round down its mate.
    """
    odd = np.flatnonzero(twice.amount % 2)
    earlier = odd[odd < mates.arc[odd]]
    arcs = by_step(earlier, mates.arc[earlier])
    tail, ones = twice.tail[arcs], np.ones(len(earlier), np.int64)
    end = 2 * np.minimum(tail, mates.node[tail])
    rounded = twice.amount // 2
    rounded[arcs] += orient(end, ones, np.zeros_like(ones), len(mates.node), 0)
    return rounded


def half_of(flow: Flow, mates: Mates) -> Flow:
    """A whole flow h with h + h' = `flow`, whose sources and sinks are among those of `flow`.

    `flow` is whole and symmetric. Its divergence may be odd, but not that of one new node that
    feeds all its sources.
    """
    nodes, arcs = len(mates.node), len(mates.arc)
    net = divergence(flow, nodes)
    sources = np.flatnonzero(net > 0)
    feeder, added = np.full(len(sources), nodes), arcs + np.arange(len(sources))
    tail = np.concatenate([feeder, mates.node[sources]])
    head = np.concatenate([sources, feeder + 1])
    larger = Mates(
        np.concatenate([mates.node, [nodes + 1, nodes]], dtype=np.int32),
        np.concatenate([mates.arc, added + len(added), added], dtype=np.int32),
    )
    fed = extended(flow, tail, head, np.tile(net[sources], 2))
    return flow._replace(amount=round_halves(fed, larger)[:arcs])


def split_symmetric(flow: Flow, mates: Mates) -> PairFlows:
    """Problem (DS): flows from sources s to the mates of sources t, where s <= t.

    With their mates they add up to `flow`, unless it balances everywhere and so has no pairs.
    """
    halves = split_by_pairs(half_of(flow, mates), len(mates.node))
    ends = np.column_stack([halves.source, mates.node[halves.sink]])
    pairs, rows = np.unique(np.sort(ends, axis=1), axis=0, return_inverse=True)
    amounts = np.zeros((len(pairs), len(flow.amount)), np.int64)
    for row, (one, other), half in zip(rows.ravel(), ends, halves.amounts, strict=True):
        amounts[row] += half if one <= other else half[mates.arc]
    return PairFlows(pairs[:, 0], mates.node[pairs[:, 1]], amounts, halves.splittings)
