"""The path program: a linear program with a column for each path.

A *commodity* is a pair of terminals with a demand. A free multiflow has one commodity, which joins
any two terminals and has no limit. With x the amounts of the paths and a the capacity added, the
program for the most *throughput* is

    maximise    the sum of x
    subject to  uses @ x - widening @ a <= limit     for each row of a `Limit`
                rows @ a <= limit                    for each row of the `UpgradeBlock`
                the sum of x <= demand               for each commodity
                x >= 0, a >= 0

What a commodity leaves unserved is the amount of its *empty path*, so its sum is always its demand.

The *maximum concurrent flow* has no empty paths. Every demand is routed in full, all limits are
multiplied by one more variable, the *congestion*, and that is minimised. The factor by which the
demands fit is 1 over the congestion.

Everything here is in floats, in units of capacity. It only guides.
"""

from copy import copy
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csc_array, vstack

from skewflow_solver.core.errors import Unbounded
from skewflow_solver.core.multiflow import Paths, no_paths
from skewflow_solver.core.network import UNLIMITED, ArrayNetwork
from skewflow_solver.core.offer import Offer, needed_by, nothing_offered, opened
from skewflow_solver.core.steps import edge_of
from skewflow_solver.core.tally import demand_of, path_nodes
from skewflow_solver.general.nearest import FAR
from skewflow_solver.program.blocks import LIMITS, UpgradeBlock
from skewflow_solver.program.pricing.free import FreePricer
from skewflow_solver.program.pricing.pairs import PairPricer
from skewflow_solver.program.pricing.routes import Pricer
from skewflow_solver.program.solution import Columns, Solution
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int32Array, Int64Array

_ALL_SERVED = 2e-8  # the share that may be lost to rounding, within the tolerance of the proofs


class Fit(NamedTuple):
    """What is left of a solution once it keeps every limit: its `score`, with so much `added`."""

    score: float
    added: FloatArray


