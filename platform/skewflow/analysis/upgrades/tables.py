"""A plan's tables: its upgrades, each edge at its worst, and the pairs that failures cut off."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from skewflow.analysis.upgrades.buying import Purchase
from skewflow.analysis.upgrades.surviving import Case, LayeredProblem
from skewflow.display import grouped
from skewflow.network.amounts import exact_decimal, without_noise
from skewflow.network.changing import groups, members_of
from skewflow.network.network import Network
from skewflow.network.spelling import listing
from skewflow.results.columns import Columns, edge_columns, terminal_list
from skewflow.scenarios.scenario import INTACT, Scenario
from skewflow_solver import FloatArray, edge_loads, losses_without, no_paths

_DIGITS = 7  # of a load, which the proofs vouch for
_SLIGHTLY = 1e-3  # the share by which an upgrade of any amount is made smaller, to see who needs it


class Circuit(NamedTuple):
    """The upgrade of an edge, and of any other of its `edges`, which is the way back."""

    edges: list[int]
    added: Decimal
    added_back: Decimal | None
    spent: Decimal

    @property
    def edge(self) -> int:
        return self.edges[0]


@dataclass(frozen=True, eq=False)
class PlanTables:
    """With `both_ways`, opposite arcs are one circuit."""

    purchase: Purchase
    both_ways: bool
    has_budget: bool

    @property
    def network(self) -> Network:
        return self.purchase.prices.problem.network

    @property
    def layered(self) -> LayeredProblem | None:
        problem = self.purchase.solution.problem
        return problem if isinstance(problem, LayeredProblem) else None

    @cached_property
    def scenarios(self) -> list[Scenario]:
        """Those that have a routing."""
        return [case.scenario for case in self.layered.layered_cases] if self.layered else [INTACT]

    @property
    def cutting_cases(self) -> list[Case]:
        """The scenarios that cut pairs off."""
        cases = self.layered.cases if self.layered else ()
        return [case for case in cases if len(case.cut_off.source)]

    @cached_property
    def upgrades(self) -> Columns:
        purchase, edges = self.purchase, np.array([*self.purchase.added], np.int64)
        new = [capacity for _, capacity in purchase.prices.change(purchase.added)]
        table = {
            "scenario": pa.array(["plan"] * len(new), pa.string()),
            **edge_columns(self.network, edges),
            "added": np.array([*purchase.added.values()], np.object_),
            "new_capacity": np.array(new, np.object_),
            "spent": np.array(purchase.spending(), np.object_),
        }
        if purchase.prices.modules is not None:
            table["modules"] = _module_column([*map(purchase.modules_of, edges.tolist())])
        if self.layered:
            names = [[each.name for each in self.forcing(edge)] for edge in edges.tolist()]
            table["forced_by"] = pa.array(names, pa.list_(pa.string()))
        return table

    @cached_property
    def edges(self) -> Columns:
        """Each edge's highest load, against its capacity as it is and as it will be."""
        worst, after = self._loads.max(axis=0), self.purchase.solution.network
        names = np.array([each.name for each in self.scenarios], np.object_)
        return {
            **edge_columns(self.network),
            "new_capacity": after.capacities,
            "worst_load": without_noise(worst, _DIGITS),
            "utilisation_before": _utilisation(worst, self.network),
            "utilisation_after": _utilisation(worst, after),
            "worst_scenario": pa.array(names[self.worst_in], pa.string()),
        }

    @cached_property
    def worst_in(self) -> np.ndarray:
        """For each edge, the first of the `scenarios` in which its load is highest."""
        return np.asarray((self._loads >= self._loads.max(axis=0) * (1 - 1e-9)).argmax(axis=0))

    @cached_property
    def cut_off(self) -> Columns:
        cases, terminals = self.cutting_cases, terminal_list(self.purchase.prices.problem)
        lost, nobody = [case.cut_off for case in cases], np.zeros(0, np.int32)
        names = [case.scenario.name for case in cases for _ in case.cut_off.source]
        amounts = [amount for each in lost for amount in each.amounts.amounts.decimals()]
        return {
            "scenario": pa.array(names, pa.string()),
            "source": terminals[np.concatenate([nobody, *(each.source for each in lost)])],
            "target": terminals[np.concatenate([nobody, *(each.target for each in lost)])],
            "demand": np.array(amounts, np.object_),
        }

    @cached_property
    def circuits(self) -> list[Circuit]:
        """The upgrades, the dearest first, with each circuit once."""
        added, found = self.purchase.added, []
        spent = dict(zip(added, map(Fraction, self.purchase.spending()), strict=True))
        for edges in self.circuits_of([*added]):
            edge, *back = sorted(edges, key=lambda each: each not in added)
            added_back = added.get(back[0], Decimal(0)) if back else None
            total = exact_decimal(sum(spent.get(each, 0) for each in edges))
            found.append(Circuit([edge, *back], added[edge], added_back, total))
        return sorted(found, key=lambda each: each.spent, reverse=True)

    def circuits_of(self, edges: Sequence[int]) -> list[list[int]]:
        """All edges of each circuit that has one of these. Mates are not one circuit."""
        if self.network.kind == "skew-symmetric":
            return [[edge] for edge in edges]
        circuit = groups(self.network, self.both_ways, whole_rows=True)
        chosen = np.flatnonzero(np.isin(circuit, circuit[[*edges]]))
        return [chosen[places].tolist() for places in members_of(circuit[chosen]).values()]

    def for_people(self, count: int, named: int) -> dict[str, Any]:
        """The first `circuits`, with what a person needs of each, and so many scenarios `named`."""
        circuits = self.circuits[:count]
        edges = np.array([each.edge for each in circuits], np.int64)
        table: dict[str, Any] = edge_columns(self.network, edges)
        table["added"] = np.array([each.added for each in circuits], np.object_)
        if any(each.added_back not in (None, each.added) for each in circuits):
            table["added_back"] = np.array([each.added_back for each in circuits], np.object_)
        if self.purchase.prices.modules is not None:
            table["modules"] = pa.array([*map(self.modules_text, edges.tolist())], pa.string())
        table["spent"] = np.array([each.spent for each in circuits], np.object_)
        if len(self.scenarios) > 1:
            table["forced_by"] = pa.array(
                [listing(self._forcing_labels(each), most=named) for each in circuits], pa.string()
            )
        return table

    def modules_text(self, edge: int) -> str:
        modules = self.purchase.modules_of(edge).items()
        return " + ".join(f"{count:,} x {grouped(size)}" for size, count in modules)

    def forcing(self, edge: int) -> list[Scenario]:
        """The scenarios that are shown not to fit if this upgrade alone is smaller, worst first."""
        lost = self._losses[:, self.purchase.prices.group[edge]]
        layers = np.argsort(-lost.round(9), kind="stable")
        layers = layers[lost[layers] > 0]
        return [*map(self.scenarios.__getitem__, layers.tolist())]

    def _forcing_labels(self, circuit: Circuit) -> list[str]:
        edges = [edge for edge in circuit.edges if edge in self.purchase.added]
        return [*dict.fromkeys(each.label for edge in edges for each in self.forcing(edge))]

    @cached_property
    def _losses(self) -> np.ndarray:
        """By scenario and group: a share of its demands that a smaller upgrade would lose."""
        prices, found = self.purchase.prices, self.purchase.found
        added, less = np.zeros((2, len(prices.room)))
        factor = self.purchase.solution.factor if self.has_budget else 1
        if len(self.scenarios) == 1 or not (factor and self.purchase.added):
            return np.full((1, len(added)), float(bool(factor)))
        scale = prices.gain * 10**prices.problem.decimals
        for edge, more in self.purchase.added.items():
            step = min(self.purchase.modules_of(edge), default=_SLIGHTLY * float(more))
            added[prices.group[edge]], less[prices.group[edge]] = float(more), float(step)
        return losses_without(
            *(prices.problem.solved_arrays, prices.offer, found.routing, found.price_lengths[0]),
            *(added * scale, less * scale, float(factor)),
        )

    @cached_property
    def _loads(self) -> np.ndarray:
        """By scenario and edge, for the demands as they are given, whatever factor fits."""
        solution, count = self.purchase.solution, self.network.edge_count
        multiflow = solution.multiflow
        units = edge_loads(multiflow.paths or no_paths(), len(self.scenarios) * count)
        scale = self.layered.scale_of(multiflow) if self.layered else float(solution.scale)
        return np.asarray(units.reshape(-1, count) / scale / float(multiflow.factor or 1))


def _module_column(by_edge: Sequence[dict[Decimal, int]]) -> pa.Array:
    rows = [[{"size": size, "count": count} for size, count in each.items()] for each in by_edge]
    places = max([0, *(-int(size.as_tuple().exponent) for each in by_edge for size in each)])
    module = pa.struct({"size": pa.decimal128(38, places), "count": pa.int64()})
    return pa.array(rows, pa.list_(module))


def _utilisation(load: FloatArray, network: Network) -> np.ndarray:
    """Load over capacity. It is blank where an edge of no capacity would be needed."""
    capacity = np.where(network.capacity < 0, np.inf, network.capacity / 10**network.decimals)
    share = np.divide(load, capacity, np.zeros(len(load)), where=capacity > 0)
    return np.ma.array(without_noise(share, _DIGITS), mask=(capacity == 0) & (load > 0))
