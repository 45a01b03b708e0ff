"""A multiflow added up by edge, node, pair and cut, as arrays of whole units."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import cast

import numpy as np

from skewflow.errors import InputError, flag
from skewflow.network.amounts import Amounts
from skewflow.network.network import Network
from skewflow.posing.demands import PairDemands, are_ordered
from skewflow.posing.problem import Problem
from skewflow.results.columns import NameList, node_list, terminal_list
from skewflow.results.planning import Blame, Service, blame
from skewflow_solver import (
    UNLIMITED,
    BoolArray,
    CutTally,
    FloatArray,
    Int32Array,
    Int64Array,
    Multiflow,
    OddCutProof,
    PairTally,
    PathBatch,
    Paths,
    demand_of,
    edge_loads,
    node_loads,
    path_batches,
    tally_cuts,
    tally_odd_components,
    tally_pairs,
)

_NEARLY_FULL = 1 - 1e-8


@dataclass(frozen=True, eq=False, repr=False)
class Tallies:
    """What the package's tables, stores and reports read from a `Solution`."""

    problem: Problem
    multiflow: Multiflow

    @property
    def network(self) -> Network:
        return self.problem.network

    @cached_property
    def node_names(self) -> NameList:
        return node_list(self.network)

    @cached_property
    def terminal_names(self) -> NameList:
        return terminal_list(self.problem)

    @property
    def has_paths(self) -> bool:
        return self.multiflow.paths is not None

    def largest_pairs(self, count: int) -> list[tuple[int, int, Decimal]]:
        """Two terminals by number and the amount between them, for the `count` largest flows."""
        source, target, units = self.pair_flows
        return [*zip(source, target, self.amounts(units[:count]).decimals(), strict=False)]

    def tightest_cuts(self, count: int) -> list[tuple[int, Decimal, Int32Array]]:
        """A terminal by number, with its cut's capacity and edges, for the `count` least cuts."""
        cuts, chosen = self.cut_tally, self.cut_tally.tightest(count)
        capacities = self.capacities(cuts.capacity[chosen]).decimals()
        return [*zip(chosen, capacities, map(cuts.edges_of, chosen), strict=True)]

    def amounts(self, units: Int64Array) -> Amounts:
        """A column of amounts or loads that are in the multiflow's units."""
        return Amounts(units, self.scale)

    def capacities(self, units: Int64Array) -> Amounts:
        """A column of capacities that are in the solver's units, as those of cuts are."""
        return Amounts(units, 10**self.problem.decimals)

    @property
    def scale(self) -> int:
        """How many integer units make an amount or a load of 1."""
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

    @cached_property
    def utilisation(self) -> FloatArray:
        """Each edge's load over its capacity. It is 0 where that is unlimited, or is itself 0."""
        capacity = self.network.capacity * (self.scale / 10**self.network.decimals)
        share = self.load_units / np.where(capacity > 0, capacity, np.inf)
        return np.minimum(share, 1)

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

    @property
    def node_capacities(self) -> Amounts:
        return Amounts(*self.node_capacity_units)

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
        pairs, demands = self.pair_of_path, cast(PairDemands, self.problem.demands)
        units = np.zeros(len(demands.source), np.int64)
        np.add.at(units, pairs, self.path_arrays.amount)
        return Service(demands, self.amounts(units))

    @cached_property
    def pair_of_path(self) -> Int64Array:
        """The number of the demand that each path serves."""
        if (demands := self.problem.arrays.demands) is None:
            raise InputError(f"No demands were given. Solve again with {flag('demands')}.")
        return demand_of(self.problem.arrays, demands, self.path_arrays)

    @cached_property
    def blame(self) -> Blame:
        return blame(self.problem.arrays, self.multiflow.proof)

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
        demands, units = self.service.demands, self.service.amount.units
        order = np.argsort(-units, kind="stable")[: np.count_nonzero(units)]
        return PairTally(demands.source[order], demands.target[order], units[order])

    @cached_property
    def cut_tally(self) -> CutTally:
        return tally_cuts(self.problem.arrays, self.multiflow.proof.region)

    @cached_property
    def odd_tally(self) -> CutTally | None:
        """The odd components, if the proof counts them."""
        if not isinstance(proof := self.multiflow.proof, OddCutProof):
            return None
        return tally_odd_components(self.problem.arrays, proof.region)
