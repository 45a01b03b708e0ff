"""The integer program for the numbers of modules, n, under the inequalities at hand:

    minimise    price @ n
    subject to  own + length @ added >= factor * need     for each metric inequality
                added <= room                              for each ceiling

A group's `added` is the sum of size times n. Each inequality also stands in stronger forms, which
hold for whole numbers only: its *mixed-integer rounding* by each size (Magnanti and others, 1995).
"""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor, gcd, inf, lcm
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, vstack

from skewflow_solver.core.offer import Offer
from skewflow_solver.program.highs import LinearProgram, loaded, run_whole
from skewflow_solver.program.sizing.metric import NOISE, Inequality
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, FloatTable, Int64Array

_MOST_DIVISORS, _MOST_COMPARED = 3, 100
_LEAST_FRACTION = 1e-4  # of a module; rounding a smaller one up would spoil the program's scale
_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")  # none is worth its time
_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    **{f"mip_heuristic_run_{name}": False for name in _HEURISTICS},
}
# A part of the program is solved three times as quickly with few cuts, and all of it with many.
_FOR_A_PART = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 10,
    "mip_lp_age_limit": 2,
}


class Counted(NamedTuple):
    """The cheapest `counts` found, if any, and a `bound` on the price of any that there are."""

    counts: Int64Array | None
    bound: float


