"""How full shortest-path routing makes each edge, as figures, frames and a summary."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from skewflow.display import Block, Summarised, counted, grouped, section
from skewflow.errors import flag
from skewflow.network.amounts import Amounts
from skewflow.network.network import Network
from skewflow.posing.problem import Problem
from skewflow.results.columns import Columns, edge_columns, frame_of, rows_of, taken
from skewflow.results.figures import share_text
from skewflow.results.summary import network_fields, opening
from skewflow.routing.best import Best
from skewflow.routing.options import RouteOptions
from skewflow.scenarios.scenario import Scenario, edge_name
from skewflow_solver import FloatArray, Int64Array, Routed

_SHOWN = 10
_DIGITS = 11  # of a utilisation; two that agree in so many are equal but for rounding
FULL = 1 + 1e-9  # A utilisation above this is an overload.


@dataclass(frozen=True, eq=False, repr=False)
class Routing(Summarised):
    """The demands on their shortest paths. A *utilisation* is load over capacity, and may pass 1.

    Loads and utilisations are floats, good to a relative 1e-9. With `each`, a figure is that of the
    table that makes it highest.
    """

    problem: Problem
    options: RouteOptions
    _scenarios: Sequence[Scenario]  # each table's intact network, and then its failures
    _routed: Routed
    _cut_off: Sequence[Decimal]
    _best: Best
    seconds: Mapping[str, float] = field(default_factory=dict)

    @property
    def network(self) -> Network:
        return self.problem.network

    @property
    def utilisation(self) -> float:
        """That of the fullest edge, with no failure."""
        return float(self._routed.highest[self._intact].max())

    @property
    def best_utilisation(self) -> float:
        """The least that any routing can make `utilisation`, or the least found; see `status`."""
        return float(self._best.utilisation)

    @property
    def best_utilisation_bound(self) -> float:
        """What it is proved that no routing can go below."""
        return float(self._best.bound)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` if `best_utilisation` is proved the least."""
        return "optimal" if self._best.is_proved else "feasible"

    @property
    def cut_off(self) -> Decimal:
        """The demand that has no route, with no failure."""
        return max(self._cut_off[number] for number in self._intact.tolist())

    @property
    def worst_utilisation(self) -> float:
        """The highest in any scenario. The intact network counts too."""
        return float(self._routed.highest[self._worst_first[0]])

    @property
    def worst_scenario(self) -> str:
        """The scenario that has the `worst_utilisation`, which may be `intact`."""
        return self._scenarios[int(self._worst_first[0])].name

    def edges(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each edge: `source`, `target`, `capacity`, `load` and `utilisation`.

        It also has its own `worst_utilisation`, and the `worst_scenario` that gives it that.
        """
        return frame_of(self.edge_table(), floats).drop(columns="edge").rename_axis("edge")

    def scenarios(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each `scenario`, the worst first: `utilisation`, `fullest_edge`, `cut_off`."""
        return frame_of(self.scenario_table(), floats)

    def verdict(self) -> str:
        """How full the network gets, how full it need be, and what failures do."""
        return " ".join(self._verdict_lines())

    def __repr__(self) -> str:
        figures = f"{percent_text(self.utilisation)}, best {percent_text(self.best_utilisation)}"
        return f"<Routing of {self.network.origin}: utilisation {figures}>"

    # What follows is for the rest of the package.

    def headline(self) -> dict[str, object]:
        """What JSON and exports say of it."""
        names = ("utilisation", "best_utilisation", "best_utilisation_bound", "status", "cut_off")
        figures = {n: getattr(self, n) for n in (*names, "worst_utilisation", "worst_scenario")}
        return {**network_fields(self.network), **figures}

    def tables(self) -> dict[str, Callable[[], Columns]]:
        return {"edges": self.edge_table, "scenarios": self.scenario_table}

    def edge_table(self, labels: bool = False) -> Columns:
        routed, capacity = self._routed, self.network.capacity / 10**self.network.decimals
        return {
            **edge_columns(self.network),
            "load": routed.load,
            "utilisation": routed.load / np.where(capacity > 0, capacity, np.inf),
            "worst_utilisation": routed.worst,
            "worst_scenario": self._names(labels).take(routed.worst_in),
        }

    def scenario_table(self, labels: bool = False) -> Columns:
        """The intact network has rows only if there are several tables of demands."""
        order = self._listed
        highest, fullest = self._routed.highest[order], self._routed.fullest[order]
        tables = [self._scenarios[number].table for number in order]
        return {
            "scenario": self._names(labels).take(order),
            **({} if self.options.each is None else {"each": pa.array(tables, pa.string())}),
            "utilisation": highest,
            "fullest_edge": np.ma.array(fullest, mask=highest == 0),
            "cut_off": Amounts.of(self._cut_off[number] for number in order),
        }

    def listed_scenarios(self) -> list[Scenario]:
        """Those of `scenario_table`."""
        return [self._scenarios[number] for number in self._listed]

    def fullest_first(self) -> Int64Array:
        """The edges, by their worst utilisation."""
        return _highest_first(self._routed.worst)

    def summary_blocks(self) -> Iterator[Block]:
        yield from (*opening(self.problem), *self._verdict_lines())
        edges = taken(self.edge_table(labels=True), self.fullest_first()[:_SHOWN])
        header = ["edge", "from", "to", "capacity", "load", "utilisation", "at worst", "in"]
        width = len(header) if len(self._listed) else -2
        rows = [
            [
                *(row[name] for name in ("edge", "source", "target", "capacity")),
                Decimal(row["load"]),
                *(_Percent(row[name]) for name in ("utilisation", "worst_utilisation")),
                row["worst_scenario"],
            ][:width]
            for row in rows_of(edges, "labels")
        ]
        yield from section("The fullest edges", header[:width], rows, self.network.edge_count)
        worst = rows_of(taken(self.scenario_table(labels=True), slice(_SHOWN)), "labels")
        rows = [
            [
                r["scenario"],
                _Percent(r["utilisation"]),
                self.edge_label(r["fullest_edge"]),
                r["cut_off"],
            ]
            for r in worst
        ]
        if rows:
            header = ["scenario", "utilisation", "fullest edge", "cut off"]
            yield from section("The worst scenarios", header, rows, len(self._listed))

    def edge_label(self, edge: int | None) -> str:
        return "" if edge is None else edge_name(self.network, edge, self._node_labels)

    def _verdict_lines(self) -> Iterator[str]:
        yield self._state("With no failure", self._intact[_highest_first(self._intact_highest)[0]])
        best = percent_text(self.best_utilisation)
        if self._best.is_proved:
            yield f"The best that any routing can do is {best} (proved)."
        else:
            yield (
                f"The best routing found has {best}, and none is below "
                f"{percent_text(self.best_utilisation_bound)}. A longer {flag('time_limit')} may "
                "narrow the gap."
            )
        if self.cut_off:
            yield f"Demand with no route, which is left out: {self._amount(self.cut_off)}."
        if self.options.fail:
            yield self._state("At worst", self._worst_first[0])
            yield from self._failure_lines()

    def _state(self, lead: str, number: int) -> str:
        scenario, highest = self._scenarios[number], self._routed.highest[number]
        when = "" if scenario.name == "intact" else f" ({scenario.label})"
        if not highest:
            return f"{lead}{when}, no edge with a limit carries anything."
        edge = self.edge_label(self._routed.fullest[number])
        return f"{lead}{when}, the fullest edge is {edge}, at {percent_text(highest)}."

    def _failure_lines(self) -> Iterator[str]:
        listed, every = self._listed, counted(len(self._listed), "scenario")
        overloaded = int((self._routed.highest[listed] > FULL).sum())
        yield f"Some edge is overloaded in {overloaded or 'none'} of {every}."
        intact = {self._scenarios[number].table: self._cut_off[number] for number in self._intact}
        cutting = [k for k in listed if self._cut_off[k] > intact[self._scenarios[k].table]]
        if cutting:
            most = max(cutting, key=self._cut_off.__getitem__)
            yield (
                f"Demand is cut off in {len(cutting):,}, and most in "
                f"{self._scenarios[most].label}: {self._amount(self._cut_off[most])}."
            )

    def _amount(self, amount: Decimal) -> str:
        return f"{grouped(amount)} {self.network.conventions.unit or ''}".rstrip()

    def _names(self, labels: bool) -> pa.Array:
        return pa.array([s.label if labels else s.name for s in self._scenarios], pa.string())

    @cached_property
    def _node_labels(self) -> list[str]:
        return self.network.directory.shown()

    @cached_property
    def _intact(self) -> Int64Array:
        return np.flatnonzero(["intact" in each.subject for each in self._scenarios])

    @property
    def _intact_highest(self) -> FloatArray:
        return self._routed.highest[self._intact]

    @cached_property
    def _worst_first(self) -> Int64Array:
        return _highest_first(self._routed.highest)

    @property
    def _listed(self) -> Int64Array:
        order = self._worst_first
        return order[order > 0] if self.options.each is None else order


class _Percent(float):
    """A utilisation that a table shows in percent."""

    def __str__(self) -> str:
        return percent_text(self)


def percent_text(utilisation: float) -> str:
    """To a tenth of a percent, or finer if it would otherwise pass for 0% or 100%."""
    return share_text(Decimal(f"{utilisation:.9g}"))


def _highest_first(utilisation: FloatArray) -> Int64Array:
    """Those that differ only by rounding stay in their order."""
    relative = utilisation / (utilisation.max() or 1)
    return np.argsort(-relative.round(_DIGITS), kind="stable")
