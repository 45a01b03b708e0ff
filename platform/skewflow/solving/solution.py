"""A multiflow with its proof, in the network's own names and units."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from skewflow.errors import InputError, flag
from skewflow.network.amounts import decimal_at_least, to_decimal
from skewflow.network.network import Network
from skewflow.solving import frames
from skewflow.solving.demands import are_ordered
from skewflow.solving.planning import Blame, Service, blame
from skewflow.solving.problem import Problem
from skewflow_solver.arrays import BoolArray, Int32Array, Int64Array
from skewflow_solver.multiflow import Multiflow, Paths, proves_maximum
from skewflow_solver.network import UNLIMITED
from skewflow_solver.proofs import CutProof
from skewflow_solver.tally import (
    CutTally,
    PairTally,
    PathBatch,
    demand_of,
    edge_loads,
    node_loads,
    path_batches,
    tally_cuts,
    tally_pairs,
)

_BOUND_PLACES = 9
_FACTOR_DIGITS = 13
_NEARLY_FULL = 1 - 1e-8

PLANNING_FIGURES = ("total_demand", "factor", "factor_bound", "cost", "cost_bound")


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The answer for one network and its terminals. Amounts are exact `Decimal`s."""

    problem: Problem
    multiflow: Multiflow
    seconds: Mapping[str, float] = field(default_factory=dict)

    @property
    def network(self) -> Network:
        return self.problem.network

    @property
    def terminals(self) -> tuple[str, ...]:
        return self.problem.terminals.names

    @property
    def value(self) -> Decimal:
        """The sum of the paths' amounts."""
        return to_decimal(self.multiflow.total, self.scale)

    @property
    def upper_bound(self) -> Decimal:
        """An amount that no multiflow can exceed; for scaled demands, none in their proportions."""
        if self.factor_bound is not None and self.total_demand is not None:
            bound = Fraction(self.factor_bound) * Fraction(self.total_demand)
            return max(to_decimal(*bound.as_integer_ratio()), self.value)
        if self.multiflow.proof.bound == self.multiflow.value:
            return self.value
        bound = self.multiflow.proof.bound / 10**self.problem.decimals
        return decimal_at_least(bound, self.problem.decimals + _BOUND_PLACES)

    @property
    def gap(self) -> float:
        """The share of its bound that the value, or the factor, falls short by."""
        bound = self.multiflow.proof.bound
        return float(1 - self.multiflow.score / bound) if bound else 0.0

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` when the value or the factor is proved the maximum, and any cost the least."""
        cost = self.multiflow.cost
        return "optimal" if self.is_maximum and (not cost or cost.proved_least) else "feasible"

    @property
    def total_demand(self) -> Decimal | None:
        """The sum of the demands, which may be infinite. None if there are none."""
        if (demands := self.problem.demands) is None:
            return None
        if UNLIMITED in demands.amounts.units:
            return Decimal("Infinity")
        return to_decimal(demands.amounts.total(), 10**demands.amounts.decimals)

    @property
    def factor(self) -> Decimal | None:
        """With the objective `scale`, the multiple of its demand that every pair gets."""
        factor = self.multiflow.factor
        return None if factor is None else to_decimal(*factor.as_integer_ratio())

    @property
    def factor_bound(self) -> Decimal | None:
        """With the objective `scale`, a multiple of the demands that no multiflow can exceed."""
        if self.multiflow.factor is None:
            return None
        bound = self.multiflow.proof.bound
        zeros = len(str(bound.denominator)) - len(str(bound.numerator))
        return decimal_at_least(bound, max(_FACTOR_DIGITS + zeros, 0))

    @property
    def cost(self) -> Decimal | None:
        """With costs, the sum of amount times cost."""
        cost = self.multiflow.cost
        if cost is None:
            return None
        return to_decimal(*(cost.amount / 10**self._cost_decimals).as_integer_ratio())

    @property
    def cost_bound(self) -> Decimal | None:
        """With costs, what any multiflow costs at least that reaches this value or factor."""
        if (cost := self.multiflow.cost) is None or cost.bound == cost.amount:
            return self.cost
        scale = 10 ** (self._cost_decimals + _BOUND_PLACES)
        return to_decimal(int(cost.bound * 10**_BOUND_PLACES), scale)

    @property
    def method(self) -> str:
        """The last step that the solver needed."""
        return self.multiflow.method

    @property
    def proof(self) -> str:
        """What gives the upper bound: `cuts`, `odd-cuts`, `lengths` or `search`."""
        return self.multiflow.proof.name

    def paths(self) -> pd.DataFrame:
        """A row for each path: terminals `source` and `target`, `amount`, `nodes`, `edges`."""
        return frames.paths_frame(self.problem, self.path_batches(), self.scale)

    def loads(self) -> pd.DataFrame:
        """A row for each edge: `source`, `target`, `capacity`, `load`, `saturated`."""
        return frames.loads_frame(self.network, self.load_units, self.saturated, self.scale)

    def pairs(self) -> pd.DataFrame:
        """A row for two terminals with flow between them: `source`, `target`, `amount`.

        The two directions have a row each only where demands tell them apart.
        """
        return frames.pairs_frame(self.problem, self.pair_flows, self.scale)

    def cuts(self) -> pd.DataFrame:
        """A row for each terminal: its isolating cut's `capacity`, and lists `nodes`, `edges`."""
        self.require_cuts()
        return frames.cuts_frame(self.problem, self.cut_tally)

    def demands(self) -> pd.DataFrame:
        """A row for each pair that asks: `source`, `target`, `demand`, `amount`, `shortfall`."""
        service, names = self.service, frames.node_objects(self.network, self.terminals)
        ends = {"source": names[service.demands.source], "target": names[service.demands.target]}
        amounts = {name: getattr(service, name) for name in ("demand", "amount", "shortfall")}
        return pd.DataFrame(ends | amounts)

    def node_loads(self) -> pd.DataFrame:
        """A row for each `node`: `capacity`, `load` (the paths' visits) and `saturated`."""
        return pd.DataFrame(
            {
                "node": frames.node_objects(self.network),
                "capacity": frames.decimals_of(*self.node_capacity_units),
                "load": frames.decimals_of(self.node_load_units, self.scale),
                "saturated": self.saturated_nodes,
            }
        )

    def limits(self) -> pd.DataFrame:
        """A row for each edge or node that the bound rests on, with its `share` of that.

        An edge has `edge`, `source` and `target`, and a node has `node`. Both have a `capacity`.
        """
        return frames.limits_frame(self.problem, *self.blame)

    def __repr__(self) -> str:
        return f"<Solution of {self.network.origin}: {self.value:f}, {self.status}>"

    # What follows is for the rest of the package: arrays of whole units.

    def headline(self) -> dict[str, Any]:
        """What every record and export of a solution says of it."""
        names = ("status", "value", "upper_bound", "method", "proof", *PLANNING_FIGURES)
        figures = {name: getattr(self, name) for name in names}
        return {name: figure for name, figure in figures.items() if figure is not None}

    @property
    def is_maximum(self) -> bool:
        """Whether the value or the factor is proved the maximum, whatever is known of a cost."""
        return proves_maximum(self.multiflow, self.problem.options.integer)

    @property
    def has_cuts(self) -> bool:
        """Whether the proof has minimum isolating cuts. Demands and node limits need none."""
        is_plain = self.problem.demands is None and self.problem.node_capacity is None
        return is_plain or isinstance(self.multiflow.proof, CutProof)

    def require_cuts(self) -> None:
        if not self.has_cuts:
            raise InputError(
                "With demands or node capacities, the terminals' cuts do not set the bound, and "
                "are not computed. Ask for the limits instead."
            )

    def largest_pairs(self, count: int) -> list[tuple[int, int, Decimal]]:
        """Two terminals by number and the amount between them, for the `count` largest flows."""
        source, target, units = self.pair_flows
        amounts = frames.decimals_of(units[:count], self.scale)
        return [*zip(source[:count], target[:count], amounts, strict=True)]

    def tightest_cuts(self, count: int) -> list[tuple[int, Decimal, Int32Array]]:
        """A terminal by number, with its cut's capacity and edges, for the `count` least cuts."""
        cuts, chosen = self.cut_tally, self.cut_tally.tightest(count)
        capacities = frames.decimals_of(cuts.capacity[chosen], 10**self.problem.decimals)
        return [*zip(chosen, capacities, map(cuts.edges_of, chosen), strict=True)]

    @property
    def scale(self) -> int:
        """How many integer units make an amount or a load of 1.

        Cuts' capacities are in other units, which `problem.decimals` gives.
        """
        return int(10**self.problem.decimals) * self.multiflow.denominator

    @property
    def path_arrays(self) -> Paths:
        if self.multiflow.paths is None:
            raise InputError(
                f"Only the value was computed. Solve again without {flag('value_only')}."
            )
        return self.multiflow.paths

    def path_batches(self, steps: int = 1 << 18) -> Iterator[PathBatch]:
        """The paths with their nodes and edges spelled out, about `steps` steps at a time."""
        return path_batches(self.problem.arrays, self.path_arrays, steps)

    @cached_property
    def load_units(self) -> Int64Array:
        return edge_loads(self.path_arrays, self.network.edge_count)

    @cached_property
    def saturated(self) -> BoolArray:
        """The edges that carry something, and could carry no more."""
        return self._full(self.load_units, self.problem.arrays.capacity)

    def _full(self, load: Int64Array, capacity: Int64Array) -> BoolArray:
        """A planner's amounts may be rounded from a linear program's, and so fall just short."""
        options, denominator = self.problem.options, self.multiflow.denominator
        full = load // denominator == capacity
        if options.is_planning and not options.integer:
            full |= load / float(denominator) >= _NEARLY_FULL * capacity
        return np.asarray(full & (capacity != UNLIMITED) & (load > 0))

    @property
    def node_capacity_units(self) -> tuple[Int64Array, int]:
        """Each node's capacity as it was given, and how many of those units make 1."""
        if (given := self.problem.node_capacity) is None:
            return np.full(self.network.node_count, UNLIMITED), 1
        return given.units, 10**given.decimals

    @cached_property
    def node_load_units(self) -> Int64Array:
        return node_loads(self.problem.arrays, self.path_arrays)

    @cached_property
    def saturated_nodes(self) -> BoolArray:
        capacity, load = self.problem.arrays.node_capacity, self.node_load_units
        return self._full(load, np.full(len(load), UNLIMITED) if capacity is None else capacity)

    @property
    def member_loads(self) -> Int64Array:
        """The load on each edge, and then, if they have capacities, on each node."""
        if self.problem.node_capacity is None:
            return self.load_units
        return np.concatenate([self.load_units, self.node_load_units])

    @cached_property
    def service(self) -> Service:
        arrays, demands = self.problem.arrays, self.problem.demands
        if demands is None or arrays.demands is None:
            raise InputError(f"No demands were given. Solve again with {flag('demands')}.")
        units = np.zeros(len(demands.source), np.int64)
        np.add.at(
            units, demand_of(arrays, arrays.demands, self.path_arrays), self.path_arrays.amount
        )
        return Service(demands, units, self.scale)

    @cached_property
    def blame(self) -> Blame:
        return blame(self.problem.arrays, self.multiflow.proof)

    @property
    def _cost_decimals(self) -> int:
        return self.problem.decimals + (self.problem.cost.decimals if self.problem.cost else 0)

    @cached_property
    def pair_tally(self) -> PairTally:
        return tally_pairs(self.problem.arrays, self.path_arrays)

    @property
    def has_ordered_pairs(self) -> bool:
        """Whether the flow from one terminal to another is told apart from the flow back."""
        return self.problem.demands is not None and are_ordered(self.network)

    @cached_property
    def pair_flows(self) -> PairTally:
        """The pairs that have flow, largest first. An ordered pair's goes from source to target."""
        if not self.has_ordered_pairs:
            return self.pair_tally
        demands, units = self.service.demands, self.service.units
        order = np.argsort(-units, kind="stable")[: np.count_nonzero(units)]
        return PairTally(demands.source[order], demands.target[order], units[order])

    @cached_property
    def cut_tally(self) -> CutTally:
        return tally_cuts(self.problem.arrays, self.multiflow.proof.region)