class Counts:
    """The program for an offer's kinds of module. Every price is a whole number of `coin`s."""

    def __init__(self, offer: Offer) -> None:
        modules = offer.modules
        assert modules is not None
        self._modules, self.group, self.spent = modules, modules.group, modules.spent
        self.coin = _common_measure(modules.price) or Fraction(1)
        self.size, self.price = modules.size.astype(np.float64), modules.price.astype(np.float64)
        self._exact_room, self._grain = offer.room, _common_measure(modules.size)
        rooms = (room if room == inf else room - room % self._grain for room in offer.room)
        self._room = np.fromiter(rooms, np.float64)
        self._kinds = np.split(np.arange(len(self.size)), modules.first[1:])
        self._useful = np.zeros(len(self.size), np.bool_)  # the kinds that smaller ones do not beat
        for kind in np.lexsort((self.size, self.group)).tolist():
            # Under a ceiling, more capacity for the price is not always better.
            size, has_ceiling = self.size[kind], self._room[self.group[kind]] < inf
            price, _ = self._cheapest_mix(self.group[kind], size, size if has_ceiling else inf)
            self._useful[kind] = price > self.price[kind]
        self._most = np.concatenate([*map(self._most_needed, self._kinds)])
        self._inequalities: list[Inequality] = []

    def _most_needed(self, kinds: Int64Array) -> FloatArray:
        """For each of a group's kinds, the count beyond which its best value is as cheap."""
        size, price = self.size[kinds], self.price[kinds]
        best = np.lexsort((-size, price / size, ~self._useful[kinds]))[0]
        count = np.arange(1, _MOST_COMPARED)[:, np.newaxis]
        instead = np.ceil(count * size / size[best])
        is_beaten = (instead * price[best] <= count * price) & (np.arange(len(kinds)) != best)
        if self._room[self.group[kinds[0]]] < inf:
            is_beaten &= instead * size[best] == count * size
        return np.where(is_beaten.any(axis=0), is_beaten.argmax(axis=0), inf)

    def added(self, counts: Int64Array) -> FloatArray:
        return np.bincount(self.group, counts * self.size).astype(np.float64)

    def trimmed(self, counts: Int64Array, needed: FloatArray) -> Int64Array:
        """The counts less any modules that are beyond what each group needs."""
        counts, spare = counts.copy(), self.added(counts) - needed
        for kind in np.flatnonzero((counts > 0) & (spare[self.group] >= self.size)).tolist():
            idle = min(counts[kind], int(spare[self.group[kind]] // self.size[kind]))
            counts[kind] -= idle
            spare[self.group[kind]] -= idle * self.size[kind]
        return counts

    def rounded_up(self, needed: FloatArray) -> Int64Array:
        """Cheap modules for what each group needs. One whose ceiling is in the way gets none."""
        counts = np.zeros(len(self.size), np.int64)
        for group in np.flatnonzero(needed > 0).tolist():
            for kind, count in self._cheapest_mix(group, needed[group], self._room[group])[1]:
                counts[kind] += count
        return counts

    def _cheapest_mix(
        self, group: int, needed: float, room: float
    ) -> tuple[float, list[tuple[int, int]]]:
        """The price and the counts of as many of one kind as fit, and the rest in another."""
        kinds, size, price = self._kinds[group], self.size, self.price
        best: tuple[float, list[tuple[int, int]]] = inf, []
        for one in kinds[self._useful[kinds]].tolist():
            bulk = floor(needed / size[one])
            for other in kinds[self._useful[kinds]].tolist():
                rest = max(ceil((needed * (1 - NOISE) - bulk * size[one]) / size[other]), 0)
                if bulk * size[one] + rest * size[other] <= room:
                    spent = bulk * price[one] + rest * price[other]
                    best = min(best, (spent, [(one, bulk), (other, rest)]))
        return best

    def learn(self, inequalities: Sequence[Inequality]) -> None:
        self._inequalities += inequalities

    def cheapest(
        self, least: Int64Array, free: BoolArray, factor: float, most: Fraction | float, nodes: int
    ) -> Counted:
        """The `least` counts with more of the `free` kinds, for at `most` this price in all.

        Branch and bound has so many `nodes`.
        """
        most_price = inf if most == inf else float((most // self.coin + Fraction(1, 2)) * self.coin)
        options = (
            _OPTIONS | {"mip_max_nodes": min(nodes, 2**30)} | ({} if free.all() else _FOR_A_PART)
        )
        free, spent = free & self._useful, float((self.price * least).sum())
        rows, low = self._rows(least, free, factor)
        if not (len(low) and rows.any(axis=1).all()) or spent > most_price:
            is_enough = not len(low) and spent <= most_price
            return Counted(least, spent) if is_enough else Counted(None, inf)
        unit = self.price[free].mean() or 1.0
        cost, count = self.price[free] / unit, int(free.sum())
        room = (self._room - self.added(least)) / float(self._grain)
        cells = self.size[free] / float(self._grain), (self.group[free], np.arange(count))
        ceilings = csc_array(cells, (len(room), count))[np.flatnonzero(room < inf)]
        high = np.rint(room[room < inf])
        enough = np.divide(low[:, None], rows, 0 * rows, where=rows > 0).max(axis=0)
        program = LinearProgram(
            cost=cost,
            upper=np.minimum(np.ceil(enough), np.maximum(self._most - least, 0)[free]),
            matrix=vstack([csc_array(rows), ceilings], format="csc"),
            low=np.append(low, np.full(len(high), -inf)),
            high=np.append(np.full(len(low), inf), high),
        )
        more, bound = _solved(program, (most_price - spent) / unit, options)
        counts = least.copy()
        counts[free] += 0 if more is None else more
        is_within = (
            self.spent(counts) <= most and (self._modules.added(counts) <= self._exact_room).all()
        )
        return Counted(counts if more is not None and is_within else None, spent + bound * unit)

    def _rows(
        self, least: Int64Array, free: BoolArray, factor: float
    ) -> tuple[FloatTable, FloatArray]:
        """The rows `rows @ n >= low` for the free kinds, in units of the sizes' common measure."""
        if not self._inequalities:
            return np.zeros((0, 0)), np.zeros(0)
        length, own, need = map(np.array, zip(*self._inequalities, strict=True))
        lack = factor * need * (1 - NOISE) - own - (length * self.added(least)).sum(axis=1)
        order = np.argsort(-lack, kind="stable")[: (lack > 0).sum()]
        length, strongest = np.unique(length[order][:, self.group[free]], axis=0, return_index=True)
        size = np.rint(self.size[free] / float(self._grain))
        common = np.maximum(np.gcd.reduce(length, axis=1), 1)
        low = np.ceil(lack[order][strongest] / float(self._grain) / common)
        rows = np.minimum(length / common[:, None] * size, low[:, None])
        sizes, frequency = np.unique(size[size > 1], return_counts=True)
        forms = [_rounded(rows, low, by) for by in sizes[np.argsort(-frequency)[:_MOST_DIVISORS]]]
        all_rows, all_low = zip((rows, low), *forms, strict=True)
        return np.vstack(all_rows), np.concatenate(all_low)


def _solved(program: LinearProgram, cutoff: float, options: dict[str, Any]) -> Counted:
    """The best whole point of those up to the `cutoff`. The bound is infinite if there is none."""
    options = options | {"objective_bound": float(cutoff)}
    if (highs := loaded(program, options, whole=True)) is None:
        return Counted(None, 0)
    is_complete, point = run_whole(highs)
    info = highs.getInfo()
    bound = min(max(info.mip_dual_bound, 0), cutoff) if info.valid else 0
    if point is not None and info.objective_function_value <= cutoff:
        return Counted(np.rint(point).astype(np.int64), bound)
    return Counted(None, inf if is_complete else bound)


def _rounded(rows: FloatTable, low: FloatArray, divisor: float) -> tuple[FloatTable, FloatArray]:
    """The mixed-integer roundings of the rows over this divisor."""
    is_useful = low % divisor > _LEAST_FRACTION * divisor
    whole, part = np.divmod(rows[is_useful], divisor)
    fraction = low[is_useful, None] % divisor
    return whole + np.minimum(part / fraction, 1), np.ceil(low[is_useful] / divisor)


def _common_measure(numbers: NDArray[Any]) -> Fraction:
    """The largest number of which all these exact ones are whole multiples."""
    above, below = zip(*(number.as_integer_ratio() for number in set(numbers)), strict=True)
    return Fraction(gcd(*above), lcm(*below))
