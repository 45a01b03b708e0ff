"""A column of amounts as people and programs write them: with units, in lists, in other digits."""

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.limits import LONGEST_NUMBER
from skewflow.formats.tables.cells import count_besides_digits, flags_of, shown, text_array
from skewflow.formats.tables.marks import DecimalMark, looks_like_number
from skewflow.formats.tables.numbers import UNLIMITED_WORDS, parse_numbers
from skewflow.formats.tables.units import BASE_UNITS, base_unit, conversion, unit_in
from skewflow.formats.tables.words import NOTHING
from skewflow.network.exact import Numbers

Error = Callable[[int, str], InputError]

_ORDINARY = r"^([-+]?[\d.,][\d.,' ]*([eE][-+]?\d+)?|inf)$"
_WITH_UNIT = re.compile(r"(.*?[\d.])?\s*([^\W\d_]+3?(?:/[^\W\d_]+)?)")
_HEXADECIMAL = re.compile(r"(?i)\+?0x[\da-f]+\.?[\da-f]*p[+-]?\d{1,3}")
_LIST = re.compile(r"\[(.+)\]|(\d+(?:;\s*\d+)+)")
_NOISE = r"(?i)^-(0?[.,]0{6}\d+|\d([.,]\d*)?e-0*([7-9]|[1-9]\d+))$"  # under a millionth
_OTHER_FORMS = re.compile(r"[\d\uff01-\uff5e]")


class Quantity(NamedTuple):
    """A cell as `number * 10**power` of `unit`, which is None if it has no unit and no prefix."""

    number: str
    power: int = 0
    unit: str | None = None
    from_list: bool = False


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
    """Reads one column's batches in one unit, and checks that its cells agree on that.

    A number with no unit is in that of the `heading`, which by default is the title. If the first
    rows have such numbers, the column is read in that unit, and otherwise in its cells' base unit.
    A column that only `multiplies` another may hold bare units, such as `Gbps`.
    """

    def __init__(
        self, title: str, mark: DecimalMark, heading: str | None = None, multiplies: bool = False
    ) -> None:
        self._title, self._mark, self._multiplies = title, mark, multiplies
        self._stated = unit_in(f"({heading})") or unit_in(heading or "") or unit_in(title)
        self._keeps_stated: bool | None = None  # until a row has an amount
        self._examples: dict[str | None, str] = {}  # a cell for each unit
        self._lists = self._noise = 0

    @property
    def unit(self) -> str | None:
        """The unit of the numbers that were read. It is '' for cells with a prefix alone."""
        own = max(filter(None, self._examples), default="" if "" in self._examples else None)
        if own == "" and conversion("", self._stated):
            own = "bit/s"
        return self._stated if self._keeps_stated or (self._stated and not own) else own

    @property
    def cells_have_units(self) -> bool:
        return not self._keeps_stated and any(unit is not None for unit in self._examples)

    def read(self, cells: pa.Array, most: int | None, error: Error, typed: bool = False) -> Numbers:
        """The numbers in `cells`, none blank. `typed` cells were numbers, so they have points."""
        written, units, powers = cells, [None], None
        unit_of_row = np.zeros(len(cells), np.intp)
        if count_besides_digits(cells)[1]:
            cells = self._without_noise(cells)
            if len(odd := _unusual(cells)):
                cells, units, unit_of_row, powers = self._taken_apart(cells, odd)
        cells = cells if typed else self._mark.plain(cells, error)
        is_plain = powers is None and self._keeps_stated is not False
        read = parse_numbers(cells, most if is_plain else LONGEST_NUMBER, error)
        has_amount = read.units > 0  # 0 and inf are the same in any unit
        in_unit = (has_amount & (unit_of_row == index) for index in range(len(units)))
        for row in sorted(int(rows.argmax()) for rows in in_unit if rows.any()):
            self._agree(units[unit_of_row[row]], written[row].as_py(), row, error)
        if self._stated and self._keeps_stated is None and self._examples:
            self._keeps_stated = None in self._examples
        if is_plain:
            return read
        stated_power, _ = base_unit(self._stated or "") or (0, "")
        powers = np.where(unit_of_row == 0, stated_power, 0 if powers is None else powers)
        return read.times(Numbers(10**powers, stated_power if self._keeps_stated else 0))

    def notes(self) -> list[str]:
        notes = []
        if units := sorted(unit for unit in self._examples if unit is not None):
            unit = self.unit or "units with no prefix"
            example = shown(self._examples[units[-1]])
            notes.append(f"{self._title!r} has cells such as {example}, and is read in {unit}.")
        if self._lists:
            notes.append(f"Lists in {self._title!r}, of which the least holds: {self._lists:,}.")
        if self._noise:
            notes.append(f"Noise below zero in {self._title!r}, taken as 0: {self._noise:,}.")
        return notes

    def _without_noise(self, cells: pa.Array) -> pa.Array:
        """A solver writes zero as the likes of -3e-13."""
        is_noise = flags_of(pc.match_substring_regex(cells, _NOISE))
        self._noise += int(is_noise.sum())
        return pc.if_else(is_noise, "0", cells)

    def _taken_apart(
        self, cells: pa.Array, odd: np.ndarray
    ) -> tuple[pa.Array, list[Any], np.ndarray, np.ndarray]:
        """The cells' numbers, their different units, and each row's unit and power of ten."""
        encoded = pc.dictionary_encode(cells.take(odd))
        found = [quantity(cell, self._multiplies) for cell in encoded.dictionary.to_pylist()]
        numbers, own_powers, own_units, lists = zip(*found, strict=True)
        which = encoded.indices.to_numpy()
        order = np.arange(len(cells))
        order[odd] = len(cells) + which
        units = list(dict.fromkeys([None, *own_units]))
        unit_of_row, powers = np.zeros((2, len(cells)), np.int64)
        unit_of_row[odd] = np.array([*map(units.index, own_units)])[which]
        powers[odd] = np.array(own_powers)[which]
        self._lists += int(np.array(lists)[which].sum())
        return (
            pa.concat_arrays([cells, text_array(numbers)]).take(order),
            units,
            unit_of_row,
            powers,
        )

    def _agree(self, unit: str | None, cell: str, row: int, error: Error) -> None:
        _, stated = base_unit(self._stated or "") or (0, self._stated)
        for other, example in self._examples.items():
            pair = {stated if each is None else each for each in (unit, other)}
            may_lack_base = {"", "bit/s"} if None in (unit, other) else BASE_UNITS.keys()
            if len(pair) > 1 and not ("" in pair and pair <= may_lack_base):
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
