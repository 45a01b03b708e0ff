"""A plan's scenarios as one problem, which has a layer of the network for each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from skewflow.analysis.upgrades.options import PlanOptions
from skewflow.errors import InputError, flag
from skewflow.network.changing import changed
from skewflow.network.exact import Numbers, one_number
from skewflow.posing.demands import PairDemands
from skewflow.posing.problem import Problem
from skewflow.scenarios.demands import Tables, largest_table
from skewflow.scenarios.failures import failures
from skewflow.scenarios.scenario import INTACT, Scenario, under_each
from skewflow_solver import (
    ArrayNetwork,
    BoolArray,
    Demands,
    Known,
    Layer,
    Multiflow,
    TooLarge,
    choose_paths,
    exact_sum,
    first_pairs,
    in_layers,
    no_paths,
    path_layers,
    routed_pairs,
)

_LARGEST = 3_000_000  # pairs and edges, in all scenarios together


class Case(NamedTuple):
    """A scenario, the `demands` that must fit in it, and those that are `cut_off` in any plan."""

    scenario: Scenario
    demands: PairDemands
    cut_off: PairDemands


@dataclass(frozen=True, eq=False, kw_only=True)
class LayeredProblem(Problem):
    """A problem whose `arrays` have a layer for each of its `cases` that has demands left.

    The first is the intact network with the problem's own demands. An edge may carry the share
    `usable` of its capacity. Of a solution's figures, only the factor means what it usually does.
    """

    cases: Sequence[Case]
    usable: Fraction

    @cached_property
    def layered_cases(self) -> list[Case]:
        return [case for case in self.cases if len(case.demands.source)]

    @cached_property
    def layers(self) -> list[Layer]:
        return self._layers_at(self.decimals)

    def alone(self, layer: int) -> Problem:
        """One layer as a problem by itself."""
        case = self.layered_cases[layer]
        network = changed(self.network, case.scenario.change)
        usable = Numbers(network.capacity, network.decimals).times(one_number(self.usable))
        network = replace(network, capacity=usable.units.astype(np.int64), decimals=usable.decimals)
        return Problem(network, self.options, self.terminals, self.shut, case.demands)

    def shares_served(self, multiflow: Multiflow) -> list[Fraction]:
        """For each layer, the share of its demand that the paths carry."""
        paths, demands = multiflow.paths or no_paths(), cast(Demands, self.arrays.demands)
        served = np.zeros(self.arrays.layers, np.int64)
        np.add.at(served, path_layers(self.arrays, paths), paths.amount)
        asked = (exact_sum(demands.units[a:b]) for a, b in pairwise(first_pairs(self.arrays)))
        unit = demands.unit * multiflow.denominator
        return [int(got) / (units * unit) for got, units in zip(served, asked, strict=True)]

    def first_routing(self, multiflow: Multiflow, decimals: int) -> Known:
        """The paths of the first layer, for a problem whose capacities have so many `decimals`."""
        paths = multiflow.paths or no_paths()
        paths = choose_paths(paths, path_layers(self.arrays, paths) == 0)
        return Known(paths, paths.amount / self.scale_of(multiflow) * 10**decimals)

    def scale_of(self, multiflow: Multiflow) -> float:
        """How many of the paths' integer units make an amount of 1."""
        return float(multiflow.denominator * self.usable.denominator * 10**self.decimals)

    def _layers_at(self, decimals: int) -> list[Layer]:
        return [
            Layer(case.scenario.edges, self._demands_at(case.demands, decimals))
            for case in self.layered_cases
        ]

    def _arrays_at(self, decimals: int) -> ArrayNetwork:
        return in_layers(super()._arrays_at(decimals), self._layers_at(decimals), self.usable)

    def _has_room_at(self, decimals: int) -> bool:
        try:
            self._arrays_at(decimals)
        except TooLarge:
            return False
        return super()._has_room_at(decimals)


def layered_problem(
    problem: Problem, tables: Tables, options: PlanOptions, is_sold: BoolArray
) -> LayeredProblem:
    """Each failure under each table. An edge that `is_sold` is a route, even with no capacity."""
    network, first = problem.network, largest_table(tables)
    scenarios = under_each([INTACT, *failures(network, options)], dict.fromkeys([first, *tables]))
    demands = [cast(PairDemands, tables[scenario.table]) for scenario in scenarios]
    if (size := sum(len(each.source) + network.edge_count for each in demands)) > _LARGEST:
        raise InputError(
            f"{network.origin}: the {len(scenarios):,} scenarios have {size:,} pairs and edges in "
            f"all, and a plan takes at most {_LARGEST:,}. Name the failures that matter in a "
            f"column for {flag('fail')}, or give fewer demands. `skewflow sweep` ranks them."
        )
    cases, is_open = [], (problem.arrays.capacity != 0) | is_sold
    arrays = {name: replace(problem, demands=each).arrays for name, each in tables.items()}
    for scenario, wanted in zip(scenarios, demands, strict=True):
        # With no failure, a pair that has no route is a fault, and is not left out.
        has_route = np.ones(len(wanted.source), np.bool_)
        if scenario.change:
            capacity = is_open.astype(np.int64)
            capacity[scenario.edges] = 0
            left = replace(arrays[scenario.table], capacity=capacity)
            has_route = routed_pairs(left, cast(Demands, left.demands))
        cases.append(Case(scenario, wanted.chosen(has_route), wanted.chosen(~has_route)))
    plain = replace(problem.options, cost=None, length=None, shorten=False)
    usable = Fraction(options.max_utilisation or 1)
    return LayeredProblem(
        network, plain, problem.terminals, problem.shut, problem.demands, cases=cases, usable=usable
    )
