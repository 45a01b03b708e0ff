"""What changed between two solutions: edges, terminals, value, cuts and a planner's figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skewflow.analysis.matching import NO_MATCH, Matching, match_networks, match_terminals
from skewflow.analysis.moved_cuts import moved_cuts
from skewflow.analysis.planning_changes import cost_changes, demand_changes, node_changes
from skewflow.display import as_html, figures_text
from skewflow.network.amounts import ObjectArray, decimals_of, exact_decimal
from skewflow.network.network import Network, names_of
from skewflow.results.frames import node_objects, with_floats
from skewflow.solving.solution import Solution
from skewflow_solver.arrays import Int64Array


class _Terminal(NamedTuple):
    number: int
    label: object
    nodes: set[str]
    amount: Decimal | None
    cut: Decimal | None


@dataclass(frozen=True, eq=False, repr=False)
class Difference:
    """How `after` differs from `before`. Amounts are exact, and None where a side has none."""

    before: Solution
    after: Solution

    @property
    def value_change(self) -> Decimal:
        return _less(self.after.value, self.before.value)

    @property
    def factor_change(self) -> Decimal | None:
        """None unless both have a factor."""
        return _gain(self.before.factor, self.after.factor)

    @property
    def cost_change(self) -> Decimal | None:
        """None unless both have a cost."""
        return _gain(self.before.cost, self.after.cost)

    @property
    def has_cuts(self) -> bool:
        """Whether both have cuts to compare."""
        return self.before.has_cuts and self.after.has_cuts

    def edges(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each edge whose `change` is `removed`, `added`, `resized` or `rewired`.

        A rewired edge has other ends or sides. `source`, `target` and any `id` are the latest;
        `edge` (its number) and `capacity` come as `_before` and `_after`.
        """
        before, after, matching = self.before.network, self.after.network, self._matching
        gone = matching.edge == NO_MATCH
        changed = np.flatnonzero(gone | matching.resized | matching.rewired)
        added = np.setdiff1d(np.arange(after.edge_count), matching.edge)
        old = np.concatenate([changed, np.full(len(added), NO_MATCH)])
        new = np.concatenate([matching.edge[changed], added])
        cases = [old == NO_MATCH, new == NO_MATCH, matching.rewired[old]]
        was, now = _described(before, old), _described(after, new)
        has_ids = "id" in before.edge_columns or "id" in after.edge_columns
        latest = ["id"] * has_ids + ["source", "target"]
        columns = {name: np.where(new == NO_MATCH, was[name], now[name]) for name in latest}
        for name in ("capacity", "edge"):
            columns |= {f"{name}_before": was[name], f"{name}_after": now[name]}
        change = np.select(cases, ["added", "removed", "rewired"], "resized")
        return with_floats(pd.DataFrame({"change": change, **columns}, dtype=object), floats)

    def terminals(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `terminal`, with its flow as `amount_before`, `_after` and `_change`.

        Its `change` is `added`, `removed`, `regrouped` (it has other nodes) or `kept`.
        """
        old, new = self._terminals
        rows = []
        for name in old | new:
            was, now = old.get(name), new.get(name)
            if was and now:
                change = "kept" if was.nodes == now.nodes else "regrouped"
            else:
                change = "removed" if was else "added"
            start, end = (side.amount if side else Decimal(0) for side in (was, now))
            gain = _gain(start, end)
            amounts = start if was else None, end if now else None, gain
            rows.append(((now or old[name]).label, change, *amounts))
        columns = ["terminal", "change", "amount_before", "amount_after", "amount_change"]
        return with_floats(pd.DataFrame(rows, columns=columns, dtype=object), floats)

    def cuts(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `terminal` of both whose cut's `change` is `moved` or `resized`.

        A cut has moved only if no cut is minimum both times. `capacity` and `edges` (a list of
        numbers) come as `_before` and `_after`. There are no rows unless `has_cuts`.
        """
        old, new = self._terminals if self.has_cuts else ({}, {})
        rows = [
            (
                now.label,
                "moved" if name in self._moved else "resized",
                was.cut,
                now.cut,
                self.before.cut_tally.edges_of(was.number).tolist(),
                self.after.cut_tally.edges_of(now.number).tolist(),
            )
            for name, was in old.items()
            if (now := new.get(name)) and (name in self._moved or was.cut != now.cut)
        ]
        sides = [f"{name}_{side}" for name in ("capacity", "edges") for side in ("before", "after")]
        return with_floats(
            pd.DataFrame(rows, columns=["terminal", "change", *sides], dtype=object), floats
        )

    def demands(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each pair, `source` and `target`, that has a demand in either.

        Its demand's `change` is `added`, `removed`, `resized` or `kept`. The `demand` and the
        `amount` that it got come as `_before` and `_after`.
        """
        return with_floats(demand_changes(self.before, self.after, self._names), floats)

    def nodes(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `node` whose capacity's `change` is `added`, `removed` or `resized`.

        The `capacity` comes as `_before` and `_after`, and is None where there is no limit.
        """
        return with_floats(node_changes(self.before, self.after), floats)

    def costs(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each edge of both, `source` and `target`, whose cost for a unit changed.

        `cost` and `edge` come as `_before` and `_after`. There are no rows unless both have costs.
        """
        return with_floats(cost_changes(self.before, self.after, self._matching), floats)

    def __repr__(self) -> str:
        before, after = (figures_text(side.headline()) for side in (self.before, self.after))
        return f"<Difference: from {before} to {after}>"

    def _repr_html_(self) -> str:
        from skewflow.analysis.difference_summary import summary  # which imports this module

        return as_html(summary(self))

    @cached_property
    def _matching(self) -> Matching:
        return match_networks(self.before.network, self.after.network)

    @cached_property
    def _names(self) -> list[str]:
        return match_terminals(self.before.problem.terminals, self.after.problem.terminals)

    @cached_property
    def _moved(self) -> set[str]:
        return moved_cuts(self.before, self.after, self._matching, self._names)

    @cached_property
    def _terminals(self) -> tuple[dict[str, _Terminal], dict[str, _Terminal]]:
        return _terminals(self.before, self.before.terminals), _terminals(self.after, self._names)


def diff(before: Solution, after: Solution, /) -> Difference:
    """Compare two solutions, stored or not. A terminal is the same by name or by label."""
    return Difference(before, after)


def _less(amount: Decimal, other: Decimal) -> Decimal:
    """`amount` minus `other`, exactly, whatever the precision of the decimal context."""
    return exact_decimal(Fraction(amount) - Fraction(other))


def _gain(before: Decimal | None, after: Decimal | None) -> Decimal | None:
    return None if before is None or after is None else _less(after, before)


def _described(network: Network, edges: Int64Array) -> dict[str, ObjectArray]:
    """Columns for these edges, with None for `NO_MATCH`."""
    present = edges != NO_MATCH
    chosen, ids = edges[present], network.edge_columns.get("id")
    cells: dict[str, Any] = {
        "edge": chosen.tolist(),
        "id": None if ids is None else ids.take(chosen).to_pylist(),
        "source": node_objects(network, names_of(network, network.source[chosen])),
        "target": node_objects(network, names_of(network, network.target[chosen])),
        "capacity": decimals_of(network.capacity[chosen], 10**network.decimals),
    }
    columns = {name: np.full(len(edges), None, np.object_) for name in cells}
    for name, column in columns.items():
        column[present] = cells[name]
    return columns


def _terminals(solution: Solution, names: Sequence[str]) -> dict[str, _Terminal]:
    nodes = map(set, solution.problem.terminals.groups.values())
    cuts: ObjectArray = np.full(len(names), None)
    if solution.has_cuts:
        cuts = decimals_of(solution.cut_tally.capacity, 10**solution.problem.decimals)
    labels = node_objects(solution.network, solution.terminals)
    rows = zip(labels, nodes, _amounts(solution, cuts), cuts, strict=True)
    return {names[number]: _Terminal(number, *row) for number, row in enumerate(rows)}


def _amounts(solution: Solution, cuts: ObjectArray) -> ObjectArray:
    """What ends at each terminal. With no paths, that is known only if every cut is full."""
    if solution.multiflow.paths is None:
        full = solution.has_cuts and solution.cut_tally.filled_by(solution.multiflow.value)
        return cuts if full else np.full(len(cuts), None, np.object_)
    return decimals_of(solution.pair_tally.by_terminal(len(cuts)), solution.scale)
