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

from skewflow.analysis.upgrades.modules import COLUMN, PriceBySize, read_modules
from skewflow.analysis.upgrades.options import PlanOptions
from skewflow.analysis.upgrades.surviving import LayeredProblem
from skewflow.errors import InputError, explained_by, flag
from skewflow.formats.column_numbers import Taken, derating, edge_ceilings, edge_flags, edge_prices
from skewflow.formats.edges.states import meeting
from skewflow.formats.tables.headers import listed
from skewflow.network.amounts import exact_decimal
from skewflow.network.changing import Change, changed, groups, members_of
from skewflow.network.exact import Numbers, fewest_decimals
from skewflow.network.network import Network
from skewflow.posing.problem import Problem
from skewflow_solver import (
    NO_GROUP,
    UNLIMITED,
    BoolArray,
    Int32Array,
    Modules,
    Offer,
    offer_in_layers,
)

_PRICE_PLACES = 12  # beyond those of a price that is divided


@dataclass(frozen=True, eq=False)
class PriceList:
    """`group` and `price` are by edge of the network, and `room` is as in the `offer`.

    A `budget` of None is unlimited. If capacity is sold in `modules`, those are by edge too, and
    stand in place of `price`. The edges of a group have the same sizes.
    """

    problem: Problem
    group: Int32Array
    price: Numbers
    room: NDArray[Any]
    budget: Decimal | None
    modules: Sequence[PriceBySize] | None = None

    @cached_property
    def offer(self) -> Offer:
        """The offer for the problem's `solved_arrays`."""
        if isinstance(problem := self.problem, LayeredProblem):
            return offer_in_layers(self.own_offer, problem.layers, problem.usable)
        return self.own_offer

    @property
    def gain(self) -> int:
        """The units of capacity of the `offer` that make one of the `own_offer`."""
        return self.problem.usable.numerator if isinstance(self.problem, LayeredProblem) else 1

    @cached_property
    def own_offer(self) -> Offer:
        """The offer for the network by itself, whatever layers the problem has."""
        edges, price = np.flatnonzero(self.group != NO_GROUP), np.zeros(len(self.room), np.object_)
        np.add.at(price, self.group[edges], self.price.units[edges])
        folding = self.problem.folding
        group = self.group if folding is None else self.group[folding.arc_of[0::2]]
        budget = None if self.budget is None else Fraction(self.budget) * self.money_scale
        if self.modules is None:
            return Offer(group, price, self.room, budget)
        modules = self._solver_modules(self.modules)
        price = np.minimum.reduceat(modules.price / modules.size, modules.first)
        return Offer(group, price, self.room, budget, modules)

    def _solver_modules(self, by_edge: Sequence[PriceBySize]) -> Modules:
        kinds = [
            (group, size, sum(by_edge[edge][size] for edge in edges))
            for group, edges in sorted(members_of(self.group).items())
            if group != NO_GROUP
            for size in sorted(by_edge[edges[0]])
        ]
        group, size, price = np.array(kinds, np.object_).T
        size_scale = 10**self.problem.decimals
        return Modules(group.astype(np.int64), size * size_scale, price * self.money_scale)

    @property
    def money_scale(self) -> int:
        """How many of the offer's units of money make 1."""
        return int(10 ** (self.price.decimals + self.problem.decimals))

    def by_edge(self, added: Sequence[Fraction | float]) -> dict[int, Decimal]:
        """What each edge gains, if the groups gain so many units of capacity."""
        gaining = np.flatnonzero(np.array(added, np.object_))
        edges = np.flatnonzero(np.isin(self.group, gaining)).tolist()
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


