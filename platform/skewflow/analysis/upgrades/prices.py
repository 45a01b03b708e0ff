"""What can be bought for a problem: in people's units, and as the solver's `Offer`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import floor, inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skewflow.analysis.upgrades.options import PlanOptions
from skewflow.errors import InputError, flag
from skewflow.formats.column_numbers import edge_limits
from skewflow.formats.edges.states import meeting
from skewflow.network.amounts import exact_decimal
from skewflow.network.changing import Change, changed, groups
from skewflow.network.exact import Numbers
from skewflow.posing.problem import Problem
from skewflow_solver.arrays import BoolArray, Int32Array
from skewflow_solver.network import UNLIMITED
from skewflow_solver.offer import NO_GROUP, Offer


@dataclass(frozen=True, eq=False)
class Market:
    """`group` and `price` are by edge of the network, and `room` is as in the `offer`.

    A `budget` of None is unlimited.
    """

    problem: Problem
    group: Int32Array
    price: Numbers
    room: NDArray[Any]
    budget: Decimal | None

    @cached_property
    def offer(self) -> Offer:
        edges, price = np.flatnonzero(self.group != NO_GROUP), np.zeros(len(self.room), np.object_)
        np.add.at(price, self.group[edges], self.price.units[edges])
        folding = self.problem.folding
        group = self.group if folding is None else self.group[folding.arc_of[0::2]]
        budget = None if self.budget is None else Fraction(self.budget) * self.money_scale
        return Offer(group, price, self.room, budget)

    @property
    def money_scale(self) -> int:
        """How many of the offer's units of money make 1."""
        return int(10 ** (self.price.decimals + self.problem.decimals))

    def by_edge(self, added: Sequence[Fraction | float]) -> dict[int, Decimal]:
        """What each edge gains, if the groups gain so many units of capacity."""
        edges = np.flatnonzero(
            np.isin(self.group, np.flatnonzero(np.array(added, np.object_)))
        ).tolist()
        unit = Fraction(1, 10**self.problem.decimals)
        return {edge: exact_decimal(added[self.group[edge]] * unit) for edge in edges}

    def change(self, added: dict[int, Decimal]) -> Change:
        """These edges' new capacities."""
        network = self.problem.network

        def plus(edge: int, more: Decimal) -> Decimal:
            capacity = Fraction(int(network.capacity[edge]), 10**network.decimals)
            return more if more.is_infinite() else exact_decimal(capacity + Fraction(more))

        return tuple((edge, plus(edge, more)) for edge, more in added.items())

    def widened(self, added: dict[int, Decimal], **options: Any) -> Problem:
        """The problem after these upgrades, and with these other options."""
        problem = self.problem
        network = changed(problem.network, self.change(added))
        return replace(problem, network=network, options=replace(problem.options, **options))


def read_market(
    problem: Problem, options: PlanOptions, where: Sequence[str]
) -> tuple[Market, list[str]]:
    """The market that the network's columns describe, and notes on it.

    The rows that `where` leaves out are not for sale.
    """
    network, price = problem.network, edge_limits(problem.network, options.price, "price")
    is_off = (network.capacity == 0) & ~meeting(network, where)
    first, limited = groups(network, options.both_ways), _limited(problem)
    room = np.full(network.edge_count, inf, np.object_)
    np.minimum.at(room, first[limited], _rooms(problem, options.ceiling)[limited])
    room[first[limited & ((price.units == UNLIMITED) | is_off)]] = 0
    sold = limited & (room[first] > 0)
    if not sold.any():
        raise InputError(
            f"{network.origin}: no edge can be widened. One needs a limited capacity, a price, and "
            f"room under any ceiling. Check {flag('price')} and {flag('ceiling')}."
        )
    firsts, group = np.unique(first[sold], return_inverse=True)
    by_edge = np.full(network.edge_count, NO_GROUP, np.int32)
    by_edge[sold] = group
    budget = options.budget if options.budget is None or options.budget.is_finite() else None
    notes = [f"Edges that can be widened: {sold.sum():,} of {network.edge_count:,}."]
    if new := int((sold & (network.capacity == 0)).sum()):
        notes.append(f"{new:,} of them have no capacity now. To keep one shut, blank its price.")
    return Market(problem, by_edge, price, room[firsts], budget), notes


def market_of(problem: Problem, edges: BoolArray) -> Market:
    """These edges alone can be widened, together and without limit."""
    group = np.where(edges & _limited(problem), 0, NO_GROUP).astype(np.int32)
    return Market(
        problem, group, Numbers(np.ones(len(group), np.int64), 0), np.array([inf], object), None
    )


def _limited(problem: Problem) -> BoolArray:
    """The edges on which more capacity could be of use."""
    return np.asarray((problem.network.capacity != UNLIMITED) & ~problem.shut)


def _rooms(problem: Problem, column: str | None) -> NDArray[Any]:
    """The units of capacity that each edge may gain. For whole amounts, they are whole."""
    network, room = problem.network, np.full(problem.network.edge_count, inf, np.object_)
    if column is not None:
        ceiling, places = edge_limits(network, column, "ceiling")
        capped = ceiling != UNLIMITED
        spare = ceiling * 10**network.decimals - network.capacity.astype(np.object_) * 10**places
        unit = Fraction(10**problem.decimals, 10 ** (places + network.decimals))
        exact = (max(units, 0) * unit for units in spare[capped])
        room[capped] = [*map(floor, exact)] if problem.options.integer else [*exact]
    return room
