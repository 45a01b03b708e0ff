"""What changed between two solutions: edges, terminals, value, cuts and a planner's figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from skewflow.analysis.matching import (
    NO_MATCH,
    Matching,
    match_networks,
    match_terminals,
    moved_cuts,
)
from skewflow.display import counted
from skewflow.network.amounts import Amounts
from skewflow.results import tables
from skewflow.results.columns import Column, edge_columns, frame_of, rows_of, taken, with_floats
from skewflow.results.figures import change
from skewflow.solving.solution import Solution
from skewflow_solver import UNLIMITED

_NONE = Decimal(0)

KeyedRows = dict[Any, dict[str, Any]]


@dataclass(frozen=True, eq=False, repr=False)
class DifferenceTables:
    """The figures and tables of a `Difference`."""

    before: Solution
    after: Solution

    @property
    def value_change(self) -> Decimal:
        return cast(Decimal, change(self.before.value, self.after.value))

    @property
    def factor_change(self) -> Decimal | None:
        """None unless both have a factor."""
        return change(self.before.factor, self.after.factor)

    @property
    def cost_change(self) -> Decimal | None:
        """None unless both have a cost."""
        return change(self.before.cost, self.after.cost)

    @property
    def has_cuts(self) -> bool:
        """Whether both have cuts to compare."""
        return self.before.has_cuts and self.after.has_cuts

    @property
    def notes(self) -> list[str]:
        """A warning if most edges of the larger network are not in the other."""
        matching = self._matching
        common = int(((matching.edge != NO_MATCH) & ~matching.rewired).sum())
        counts = self.before.network.edge_count, self.after.network.edge_count
        if 2 * common >= max(counts):
            return []
        return [
            f"The two networks have little in common: {counted(common, 'edge')}, of {counts[0]:,} "
            f"and {counts[1]:,}. Check that these are the runs to compare."
        ]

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
        was, now = (
            frame_of(edge_columns(*side)).astype(object) for side in ((before, old), (after, new))
        )
        columns: dict[str, Any] = {
            "change": np.select(cases, ["added", "removed", "rewired"], "resized")
        }
        for name in (name for name in ("id", "source", "target") if name in was or name in now):
            columns[name] = np.where(
                new == NO_MATCH, *(cast(Any, side.get(name)) for side in (was, now))
            )
        for name in ("capacity", "edge"):
            columns |= {f"{name}_before": was[name], f"{name}_after": now[name]}
        return with_floats(pd.DataFrame(columns, dtype=object), floats)

    def terminals(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `terminal`, with its flow as `amount_before`, `_after` and `_change`.

        Its `change` is `added`, `removed`, `regrouped` (it has other nodes) or `kept`.
        """
        rows = _side_by_side(*self._terminals, ["terminal"], ["nodes", "amount"])
        rows["change"] = rows["change"].mask(rows["change"] == "resized", "regrouped")
        sides = zip(rows["change"], rows["amount_before"], rows["amount_after"], strict=True)
        gains = [
            change(_NONE if word == "added" else was, _NONE if word == "removed" else now)
            for word, was, now in sides
        ]
        rows["amount_change"] = pd.Series(gains, dtype=object)
        return with_floats(rows.drop(columns=["nodes_before", "nodes_after"]), floats)

    def cuts(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `terminal` of both whose cut's `change` is `moved` or `resized`.

        A cut has moved only if no cut is minimum both times. `capacity` and `edges` (a list of
        numbers) come as `_before` and `_after`. There are no rows unless `has_cuts`.
        """
        old, new = self._terminals if self.has_cuts else ({}, {})
        both = [name for name in old if name in new]
        old, new = ({name: side[name] for name in both} for side in (old, new))
        rows = _side_by_side(old, new, ["terminal"], ["capacity", "edges"])
        rows.loc[[name in self._moved for name in both], "change"] = "moved"
        return with_floats(_changed(rows), floats)

    def demands(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each pair, `source` and `target`, that has a demand in either.

        Its demand's `change` is `added`, `removed`, `resized` or `kept`. The `demand` and the
        `amount` that it got come as `_before` and `_after`.
        """
        old, new = _pairs(self.before, self.before.terminals), _pairs(self.after, self._names)
        return with_floats(
            _side_by_side(old, new, ["source", "target"], ["demand", "amount"]), floats
        )

    def nodes(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `node` whose capacity's `change` is `added`, `removed` or `resized`.

        The `capacity` comes as `_before` and `_after`, and is None where there is no limit.
        """
        old, new = _limited_nodes(self.before), _limited_nodes(self.after)
        return with_floats(_changed(_side_by_side(old, new, ["node"], ["capacity"])), floats)

    def costs(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each edge of both, `source` and `target`, whose cost for a unit changed.

        `cost` and `edge` come as `_before` and `_after`. There are no rows unless both have costs.
        """
        was, now, matched = self.before.problem.cost, self.after.problem.cost, self._matching.edge
        old = np.flatnonzero((matched != NO_MATCH) & bool(was and now))
        ends = edge_columns(self.after.network, new := matched[old])
        columns = {"source": ends["source"], "target": ends["target"]}
        for side, cost, edges in ("before", was, old), ("after", now, new):
            columns[f"cost_{side}"] = cost.amounts[edges] if cost else Amounts(edges, 1)
        rows = frame_of({**columns, "edge_before": old, "edge_after": new}).astype(object)
        changed = rows[rows["cost_before"] != rows["cost_after"]]
        return with_floats(changed.reset_index(drop=True), floats)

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
    def _terminals(self) -> tuple[KeyedRows, KeyedRows]:
        return _terminals(self.before, self.before.terminals), _terminals(self.after, self._names)


def _side_by_side(
    old: KeyedRows, new: KeyedRows, subject: Sequence[str], compared: Sequence[str]
) -> pd.DataFrame:
    """A row for each key of either: its `subject`, its `change`, and each column before and after.

    The first of the `compared` columns tells whether it is `resized` or `kept`.
    """
    rows = []
    for key, latest in (old | new).items():
        was, now = old.get(key, {}), new.get(key, {})
        word = "kept" if was.get(compared[0]) == now.get(compared[0]) else "resized"
        word = "added" if not was else "removed" if not now else word
        sides = (side.get(name) for name in compared for side in (was, now))
        rows.append([*(latest[name] for name in subject), word, *sides])
    both = [f"{name}_{side}" for name in compared for side in ("before", "after")]
    return pd.DataFrame(rows, columns=[*subject, "change", *both], dtype=object)


def _changed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["change"] != "kept"].reset_index(drop=True)


def _terminals(solution: Solution, names: Sequence[str]) -> KeyedRows:
    """Each terminal's nodes, cut and flow. With no paths, only full cuts tell the flow."""
    columns: dict[str, Column] = {"terminal": solution.terminal_names.whole()}
    if solution.has_cuts:
        cuts = tables.cuts(solution)
        columns |= {"capacity": cuts["capacity"], "edges": cuts["edges"]}
    if solution.has_paths:
        columns["amount"] = solution.amounts(solution.pair_tally.by_terminal(len(names)))
    elif solution.has_cuts and solution.cut_tally.filled_by(solution.multiflow.value):
        columns["amount"] = columns["capacity"]
    groups = solution.problem.terminals.groups.values()
    rows = zip(names, rows_of(columns, "objects"), groups, strict=True)
    return {name: row | {"nodes": set(nodes)} for name, row, nodes in rows}


def _pairs(solution: Solution, names: Sequence[str]) -> KeyedRows:
    """Each pair by its terminals' `names`, which are sorted unless its direction counts."""
    if (demands := solution.problem.demands) is None:
        return {}
    columns = tables.demands(solution) if solution.has_paths else tables.asked(solution.problem)
    ends = ((names[s], names[t]) for s, t in zip(demands.source, demands.target, strict=True))
    keys = ends if solution.has_ordered_pairs else (tuple(sorted(pair)) for pair in ends)
    return dict(zip(keys, rows_of(columns, "objects"), strict=True))


def _limited_nodes(solution: Solution) -> KeyedRows:
    limited = np.flatnonzero(solution.node_capacities.units != UNLIMITED)
    rows = rows_of(taken(tables.nodes(solution, with_loads=False), limited), "objects")
    return dict(zip(solution.network.names.take(limited).to_pylist(), rows, strict=True))
