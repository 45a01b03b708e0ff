"""Exact amounts: whole units over a scale, and their decimal form."""

from decimal import Decimal
from fractions import Fraction
from math import inf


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
