"""A number for each row, as a product of columns and numbers.

Capacities are read so, and so is whatever else an option takes from a column.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.limits import LONGEST_NUMBER
from skewflow.formats.tables.cells import (
    count_besides_digits,
    is_text,
    shown,
    sizes_of,
    text_array,
    text_of,
)
from skewflow.formats.tables.headers import find_column, key_of
from skewflow.formats.tables.marks import DecimalMark, looks_like_number
from skewflow.formats.tables.numbers import NumberError, parse_number
from skewflow.formats.tables.quantities import Quantities, quantity
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.units import converted
from skewflow.formats.tables.words import say_nothing, switches
from skewflow.network.exact import Numbers, one_number
from skewflow_solver import UNLIMITED, BoolArray

_MISSING = pa.array(["NA", "NULL", "\\N"])  # as R and SQL dumps write a missing value
_CONVERTING = r"1(000)+|0?\.(000)*001|1e[+-]?0?(3|6|9|12)"


class Term(NamedTuple):
    """A factor of a product: the cells of `column`, or else the number `text`.

    For a column, `text` is its title. `blank` and `instead` are as in a producer's `Factor`. A
    term that is `signed` is read without its minus sign, which only opens a way. `mark` and
    `heading` stand in for the table's decimal mark, and for the title where that names a unit.
    """

    text: str
    column: int | None = None
    blank: str | None = None
    instead: tuple[int, int] | None = None
    zero_is_unlimited: bool = False
    signed: bool = False
    mark: DecimalMark | None = None
    heading: str | None = None

    @property
    def columns(self) -> tuple[int, ...]:
        return (*([] if self.column is None else [self.column]), *(self.instead or ()))


Formula = tuple[Term, ...]


class Read(NamedTuple):
    """Rows' numbers. `altered` marks those that are not just the first term's cell."""

    numbers: Numbers
    altered: BoolArray


class Product:
    """Reads the formula of the option `keyword` over a table's batches.

    A row with a blank gets the `default`. Without one, it is an error.
    """

    def __init__(self, table: Table, formula: Formula, keyword: str, default: str | None) -> None:
        self._table, self._formula, self._keyword = table, formula, keyword
        self._default = None if default is None else constant(f"default_{keyword}", default)
        self._constants = {t: constant(keyword, t.text) for t in formula if t.column is None}
        self._columns = {
            term: Quantities(term.text, term.mark or table.mark, term.heading, place > 0)
            for place, term in enumerate(formula)
            if term.columns
        }
        self.defaulted = self._unlimited = 0

    @property
    def unit(self) -> str | None:
        """The unit of the one term that has any. A factor such as 1000 converts to another."""
        terms: list[Quantities | Constant] = [*self._columns.values(), *self._constants.values()]
        units = [term.unit for term in terms if term.unit is not None]
        converts = any(re.fullmatch(_CONVERTING, term.text) for term in self._constants)
        return units[0] if len(units) == 1 and not converts else None

    @property
    def unit_of_cells(self) -> str | None:
        """The base unit of the first term, if that is a column whose cells each name a unit."""
        first = self._columns.get(self._formula[0])
        return first.unit if first and first.cells_have_units else None

    def read(self, rows: Rows, live: BoolArray, most: int) -> Read:
        """The numbers, perhaps rounded down to `most` places. Only `live` rows are looked at."""
        cells = {term: self._cells(rows, term, live) for term in self._columns}
        missing = self._missing(rows, cells)
        counted = live & ~missing
        most = most if len(self._formula) == 1 else LONGEST_NUMBER
        factors = [
            self._numbers(rows, term, cells[term], counted, most)
            if term in cells
            else self._constants[term].numbers.repeated(len(rows))
            for term in self._formula
        ]
        altered = ~live
        for numbers in factors[1:]:
            altered |= counted & (numbers.units != 10**numbers.decimals)
        if instead := self._formula[0].instead:
            altered |= self._switched(rows, instead[0])
        product = reduce(Numbers.times, factors)
        if not live.all():
            product = product.times(Numbers(live.astype(np.int64), 0))
        if self._default and missing.any():
            default, _ = converted(*self._default, self.unit, "")
            product = default.where(missing, product)
        return Read(product, altered)

    def notes(self) -> list[str]:
        notes = [note for column in self._columns.values() for note in column.notes()]
        if self._unlimited:
            notes.append(f"Ratings of 0, which mean no limit: {self._unlimited:,}.")
        return notes

    def _cells(self, rows: Rows, term: Term, live: BoolArray) -> pa.Array:
        if term.column is None:
            cells = pa.repeat(term.text, len(rows))
        else:
            cells = text_of(rows.columns[term.column])
        if term.instead:
            switch = self._switched(rows, term.instead[0])
            others = text_of(rows.columns[term.instead[1]])
            cells = pc.if_else(switch & (sizes_of(others) > 0), others, cells)
        if term.signed:
            cells = pc.utf8_ltrim(cells, "-\N{MINUS SIGN}")
        if not live.all():
            cells = pc.if_else(live, cells, "0")
        if count_besides_digits(cells)[1]:
            # A capacity of `NaN` or `none` may be a fault or no limit, so no default stands for it.
            is_blank = (
                pc.is_in(cells, _MISSING) if self._keyword == "capacity" else say_nothing(cells)
            )
            cells = pc.if_else(is_blank, "", cells)
        return cells if term.blank is None else pc.if_else(sizes_of(cells) == 0, term.blank, cells)

    def _switched(self, rows: Rows, column: int) -> BoolArray:
        title = self._table.header[column]
        return switches(rows, column, title, blank=False, advice="Write true or false.")

    def _missing(self, rows: Rows, cells: dict[Term, pa.Array]) -> BoolArray:
        """The rows with a blank in the formula. Raises `InputError` if there is no default."""
        blanks = {term: sizes_of(column) == 0 for term, column in cells.items()}
        missing = reduce(np.logical_or, blanks.values(), np.zeros(len(rows), np.bool_))
        if self._default is None and missing.any():
            row = int(missing.argmax())
            what = self._subject(term := next(term for term in blanks if blanks[term][row]))
            if what.casefold() != term.text.casefold():
                what += f" ({term.text})"
            other_way = f", or pass {flag('default_capacity')}" * (self._keyword == "capacity")
            raise rows.error(row, f"{what} is blank. Fill it in{other_way}.")
        self.defaulted += int(missing.sum())
        return missing

    def _numbers(
        self, rows: Rows, term: Term, cells: pa.Array, counted: BoolArray, most: int
    ) -> Numbers:
        def error(row: int, text: str) -> InputError:
            return rows.error(row, f"{self._subject(term)} {text}")

        cells = cells if counted.all() else pc.if_else(counted, cells, "0")
        typed = not any(is_text(rows.columns[column]) for column in term.columns)
        if not term.zero_is_unlimited:
            return self._columns[term].read(cells, most, error, typed)
        units, decimals = self._columns[term].read(cells, LONGEST_NUMBER, error, typed)
        unlimited = counted & (units == 0)
        self._unlimited += int(unlimited.sum())
        return Numbers(np.where(unlimited, UNLIMITED, units), decimals)

    def _subject(self, term: Term) -> str:
        """What a message calls a term's cell."""
        return "capacity" if self._keyword == "capacity" and term == self._formula[0] else term.text