class Program:
    """The program for a network's question, and for any upgrades on offer.

    The rows of the limits come first, and `whole_limit` has theirs exactly. `limit` is for all
    rows, and `widest` is what each would be with its own upgrade alone. What is unlimited is `inf`.
    """

    def __init__(self, network: ArrayNetwork, offer: Offer | None = None) -> None:
        self.network, demands = network, network.demands
        self.upgrades = upgrades = UpgradeBlock(offer or nothing_offered(network))
        limits = [block(network) for block in LIMITS]
        self.whole_limit = np.concatenate([each.limit for each in limits])
        finite = np.where(self.whole_limit == UNLIMITED, inf, self.whole_limit)
        self.limit = np.append(finite, upgrades.limit)
        self.widest = self.limit + upgrades.by_row(upgrades.most, len(self.limit))

        unused = csc_array((len(upgrades.limit), len(network.limits)), dtype=np.int64)
        self.weights = vstack([*(each.weights for each in limits), unused], format="csc")
        self._by_member = self.weights[: len(finite)].T
        cells = np.full(len(upgrades.edges), -1.0), (upgrades.edges, upgrades.group)
        widening = coo_array(cells, (len(finite), len(upgrades.price)))
        self.upgrade_columns = csc_array(vstack([widening, upgrades.rows]))

        # Routes may take an edge that has no capacity yet, if some can be bought.
        self.routable = network if offer is None else opened(network, offer)
        is_shut = self.widest[: network.edge_count] == 0
        self.routable = replace(self.routable, capacity=self.routable.capacity * ~is_shut)
        self.concurrent = bool(demands and demands.scaled)
        self.demand_units = demands.units if demands else np.array([UNLIMITED])
        self.demand_unit = demands.unit if demands else Fraction(1)
        amounts = self.demand_units * float(self.demand_unit)
        self.demand = np.where(self.demand_units == UNLIMITED, inf, amounts)

    @cached_property
    def pricer(self) -> Pricer:
        """It is made on first use, since a branch and bound alone needs none."""
        demands = self.network.demands
        return PairPricer(self.routable, demands) if demands else FreePricer(self.routable)

    @cached_property
    def layer(self) -> Int64Array:
        """For each row, the layer that it limits. Rows that are no member's are in the last."""
        layer = self.network.member_layers
        return np.pad(layer, (0, len(self.limit) - len(layer)), "maximum")

    def with_limits(self, limit: FloatArray) -> "Program":
        """The program with no offer under other limits, for a search that only guides.

        Its routes are the same, and may take an edge whose limit is now 0.
        """
        other = copy(self)
        other.limit, other.widest, other.pricer = limit, limit, self.pricer
        return other

    def member_lengths(self, by_row: Int64Array) -> Int64Array:
        """The length of each member, under these lengths of the limits' rows."""
        return np.asarray(self._by_member @ by_row[: len(self.whole_limit)])

    @cached_property
    def limited_distance(self) -> Int64Array:
        """How many limits each commodity's route must meet, or `FAR` if it has no route."""
        return self.pricer.distances(self._limited_lengths)

    @property
    def has_route(self) -> BoolArray:
        return self.limited_distance < FAR

    def check_bounded(self) -> None:
        """Raise `Unbounded`, with a route that meets no limit, if the score has no bound."""
        is_endless = (self.limited_distance == 0) & (self.concurrent | (self.demand == inf))
        if is_endless.all() if self.concurrent else is_endless.any():
            paths = self.pricer.routes(self._limited_lengths, is_endless.astype(np.int64)).paths
            raise Unbounded(paths.steps[: paths.first_step[1]])

    @property
    def _limited_lengths(self) -> Int64Array:
        return self.member_lengths(np.isfinite(self.widest).astype(np.int64))

    def visits(self, paths: Paths) -> csc_array:
        """By member and path: how often the path takes it."""
        network = self.network
        edges = counted(edge_of(paths.steps), paths.first_step, network.edge_count)
        if network.node_capacity is None:
            return edges
        nodes = counted(*path_nodes(network, paths), network.node_count)
        return vstack([edges, nodes], format="csc")

    def columns(self, commodity: Int64Array, paths: Paths | None = None) -> Columns:
        """New columns with no amounts. Without `paths`, they are the commodities' empty paths."""
        count = len(commodity)
        if paths is None:
            first_step = np.zeros(count + 1, np.int64)
            paths = Paths(first_step[1:], first_step, no_paths().steps)
        nothing = np.zeros(count)
        return Columns(paths, self.weights @ self.visits(paths), commodity, nothing, nothing > 0)

    def commodity_of(self, paths: Paths) -> Int64Array:
        if (demands := self.network.demands) is None:
            return np.zeros(len(paths.amount), np.int64)
        return demand_of(self.network, demands, paths)

    def solution(
        self, paths: Paths, amounts: FloatArray, commodity: Int64Array | None = None
    ) -> Solution:
        """The solution with these paths. A concurrent flow gets a route for any pair with none."""
        commodity = self.commodity_of(paths) if commodity is None else commodity
        served = np.bincount(commodity, amounts, count := len(self.demand))
        columns = self.columns(commodity, paths)
        if self.concurrent:
            columns = columns._replace(amount=amounts * self.demand[commodity] / served[commodity])
            columns = columns if served.all() else columns.joined(self._wide_routes(served == 0))
        else:
            unserved = np.maximum(self.demand - served, 0)
            empty = self.columns(np.arange(count))._replace(amount=unserved)
            columns = columns._replace(amount=amounts).joined(empty)
        has_no_demand = (self.demand == 0)[columns.commodity]  # Such a pair still needs its key.
        columns = columns._replace(basic=(columns.amount > 0) | has_no_demand)
        solution = self._unpriced(columns)
        if not self.concurrent:
            return solution
        load = solution.load
        fullness = load / np.maximum(self.widest, 1e-100)
        congestion, fullest = fullness.max() or 1.0, fullness == fullness.max()
        needed = needed_by(self.network, self.upgrades.offer, load / congestion)
        return replace(
            solution,
            added=self.upgrades.affordable(needed),
            price=fullest.astype(np.float64),
            congestion=congestion,
            worth=self.widest[fullest].sum(),
        )

    def first_solution(self) -> Solution:
        """Nothing served or, for a concurrent flow, each pair on a route of wide members."""
        if self.concurrent and not self.has_route.all():
            return self._unpriced(self.columns(np.zeros(0, np.int64)))
        return self.solution(no_paths(), np.zeros(0))

    def _wide_routes(self, wanted: BoolArray) -> Columns:
        least = self.widest[self.widest > 0].min()
        narrowness = np.sqrt(least / np.maximum(self.widest, least))
        lengths = self.member_lengths((2**32 * narrowness).astype(np.int64))
        _, commodity, paths = self.pricer.routes(lengths + 1, FAR * wanted)
        return self.columns(commodity, paths)._replace(amount=self.demand[commodity])

    def _unpriced(self, columns: Columns) -> Solution:
        price, added = np.zeros(len(self.limit)), np.zeros(len(self.upgrades.price))
        return Solution(columns, columns.uses @ columns.amount, added, added > 0, price, price > 0)

    def serves_all(self, solution: Solution) -> bool:
        """Whether no throughput could be higher, since every demand is met."""
        is_met = self.fit(solution).score >= (1 - _ALL_SERVED) * self.demand.sum()
        return bool(is_met and not self.concurrent)

    def fit(self, solution: Solution) -> Fit:
        """The factor that fits, or the throughput less every overload. Nothing idle is bought."""
        upgrades, load = self.upgrades, solution.load
        needed = needed_by(self.network, upgrades.offer, load / solution.congestion)
        added = upgrades.affordable(np.minimum(solution.added, needed))
        limit = self.limit + upgrades.by_row(added, len(load))
        if self.concurrent:
            is_used = load > 1e-13 * solution.flow * (self.limit == 0)
            return Fit(float((limit[is_used] / load[is_used]).min() if is_used.any() else 0), added)
        return Fit(solution.flow - float(np.maximum(load - limit, 0).sum()), added)


def counted(used: Int32Array | Int64Array, first: Int64Array, rows: int) -> csc_array:
    """The matrix whose column `k` has a 1 for each of the rows `used[first[k]:first[k + 1]]`."""
    entries = np.ones(len(used)), used.astype(np.int32), first.astype(np.int32)
    return csc_array(entries, shape=(rows, len(first) - 1))
