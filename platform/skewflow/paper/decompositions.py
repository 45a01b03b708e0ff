"""Decomposing flows: Tutte's theorem of section 3, and sections 5 and 6."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from skewflow.errors import InputError
from skewflow.paper.amounts import amount_of
from skewflow.paper.flows import Flow
from skewflow.paper.networks import nodes_of, numbers_of
from skewflow.paper.skew import checked
from skewflow.paper.walks import Decomposition, Walks
from skewflow_solver import (
    BoolArray,
    Int32Array,
    Mates,
    PairFlows,
    half_of,
    paths_and_cycles,
    round_halves,
    split_by_pairs,
    split_symmetric,
    with_reverses,
)

_MOST_ENTRIES = 2**29


def decompose_into_paths(flow: Flow) -> Decomposition:
    """Simple paths from sources to sinks, and simple cycles, that add up to the flow. O(VE).

    >>> decompose_into_paths(Flow([("s", "u", 2), ("u", "v", 3), ("v", "u", 1), ("v", "t", 2)]))
    Decomposition(paths=<Walks: 2 x s u v t>, cycles=<Walks: 1 x u v u>)
    """
    parts = paths_and_cycles(flow._arrays(), flow.network.node_count)
    return Decomposition(
        *(Walks(flow.network, part._replace(steps=2 * part.steps), flow._scale) for part in parts)
    )


def decompose_symmetric_into_paths(flow: Flow) -> Decomposition:
    """Tutte's symmetric decomposition of an integer symmetric flow, in O(VE).

    The paths and cycles are simple, and have whole amounts. Numbers `2k` and `2k + 1` are mates.

    >>> arcs = paper.build_skew_network([("s", "v"), ("v", "t'"), ("t", "v'"), ("v'", "s'")])
    >>> decompose_symmetric_into_paths(Flow(arcs)).paths
    <Walks: 1 x s v t', 1 x t v' s'>
    """
    mates, network = _integer_symmetric(flow), checked(flow.network)
    half = flow._with(half_of(flow._arrays(), mates).amount)
    folding = network._folding
    edges = (folding.project_walks(part._paths) for part in decompose_into_paths(half))
    return Decomposition(*(Walks(network, folding.lift_walks(with_reverses(e))) for e in edges))


def decompose_by_pairs(
    flow: Flow, sources: Iterable[Any] | None = None, sinks: Iterable[Any] | None = None
) -> dict[tuple[Any, Any], Flow]:
    """Problem (D): for each source s and sink t a flow from s to t, which add up to `flow`.

    With few sources and sinks it takes O(E log(2 + V^2/E)) time. A whole flow gives whole flows.
    Pairs that carry nothing are left out, and cycles are kept. If `sources` and `sinks` are
    given, the flow is checked to have no others.

    >>> flow = Flow([("a", "v", 2), ("b", "v", 1), ("v", "t", 3)])
    >>> decompose_by_pairs(flow)
    {('a', 't'): <Flow: a->v 2, v->t 2>, ('b', 't'): <Flow: b->v 1, v->t 1>}
    """
    starts, ends = _ends(flow, sources, 1), _ends(flow, sinks, -1)
    _require_few(flow)
    pairs = _named(flow, split_by_pairs(flow._arrays(), flow.network.node_count))
    return pairs or _circulation(flow, starts, ends)


def decompose_symmetric_by_pairs(
    flow: Flow, sources: Iterable[Any] | None = None
) -> dict[tuple[Any, Any], Flow]:
    """Problem (DS): whole flows that, with their mates, add up to an integer symmetric flow.

    For sources s and t, in the order of `sources` or else of the network's nodes, the key `s, t'`
    has a flow from s to t'. Its mate goes from t to s', and s may be t. Pairs that carry nothing
    are left out. With few sources it takes O(E log(2 + V^2/E)) time.

    >>> arcs = paper.build_skew_network([("s", "v"), ("v", "t'"), ("t", "v'"), ("v'", "s'")])
    >>> decompose_symmetric_by_pairs(Flow(arcs), ["s", "t"])
    {('s', "t'"): <Flow: s->v 1, v->t' 1>}
    """
    mates, starts = _integer_symmetric(flow), _ends(flow, sources, 1)
    _require_few(flow)
    pairs = split_symmetric(flow._arrays(), mates)
    if not len(pairs.source):
        half = flow._with(half_of(flow._arrays(), mates).amount)
        return _circulation(half, starts, mates.node[starts])
    rank = {node: k for k, node in enumerate(starts.tolist())}
    for k, (source, sink) in enumerate(zip(pairs.source, pairs.sink, strict=True)):
        if rank[source] > rank[mates.node[sink]]:
            pairs.source[k], pairs.sink[k] = mates.node[sink], mates.node[source]
            pairs.amounts[k] = pairs.amounts[k, mates.arc]
    return _named(flow, pairs)


def round_half_integer_flow(flow: Flow) -> Flow:
    """Lemma 6.1: for a flow g in halves, a whole flow h with h + h' = g + g' and g's divergence.

    Both g + g' and the divergence must be whole. Each amount moves by a half at most. O(E).

    >>> arcs = paper.build_skew_network([("s", "s'"), ("s", "s'")])
    >>> round_half_integer_flow(Flow(arcs, [0.5, 0.5])).amounts
    array([1, 0])
    """
    mates = checked(flow.network)._mates
    if flow.is_integer:
        return flow
    units, scale = flow._units, flow._scale
    if scale > 2:
        raise InputError("The flow is not half-integer. Give amounts that are multiples of 0.5.")
    _refuse_arcs(flow, (units + units[mates.arc]) % 2 == 1, "so g + g' is not whole")
    _refuse_nodes(flow, flow._divergence() % 2 == 1, "but it must be whole everywhere")
    return flow._with(round_halves(flow._arrays(), mates))


def halve_symmetric_flow(flow: Flow) -> Flow:
    """Corollary 6.3: a whole flow g with g + g' = `flow`, and half its divergence at every node.

    `flow` is an integer symmetric flow whose divergence is even everywhere. O(E).

    >>> arcs = paper.build_skew_network(
    ...     [("s", "v"), ("v", "s'"), ("s", "v'"), ("v'", "s'")])
    >>> halve_symmetric_flow(Flow(arcs))
    <Flow: s->v 1, v->s' 1>
    """
    mates = _integer_symmetric(flow)
    _refuse_nodes(flow, flow._divergence() % 2 == 1, "but it must be even everywhere")
    return flow._with(round_halves(flow._arrays(), mates))


def _integer_symmetric(flow: Flow) -> Mates:
    mates, units = checked(flow.network)._mates, flow._units
    _refuse_arcs(flow, units != units[mates.arc], "so the flow is not symmetric")
    if not flow.is_integer:
        raise InputError("The flow's amounts are not all whole. Scale them so that they are.")
    return mates


def _ends(flow: Flow, given: Iterable[Any] | None, sign: int) -> Int32Array:
    """The sources, for a `sign` of 1, or the sinks."""
    found = sign * flow._divergence() > 0
    if given is None:
        return np.flatnonzero(found).astype(np.int32)
    numbers = numbers_of(flow.network, given)
    found[numbers] = False
    _refuse_nodes(flow, found, f"but it is not among the {'sources' if sign > 0 else 'sinks'}")
    return numbers


def _require_few(flow: Flow) -> None:
    net, arcs = flow._divergence(), flow.network.edge_count
    sources, sinks = int(np.sum(net > 0)), int(np.sum(net < 0))
    if min(sources * sinks, arcs + sources + sinks) * arcs > _MOST_ENTRIES:
        raise InputError(
            f"The flow has {sources:,} sources and {sinks:,} sinks. A flow for each pair, on "
            f"{arcs:,} arcs, could take over 4 GB. Decompose it into paths instead."
        )


def _named(flow: Flow, pairs: PairFlows) -> dict[tuple[Any, Any], Flow]:
    keys = zip(
        nodes_of(flow.network, pairs.source), nodes_of(flow.network, pairs.sink), strict=True
    )
    rows = np.ascontiguousarray(pairs.amounts)
    return {key: flow._with(row, flow._scale) for key, row in zip(keys, rows, strict=True)}


def _circulation(flow: Flow, sources: Int32Array, sinks: Int32Array) -> dict[tuple[Any, Any], Flow]:
    """A flow that balances everywhere is one of value 0 between any source and sink."""
    if not flow._units.any():
        return {}
    if not (len(sources) and len(sinks)):
        raise InputError(
            "The flow balances at every node, so it has no source. Name the ends that its cycles "
            "are to go with, or decompose it into paths and cycles."
        )
    return {(nodes_of(flow.network, sources[:1])[0], nodes_of(flow.network, sinks[:1])[0]): flow}


def _refuse_arcs(flow: Flow, wrong: BoolArray, why: str) -> None:
    if wrong.any():
        arc, network = int(np.argmax(wrong)), checked(flow.network)
        mate = network.arc_mate(arc)
        tail, head = nodes_of(network, np.array([network.source[arc], network.target[arc]]))
        one, other = (amount_of(int(flow._units[a]), flow._scale) for a in (arc, mate))
        raise InputError(
            f"Arc {arc}, {tail} -> {head}, carries {one} and its mate, arc {mate}, carries "
            f"{other}, {why}. Correct one of the two."
        )


def _refuse_nodes(flow: Flow, wrong: BoolArray, why: str) -> None:
    if wrong.any():
        [node] = nodes_of(flow.network, np.flatnonzero(wrong)[:1].astype(np.int32))
        raise InputError(
            f"The divergence at {node} is {flow.divergence()[node]}, {why}. Check that node's arcs."
        )
