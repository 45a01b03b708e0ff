"""A column of amounts as people and programs write them: with units, in lists, in other digits."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.limits import LONGEST_NUMBER
from skewflow.formats.tables.cells import count_besides_digits, flags_of, shown, text_array
from skewflow.formats.tables.marks import DecimalMark, looks_like_number
from skewflow.formats.tables.numbers import UNLIMITED_WORDS, parse_numbers
from skewflow.formats.tables.words import NOTHING
from skewflow.network.exact import Numbers

Error = Callable[[int, str], InputError]

_POWERS = {"": 0, "k": 3, "m": 6, "g": 9, "t": 12, "p": 15}
# A small m is mega only before bits, since nobody counts millibits.
_BASE_UNITS = {
    "B/s": r"([kKMGTP]?)(?:B/s|Bps|(?i:bytes?/s))",
    "bit/s": r"(?i:([kmgtp]?)(?:bps|bits?|(?:b|bits?)/s(?:ec)?))|([kKMGTP])b|(G)b?E",
    "W": r"([kKMGT]?)W",
    "VA": r"([kKMGT]?)VA",
    "A": r"(k?)A",
    "": r"([kKMGTP])",
}
_ORDINARY = r"^([-+]?[\d.,][\d.,' ]*([eE][-+]?\d+)?|inf)$"
_WITH_UNIT = re.compile(r"(.*?[\d.])?\s*([^\W\d_]+3?(?:/[^\W\d_]+)?)")
_HEXADECIMAL = re.compile(r"(?i)\+?0x[\da-f]+\.?[\da-f]*p[+-]?\d{1,3}")
_LIST = re.compile(r"\[(.+)\]|(\d+(?:;\s*\d+)+)")
_OTHER_FORMS = re.compile(r"[\d\uff01-\uff5e]")


class Quantity(NamedTuple):
    """A cell as `number * 10**power` of `unit`, which is None if it has no unit and no prefix."""

    number: str
    power: int = 0
    unit: str | None = None
    from_list: bool = False


def base_unit(text: str) -> tuple[int, str] | None:
    """The power of ten and the base of a known unit. A prefix alone has the base ''.

    >>> base_unit("Gbps"), base_unit("kVA"), base_unit("M"), base_unit("lanes")
    ((9, 'bit/s'), (3, 'VA'), (6, ''), None)
    """
    for base, pattern in _BASE_UNITS.items():
        if found := re.fullmatch(pattern, text):
            return _POWERS["".join(found.groups("")).lower()], base
    return None


def quantity(cell: str, may_be_bare_unit: bool = False) -> Quantity:
    """What a cell says. One that says no amount comes back as it is, for its reader to refuse."""
    if len(cell) > 10 * LONGEST_NUMBER:
        return Quantity(cell)
    text = _OTHER_FORMS.sub(lambda found: _plain_form(found[0]), cell).replace("³", "3")
    if text[:1] in ("'", '"') and text.endswith(text[0]):
        text = text[1:-1].strip()
    if looks_like_number(text):
        return Quantity(text)
    if _HEXADECIMAL.fullmatch(text):
        return Quantity(repr(float.fromhex(text)))
    if found := _LIST.fullmatch(text):
        items = [item.strip(" '\"") for item in re.split("[,;]", found[1] or found[2])]
        items = [item for item in items if item.lower() not in NOTHING]
        if items and all(re.fullmatch(r"\d+(\.\d*)?([eE][+-]?\d{1,3})?", item) for item in items):
            return Quantity(min(items, key=Decimal), from_list=True)
    if found := _WITH_UNIT.fullmatch(text):
        number, known = found[1] or ("1" if may_be_bare_unit else ""), base_unit(found[2])
        is_word = found[2].lower() != "e" and re.sub("[3/]", "", found[2]).isalpha()
        if looks_like_number(number) and (known or (found[1] and is_word)):
            return Quantity(number, *(known or (0, found[2])))
    return Quantity(cell)


def _plain_form(character: str) -> str:
    """A digit of any script, or a full-width character, in ASCII."""
    if character.isdecimal():
        return str(unicodedata.decimal(character))
    return unicodedata.normalize("NFKC", character)


class Quantities:
    """Reads one column's batches in its base unit, and checks that its cells agree on the unit.

    A column that only multiplies another may hold bare units, such as `Gbps`.
    """

    def __init__(self, title: str, mark: DecimalMark, multiplies: bool = False) -> None:
        self._title, self._mark, self._multiplies = title, mark, multiplies
        self._examples: dict[str | None, str] = {}  # a cell for each unit
        self._lists = 0

    def read(self, cells: pa.Array, most: int | None, error: Error, typed: bool = False) -> Numbers:
        """The numbers in `cells`, none blank. `typed` cells were numbers, so they have points."""
        written, units, powers = cells, [None], None
        unit_of_row = np.zeros(len(cells), np.intp)
        if count_besides_digits(cells)[1] and len(odd := _unusual(cells)):
            encoded = pc.dictionary_encode(cells.take(odd))
            found = [quantity(cell, self._multiplies) for cell in encoded.dictionary.to_pylist()]
            numbers, own_powers, own_units, lists = zip(*found, strict=True)
            which = encoded.indices.to_numpy()
            order = np.arange(len(cells))
            order[odd] = len(cells) + which
            cells = pa.concat_arrays([cells, text_array(numbers)]).take(order)
            units = list(dict.fromkeys([None, *own_units]))
            unit_of_row[odd] = np.array([*map(units.index, own_units)])[which]
            powers = np.zeros(len(cells), np.int64)
            powers[odd] = np.array(own_powers)[which]
            self._lists += int(np.array(lists)[which].sum())
        cells = cells if typed else self._mark.plain(cells, error)
        read = parse_numbers(cells, most if powers is None else LONGEST_NUMBER, error)
        has_amount = read.units > 0  # 0 and inf are the same in any unit
        for index, unit in enumerate(units):
            if (rows := has_amount & (unit_of_row == index)).any():
                self._agree(unit, written[row := int(rows.argmax())].as_py(), row, error)
        return read if powers is None else read.times(Numbers(10**powers, 0))

    def notes(self) -> list[str]:
        notes = []
        if units := sorted(unit for unit in self._examples if unit is not None):
            unit = units[-1] or "units with no prefix"
            example = shown(self._examples[units[-1]])
            notes.append(f"{self._title!r} has cells such as {example}, and is read in {unit}.")
        if self._lists:
            notes.append(f"Lists in {self._title!r}, of which the least holds: {self._lists:,}.")
        return notes

    def _agree(self, unit: str | None, cell: str, row: int, error: Error) -> None:
        for other, example in self._examples.items():
            pair = {unit, other}
            if len(pair) > 1 and not ("" in pair and pair <= _BASE_UNITS.keys()):
                raise error(
                    row,
                    f"{shown(cell)} is not in the same unit as {shown(example)}. Give all cells "
                    "one base unit, as 10 Gbps and 400 Mbps have, or write none of them a unit.",
                )
        self._examples.setdefault(unit, cell)


def _unusual(cells: pa.Array) -> np.ndarray:
    """The rows whose cells are more than a number in ASCII."""
    ordinary = pc.or_(
        pc.match_substring_regex(cells, _ORDINARY), pc.is_in(cells, text_array([*UNLIMITED_WORDS]))
    )
    return np.flatnonzero(~flags_of(ordinary))
