"""Exact amounts: whole units over a scale, and their decimal form."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import inf

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from skewflow_solver.arrays import Int64Array
from skewflow_solver.network import UNLIMITED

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


@dataclass(frozen=True, eq=False)
class Amounts:
    """A column of exact amounts, `units / scale`. A unit may be `UNLIMITED` or `BLANK`.

    Units may be Python's integers, if they need more than 64 bits. The amounts never do.
    """

    units: Int64Array
    scale: int

    @staticmethod
    def of(amounts: Iterable[Decimal], scale: int) -> "Amounts":
        """The column of these amounts, each of which is infinite or a multiple of `1 / scale`."""
        units = [int(Fraction(each) * scale) if each.is_finite() else UNLIMITED for each in amounts]
        return Amounts(np.array(units, np.object_), scale)

    def __getitem__(self, rows: slice) -> "Amounts":
        return Amounts(self.units[rows], self.scale)

    def __len__(self) -> int:
        return len(self.units)

    def text(self, unlimited: str | None) -> pa.Array:
        distinct, place = np.unique(self.units, return_inverse=True)
        special = {UNLIMITED: unlimited, BLANK: None}
        texts = [
            special[units] if units < 0 else decimal_text(units, self.scale)
            for units in distinct.tolist()
        ]
        return pa.array(texts, pa.string()).take(place)


def decimals_of(units: Int64Array, scale: int) -> ObjectArray:
    """`units / scale` as `Decimal`s, infinite where unlimited."""
    distinct, place = np.unique(units, return_inverse=True)
    amounts = [
        Decimal("Infinity") if amount == UNLIMITED else to_decimal(amount, scale)
        for amount in distinct.tolist()
    ]
    return np.array(amounts, np.object_)[place]
