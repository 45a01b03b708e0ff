"""Exact amounts: whole units over a scale, and their decimal form."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from skewflow_solver import UNLIMITED, FloatArray, Int64Array

ObjectArray = NDArray[np.object_]

BLANK = -2


def decimal_text(units: int, scale: int) -> str:
    """`units / scale` in full, where the scale has no prime factors but 2 and 5.

    >>> decimal_text(3, 20), decimal_text(400, 2)
    ('0.15', '200')
    """
    whole, rest = divmod(abs(units), scale)
    sign = "-" if units < 0 else ""
    if not rest:
        return f"{sign}{whole}"
    places = scale.bit_length()
    return f"{sign}{whole}.{rest * 10**places // scale:0{places}d}".rstrip("0")


def to_decimal(units: int, scale: int) -> Decimal:
    """`units / scale`, whatever the precision of the decimal context."""
    return Decimal(decimal_text(units, scale))


def exact_decimal(number: Fraction | float) -> Decimal:
    """A whole number, `inf`, or a fraction whose denominator has no prime factors but 2 and 5."""
    return Decimal("Infinity") if number == inf else to_decimal(*number.as_integer_ratio())


def decimal_at_least(number: Fraction, places: int) -> Decimal:
    """The least decimal of at most `places` places that is not below `number`."""
    scale = 10**places
    return to_decimal(-(-number.numerator * scale // number.denominator), scale)


def without_noise(figures: FloatArray, digits: int) -> FloatArray:
    """Floats rounded to so many digits, so that equal ones tie and a full edge is not over."""
    return np.array([f"{figure:.{digits}g}" for figure in figures.tolist()], np.float64)


@dataclass(frozen=True, eq=False)
class Amounts:
    """A column of exact amounts, `units / scale`. A unit may be `UNLIMITED` or `BLANK`.

    Units may be Python's integers, if they need more than 64 bits. The amounts never do.
    """

    units: Int64Array
    scale: int

    @staticmethod
    def of(amounts: Iterable[Decimal | None]) -> "Amounts":
        cells = list(amounts)
        finite = {cell for cell in cells if cell is not None and cell.is_finite()}
        scale = 10 ** max((max(-int(cell.as_tuple().exponent), 0) for cell in finite), default=0)
        units = {None: BLANK, Decimal("inf"): UNLIMITED}
        units |= {cell: int(Fraction(cell) * scale) for cell in finite}
        return Amounts(np.array([units[cell] for cell in cells], np.object_), scale)

    def __getitem__(self, rows: slice | NDArray[Any]) -> "Amounts":
        return Amounts(self.units[rows], self.scale)

    def __len__(self) -> int:
        return len(self.units)

    def at(self, row: int) -> Decimal:
        """One amount, which is not blank. It is infinite if unlimited."""
        units = int(self.units[row])
        return Decimal("Infinity") if units == UNLIMITED else to_decimal(units, self.scale)

    def decimals(self) -> ObjectArray:
        """The amounts as `Decimal`s, infinite where unlimited and None where blank."""
        return self.converted(partial(to_decimal, scale=self.scale), Decimal("Infinity"))

    def text(self, unlimited: str | None) -> pa.Array:
        texts = self.converted(partial(decimal_text, scale=self.scale), unlimited)
        return pa.array(texts, pa.string())

    def converted(self, convert: Callable[[int], object], unlimited: object) -> ObjectArray:
        """What `convert` makes of each amount's units. It is called once for each amount."""
        distinct, place = np.unique(self.units, return_inverse=True)
        special = {UNLIMITED: unlimited, BLANK: None}
        cells = [special[units] if units < 0 else convert(units) for units in distinct.tolist()]
        return np.array(cells, np.object_)[place]
