"""Decimal text as exact whole units. No float is involved."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.limits import LONGEST_NUMBER, MOST_DECIMALS
from skewflow.formats.tables.cells import count_besides_digits, shown, sizes_of
from skewflow.network.exact import Numbers, fewest_decimals
from skewflow_solver import UNLIMITED

UNLIMITED_WORDS = frozenset({"inf", "+inf", "infinity", "+infinity", "∞", "unlimited"})

_NUMBER = re.compile(r"([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([+-]?\d+))?", re.ASCII)
_PRINTED_FLOAT = r"^\d{1,20}(\.\d{0,30})?([eE][+-]?[0-3]?\d?\d)?$"
_SAFE_DIGITS = 18
_POWERS = 10 ** np.arange(_SAFE_DIGITS + 1)
GIVE_ZERO_OR_MORE = "Give zero or more."


class NumberError(ValueError):
    """A cell is not a number that can be taken.

    Its text completes a sentence that begins with the number, and says how to go on.
    """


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
        raise NumberError(f"is negative. {GIVE_ZERO_OR_MORE}")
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
    if numbers := _short_numbers(cells, most) or _printed_floats(cells, most):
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


def _printed_floats(cells: pa.Array, most: int | None) -> Numbers | None:
    """A column as programs print floats, with exponents and up to 19 significant digits.

    Its cells are mostly all different, so that parsing each in Python would be slow.
    """
    if most is None or not pc.all(pc.match_substring_regex(cells, _PRINTED_FLOAT)).as_py():
        return None
    halves = pc.split_pattern(pc.binary_join_element_wise(pc.ascii_lower(cells), "0", "e"), "e")
    number, exponent = pc.list_element(halves, 0), pc.list_element(halves, 1)
    try:
        digits = pc.replace_substring(number, ".", "").cast(pa.uint64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    point = pc.find_substring(number, ".").to_numpy()
    places = np.where(point < 0, 0, sizes_of(number) - point - 1)
    places = np.where(digits, places - pc.ascii_ltrim(exponent, "+").cast(pa.int32()).to_numpy(), 0)
    decimals = int(places.max(initial=0))
    powers = np.array([10**power for power in range(decimals - places.min() + 1)], np.object_)
    units = digits.astype(np.object_) * powers[decimals - places]
    units, decimals = fewest_decimals(units, decimals).rounded(most)
    return Numbers(units.astype(np.int64) if units.max() < 2**63 else units, decimals)