def read_price_list(problem: Problem, options: PlanOptions) -> PriceList:
    """What the network's columns put on sale. The list's problem has notes on that."""
    network = problem.network
    if options.price is None:
        modules, module_notes = read_modules(network, options.module)
        is_blank = np.array([not each for each in modules])
        price = Taken(Numbers(UNLIMITED * is_blank, 0), module_notes, False, set())
    else:
        modules, price = None, edge_prices(network, options.price)
    ceiling = edge_ceilings(network, options.ceiling or "inf")
    problem, share = problem.paired(price.numbers, ceiling.numbers), derating(network)
    is_fixed, notes = _fixed_edges(network)
    notes += [*price.notes, *ceiling.notes]
    prices, ceilings = price.numbers, ceiling.numbers
    if (price.nominal or ceiling.nominal) and (share.units != 10**share.decimals).any():
        prices = _for_usable_capacity(prices, share) if price.nominal else prices
        ceilings = ceilings.times(share) if ceiling.nominal else ceilings
        by = listed(network.conventions.derating)
        notes.append(f"Columns of prices and ceilings are for nominal capacity, derated by {by}.")
    if network.conventions.extendable and "twin_of" in network.edge_columns and not modules:
        notes.append("A row that makes two edges is paid for as two, which overstates its price.")
    if {COLUMN, "setup_cost", "routing_cost"} <= network.edge_columns.keys():
        notes.append("SNDlib's set-up, routing and pre-installed costs are not counted.")

    first = groups(problem.network, options.both_ways, whole_rows=modules is not None)
    limited = _limited(problem)
    room = np.full(network.edge_count, inf, np.object_)
    np.minimum.at(room, first[limited], _rooms(problem, ceilings)[limited])
    room[first[limited & ((prices.units == UNLIMITED) | is_fixed)]] = 0
    sold = limited & (room[first] > 0)
    if modules is not None:
        modules = _for_groups(modules, np.where(sold, first, NO_GROUP), room / 10**problem.decimals)
        sold &= np.array([*map(bool, modules)])
    if not sold.any():
        with explained_by(notes):
            raise InputError(
                f"{network.origin}: no edge can be widened. One needs a limited capacity, a price, "
                f"and room under any ceiling. Check {flag('module' if modules else 'price')} and "
                f"{flag('ceiling')}."
            )
    firsts, group = np.unique(first[sold], return_inverse=True)
    by_edge = np.full(network.edge_count, NO_GROUP, np.int32)
    by_edge[sold] = group
    notes.append(f"Edges that can be widened: {sold.sum():,} of {network.edge_count:,}.")
    if new := int((sold & (network.capacity == 0)).sum()):
        notes.append(f"{new:,} of them have no capacity now. To keep one shut, blank its price.")
    used = [f"{title!r} is not used" for title in network.conventions.extendable]
    earlier = [note for note in network.notes if not any(words in note for words in used)]
    problem = replace(problem, network=replace(problem.network, notes=(*earlier, *notes)))
    budget = options.budget if options.budget is None or options.budget.is_finite() else None
    return PriceList(problem, by_edge, prices, room[firsts], budget, modules)


def _for_groups(
    modules: Sequence[PriceBySize], first: Int32Array, room: NDArray[Any]
) -> list[PriceBySize]:
    """Of each edge's modules, those that all of its group can have, and that there is room for."""
    kept: list[PriceBySize] = [{} for _ in modules]
    for group, edges in members_of(first).items():
        shared = set.intersection(*(set(modules[edge]) for edge in edges))
        for edge in edges if group != NO_GROUP else ():
            kept[edge] = {size: modules[edge][size] for size in shared if size <= room[group]}
    return kept


def _for_usable_capacity(nominal: Numbers, share: Numbers) -> Numbers:
    """Prices divided by the share that counts. They are rounded up, so that a budget holds."""
    is_priced = (nominal.units != UNLIMITED) & (share.units > 0)
    finer = nominal.units.astype(np.object_) * 10 ** (share.decimals + _PRICE_PLACES)
    units = -(-finer // np.maximum(share.units, 1))
    return fewest_decimals(np.where(is_priced, units, UNLIMITED), nominal.decimals + _PRICE_PLACES)


def _fixed_edges(network: Network) -> tuple[BoolArray, list[str]]:
    """The rows that are off, not extendable or left out by `where`, and a note on the first two."""
    conventions, stays = network.conventions, np.zeros(network.edge_count, np.bool_)
    for column in conventions.switches:
        stays |= ~edge_flags(network, column, blank=True)
    if flags := [edge_flags(network, column, blank=False) for column in conventions.extendable]:
        stays |= ~np.any(flags, axis=0)
    columns = listed([*conventions.switches, *conventions.extendable])
    notes = [f"Edges that stay, for want of a yes in {columns}: {stays.sum():,}."] * bool(
        stays.any()
    )
    return stays | ((network.capacity == 0) & ~meeting(network, conventions.where)), notes


def for_edges_alone(problem: Problem, edges: BoolArray) -> PriceList:
    """These edges alone can be widened, together and without limit."""
    group = np.where(edges & _limited(problem), 0, NO_GROUP).astype(np.int32)
    return PriceList(
        problem, group, Numbers(np.ones(len(group), np.int64), 0), np.array([inf], object), None
    )


def _limited(problem: Problem) -> BoolArray:
    """The edges on which more capacity could be of use."""
    return np.asarray((problem.network.capacity != UNLIMITED) & ~problem.shut)


def _rooms(problem: Problem, ceilings: Numbers) -> NDArray[Any]:
    """The units of capacity that each edge may gain. For whole amounts, they are whole."""
    network, room = problem.network, np.full(problem.network.edge_count, inf, np.object_)
    capped, places = ceilings.units != UNLIMITED, ceilings.decimals
    ceiling, capacity = (u[capped].astype(np.object_) for u in (ceilings.units, network.capacity))
    spare = ceiling * 10**network.decimals - capacity * 10**places
    unit = Fraction(10**problem.decimals, 10 ** (places + network.decimals))
    exact = (max(units, 0) * unit for units in spare)
    room[capped] = [*map(floor, exact)] if problem.options.integer else [*exact]
    return room
