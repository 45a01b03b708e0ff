"""A column of exact decimal numbers, as whole units of one scale."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skewflow.network.amounts import Amounts
from skewflow_solver import UNLIMITED, BoolArray, exact_sum


class Numbers(NamedTuple):
    """A column of exact numbers.

    Each is `units / 10**decimals`, or `UNLIMITED`. Units past 64 bits are Python's integers.
    """

    units: NDArray[Any]
    decimals: int

    def total(self) -> int:
        """The sum of the finite units."""
        finite = np.maximum(self.units, 0)
        return int(finite.sum()) if finite.dtype == np.object_ else exact_sum(finite)

    def times(self, other: "Numbers") -> "Numbers":
        """The products, row by row. Zero times no limit is zero."""
        return fewest_decimals(_product(self.units, other.units), self.decimals + other.decimals)

    @property
    def amounts(self) -> Amounts:
        return Amounts(self.units, 10**self.decimals)

    def repeated(self, count: int) -> "Numbers":
        return Numbers(self.units.repeat(count), self.decimals)

    def where(self, chosen: BoolArray, other: "Numbers") -> "Numbers":
        """These numbers in the `chosen` rows, and the `other` ones in the rest."""
        decimals = max(self.decimals, other.decimals)
        units = np.where(chosen, self.finer(decimals), other.finer(decimals))
        return fewest_decimals(units, decimals)

    def finer(self, decimals: int) -> NDArray[Any]:
        """The units at so many places, which are no fewer than there are."""
        if decimals == self.decimals:
            return self.units
        return _product(self.units, np.array([10 ** (decimals - self.decimals)], np.object_))

    def rounded(self, most: int) -> "Numbers":
        """These numbers, rounded down to at most so many places."""
        if self.decimals <= most:
            return self
        divisor = 10 ** (self.decimals - most)
        units = self.units if divisor < 2**63 else self.units.astype(np.object_)
        return fewest_decimals(units // divisor, most)  # UNLIMITED, being -1, stays as it is


def _product(one: NDArray[Any], other: NDArray[Any]) -> NDArray[Any]:
    fits = int(one.max(initial=1)) * int(other.max(initial=1)) < 2**63
    dtype: Any = np.int64 if fits else np.object_
    product = one.astype(dtype) * other.astype(dtype)
    unlimited = ((one == UNLIMITED) | (other == UNLIMITED)) & (product != 0)
    return np.where(unlimited, UNLIMITED, product)


def fewest_decimals(units: NDArray[Any], decimals: int) -> Numbers:
    """The same numbers without the trailing zeros that all of them share."""
    while decimals and not (np.maximum(units, 0) % 10).any():
        units, decimals = units // 10, decimals - 1  # UNLIMITED, being -1, stays as it is
    return Numbers(units, decimals)


def one_number(number: Fraction) -> Numbers:
    """A column of one row. The denominator must have no prime factors but 2 and 5."""
    places = number.denominator.bit_length()
    return fewest_decimals(np.array([int(number * 10**places)], np.object_), places)