class Constant(NamedTuple):
    """A number that an option gives, as a column of one row, in its base `unit` if it has one."""

    numbers: Numbers
    unit: str | None


def constant(keyword: str, text: str) -> Constant:
    number, power, unit, _ = quantity(text)
    with suppress(InputError):  # If its mark is in doubt, it is refused below.
        [number] = DecimalMark(None).plain(text_array([number]), InputError).to_pylist()
    try:
        units, decimals = parse_number(number, LONGEST_NUMBER)
    except NumberError as fault:
        raise InputError(f"{flag(keyword)} {shown(text)} {fault}") from None
    numbers = Numbers(np.array([units], np.object_), decimals)
    return Constant(numbers.times(one_number(Fraction(10**power))), unit)


def parse_formula(
    origin: str, header: Sequence[str], given: str, unknown: Callable[[str], str]
) -> list[Term]:
    """The terms that an option gives. Its text is only ever split at `*`, and never evaluated.

    `unknown` gives the message for a term that is neither a column nor a number.
    """
    is_title = given.strip().casefold() in (name.strip().casefold() for name in header)
    terms = []
    for text in map(str.strip, [given] if is_title else given.split("*")):
        if looks_like_number(text) and text not in header:
            terms.append(Term(text))
        elif (column := find_column(origin, header, text)) is not None:
            terms.append(Term(header[column], column))
        elif looks_like_number(quantity(text).number):
            terms.append(Term(text))
        else:
            raise InputError(f"{origin}: {unknown(text)}")
    return terms


def mirrored(term: Term, key: str, header: Sequence[str], *rules: tuple[str, str] | None) -> Term:
    """The term that stands for the one of this `key` on the way back.

    Each of the `rules` is a pattern and its replacement, which turn a key into that of the other.
    """
    keys = list(map(key_of, header))
    for pattern, replacement in filter(None, rules):
        if key and key != (other := re.sub(pattern, replacement, key)) and other in keys:
            return term._replace(text=header[keys.index(other)], column=keys.index(other))
    return term
