"""Decimal commas and grouped digits: finding out which a table uses, and undoing them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Number

import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.tables.cells import cell_text, count_besides_digits, flags_of, shown, sizes_of
from skewflow.formats.tables.numbers import UNLIMITED_WORDS
from skewflow_solver import BoolArray

_GAPS = " '\u00a0\u2009\u202f\u2019"
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    thousands = rf"[1-9]\d{{0,2}}(([{_OTHER[mark]}]\d{{3}})+|([{_GAPS}]\d{{3}})+)"
    lakhs = r"|[1-9]\d?(,\d\d)+,\d{3}" if mark == "." else ""
    return rf"^[+-]?((\d+|{thousands}{lakhs})([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?$"


_PATTERNS = {mark: _pattern(mark) for mark in ".,"}
_ANY_NUMBER = re.compile("|".join(_PATTERNS.values()), re.ASCII)


def looks_like_number(cell: str) -> bool:
    return bool(_ANY_NUMBER.match(cell)) or cell.lower() in UNLIMITED_WORDS


@dataclass(eq=False)
class DecimalMark:
    """A table's decimal mark, or None until a number shows it.

    `1,200` shows nothing, and is refused while the mark is unknown. So is `1.200`, unless a
    point is `usual` in this kind of table.
    """

    mark: str | None = "."
    usual: bool = True

    def plain(self, cells: pa.Array, error: Callable[[int, str], InputError]) -> pa.Array:
        """`cells` with decimal points and no groups. What is not a number is left as it is."""
        points, others = count_besides_digits(cells)
        if not others and (self.mark == "." or not points):
            return cells
        fits = _fits(cells)
        self.mark = self.mark or self._shown_by(cells, fits, error)
        mark = self.mark or "."
        if (stray := fits[_OTHER[mark]] & ~fits[mark]).any():
            row = int(stray.argmax())
            raise error(
                row,
                f"{shown(cells[row].as_py())} is not a number when the decimal mark is {mark!r}. "
                f"Write all numbers one way, or pass {flag('decimal_mark')}.",
            )
        return pc.if_else(fits[mark], _undone(cells, mark), cells)

    def written(self, value: object) -> str:
        """A Python value as a cell. A true number gets the table's mark, to be read right."""
        text = cell_text(value)
        if "." not in text or not isinstance(value, Number):
            return text
        self.mark = self.mark or "."
        return text.replace(".", self.mark)

    def has_commas(self, cells: pa.Array) -> bool:
        """Whether a column surely holds numbers with decimal commas."""
        if self.mark == "." or (self.mark is None and self.usual):
            return False
        fits = _fits(cells)
        blank = sizes_of(cells) == 0
        return bool((fits[","] | blank).all() and (self.mark or not (fits["."] | blank).all()))

    def _shown_by(
        self,
        cells: pa.Array,
        fits: dict[str, BoolArray],
        error: Callable[[int, str], InputError],
    ) -> str | None:
        if (telling := fits["."] != fits[","]).any():
            return "." if fits["."][telling.argmax()] else ","
        either = fits["."] & flags_of(pc.match_substring_regex(cells, "[.,]"))
        doubtful = either & flags_of(pc.match_substring(cells, ",")) if self.usual else either
        if doubtful.any():
            cell = cells[row := int(doubtful.argmax())].as_py()
            raise error(
                row,
                f"{shown(cell)} is ambiguous: its mark may group thousands or start decimals. "
                f"Pass {flag('decimal_mark', '.')} or {flag('decimal_mark', ',')} to say which "
                "starts decimals.",
            )
        return "." if either.any() else None


def with_points(cells: pa.Array) -> pa.Array:
    """`cells` with the numbers that have decimal commas in plain form, before any unit too."""
    is_number = pc.match_substring_regex(cells, _PATTERNS[","].removesuffix("$") + r"\s*[\pL/]*$")
    return pc.if_else(is_number, _undone(cells, ","), cells)


def _fits(cells: pa.Array) -> dict[str, BoolArray]:
    return {mark: flags_of(pc.match_substring_regex(cells, p)) for mark, p in _PATTERNS.items()}


def _undone(cells: pa.Array, mark: str) -> pa.Array:
    ungrouped = pc.replace_substring_regex(cells, f"[{_OTHER[mark]}{_GAPS}]", "")
    return pc.replace_substring(ungrouped, ",", ".")
