"""What changed in a planner's figures between two solutions: demands, node capacities, costs."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skewflow.analysis.matching import NO_MATCH, Matching
from skewflow.network.amounts import decimals_of
from skewflow.posing.demands import are_ordered
from skewflow.results.frames import node_objects
from skewflow.solving.solution import Solution


class _Pair(NamedTuple):
    source: object
    target: object
    demand: Decimal | None
    amount: Decimal | None


_NO_PAIR = _Pair(None, None, None, None)


def demand_changes(before: Solution, after: Solution, renamed: Sequence[str]) -> pd.DataFrame:
    """`renamed` gives the terminals of `after` the names that they have in `before`."""
    old, new = _pairs(before, before.terminals), _pairs(after, renamed)
    rows = []
    for key, latest in (old | new).items():
        was, now = old.get(key, _NO_PAIR), new.get(key, _NO_PAIR)
        if was is _NO_PAIR or now is _NO_PAIR:
            change = "added" if was is _NO_PAIR else "removed"
        else:
            change = "kept" if was.demand == now.demand else "resized"
        rows.append((*latest[:2], change, was.demand, now.demand, was.amount, now.amount))
    columns = ["source", "target", "change", *_both("demand"), *_both("amount")]
    return pd.DataFrame(rows, columns=columns, dtype=object)


def node_changes(before: Solution, after: Solution) -> pd.DataFrame:
    old, new = _limited_nodes(before), _limited_nodes(after)
    objects = {**(before.network.objects or {}), **(after.network.objects or {})}
    rows = []
    for name in old | new:
        if (was := old.get(name)) != (now := new.get(name)):
            change = "added" if was is None else "removed" if now is None else "resized"
            rows.append((objects.get(name, name), change, was, now))
    return pd.DataFrame(rows, columns=["node", "change", *_both("capacity")], dtype=object)


def cost_changes(before: Solution, after: Solution, matching: Matching) -> pd.DataFrame:
    columns = ["source", "target", *_both("cost"), *_both("edge")]
    if not (before.problem.cost and after.problem.cost):
        return pd.DataFrame([], columns=columns, dtype=object)
    old = np.flatnonzero(matching.edge != NO_MATCH)
    new, network, nodes = matching.edge[old], after.network, node_objects(after.network)
    was, now = (
        decimals_of(cost.units[edges], 10**cost.decimals)
        for cost, edges in ((before.problem.cost, old), (after.problem.cost, new))
    )
    cells = nodes[network.source[new]], nodes[network.target[new]], was, now, old, new
    changed = {name: column[was != now] for name, column in zip(columns, cells, strict=True)}
    return pd.DataFrame(changed, dtype=object)


def _both(name: str) -> list[str]:
    return [f"{name}_before", f"{name}_after"]


def _pairs(solution: Solution, names: Sequence[str]) -> dict[tuple[str, ...], _Pair]:
    """Each pair by its terminals' `names`, which are sorted unless its direction counts."""
    if (demands := solution.problem.demands) is None:
        return {}
    asked = decimals_of(demands.amounts.units, 10**demands.amounts.decimals)
    got: Any = [None] * len(asked) if solution.multiflow.paths is None else solution.service.amount
    labels, ordered = (
        node_objects(solution.network, solution.terminals),
        are_ordered(solution.network),
    )
    pairs = {}
    for s, t, *amounts in zip(
        demands.source.tolist(), demands.target.tolist(), asked, got, strict=True
    ):
        ends = [names[s], names[t]]
        pairs[tuple(ends if ordered else sorted(ends))] = _Pair(labels[s], labels[t], *amounts)
    return pairs


def _limited_nodes(solution: Solution) -> dict[str, Decimal]:
    if solution.problem.node_capacity is None:
        return {}
    capacities = decimals_of(*solution.node_capacity_units)
    nodes = zip(solution.network.names.to_pylist(), capacities, strict=True)
    return {name: capacity for name, capacity in nodes if capacity.is_finite()}
