"""Decimal text as exact whole units. No float is involved."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from skewflow.errors import InputError
from skewflow.formats.cells import count_besides_digits, shown, sizes_of
from skewflow.formats.limits import LONGEST_NUMBER, MOST_DECIMALS
from skewflow_solver.network import UNLIMITED, exact_sum

UNLIMITED_WORDS = frozenset({"inf", "+inf", "infinity", "+infinity", "∞", "unlimited"})

_NUMBER = re.compile(r"([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([+-]?\d+))?", re.ASCII)
_SAFE_DIGITS = 18
_POWERS = 10 ** np.arange(_SAFE_DIGITS + 1)


class NumberError(ValueError):
    """A cell is not a number that can be taken.

    Its text completes a sentence that begins with the number, and says how to go on.
    """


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


def parse_number(text: str, most: int | None = None) -> tuple[int, int]:
    """The units and fewest decimals of `text`, rounded down to `most` places if that is given.

    >>> parse_number("2.50"), parse_number("1e3"), parse_number("0.129", 2)
    ((25, 1), (1000, 0), (12, 2))
    """
    if text.lower() in UNLIMITED_WORDS:
        return UNLIMITED, 0
    if len(text) > LONGEST_NUMBER or not (parts := _NUMBER.fullmatch(text)):
        raise NumberError("is not a number. Write digits, or inf for no limit.")
    sign, whole, fraction, exponent = parts.groups()
    units, places = int(whole + fraction), len(fraction) - int(exponent or 0)
    if not units:
        return 0, 0
    if sign == "-":
        raise NumberError("is negative. Give zero or more.")
    if places < -LONGEST_NUMBER:
        raise NumberError("is too large. Write inf for no limit.")
    if places < 0:
        return units * 10**-places, 0
    if most is not None and places > most:
        units, places = units // 10 ** min(places - most, LONGEST_NUMBER), most
    while places and units % 10 == 0:
        units, places = units // 10, places - 1
    if most is None and places > MOST_DECIMALS:
        raise NumberError(f"has more decimal places than the limit of {MOST_DECIMALS}. Round it.")
    return units, places


def parse_numbers(
    cells: pa.Array, most: int | None, error: Callable[[int, str], InputError]
) -> Numbers:
    """`parse_number` for a column, at one scale. `error` makes the error for a bad row."""
    if numbers := _short_numbers(cells, most):
        return numbers
    encoded = pc.dictionary_encode(cells)
    rows, parsed = encoded.indices.to_numpy(), []
    for index, text in enumerate(encoded.dictionary.to_pylist()):
        try:
            parsed.append(parse_number(text, most))
        except NumberError as fault:
            raise error(int(np.argmax(rows == index)), f"{shown(text)} {fault}") from None
    decimals = max(places for _, places in parsed)
    scaled = [n if n == UNLIMITED else n * 10 ** (decimals - places) for n, places in parsed]
    return Numbers(
        np.array(scaled, np.int64 if max(scaled) < 2**63 else np.object_)[rows], decimals
    )


def _short_numbers(cells: pa.Array, most: int | None) -> Numbers | None:
    """The usual column, of digits and perhaps a point, without a step in Python for each cell."""
    sizes, (points, others) = sizes_of(cells), count_besides_digits(cells)
    if others or not sizes.all():
        return None
    if not points:
        return (
            Numbers(cells.cast(pa.int64()).to_numpy(), 0) if sizes.max() <= _SAFE_DIGITS else None
        )
    if most is not None and most < sizes.max():
        cells = pc.replace_substring_regex(cells, rf"^(\d*\.\d{{{most}}})\d+$", r"\1")
    point = pc.find_substring(cells, ".").to_numpy()
    digits = pc.replace_substring(cells, ".", "", max_replacements=1)
    sizes = sizes_of(digits)
    places = np.where(point < 0, 0, sizes - point)
    decimals = int(places.max())
    if not sizes.all() or any(count_besides_digits(digits)):
        return None
    if (sizes - places).max() + decimals > _SAFE_DIGITS:
        return None
    return fewest_decimals(
        digits.cast(pa.int64()).to_numpy() * _POWERS[decimals - places], decimals
    )


def fewest_decimals(units: NDArray[Any], decimals: int) -> Numbers:
    """The same numbers without the trailing zeros that all of them share."""
    while decimals and not (np.maximum(units, 0) % 10).any():
        units, decimals = units // 10, decimals - 1  # UNLIMITED, being -1, stays as it is
    return Numbers(units, decimals)
