"""Each row's capacity, from the cells and numbers of its formula, or else the default."""

from functools import partial, reduce
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.edges.formulas import Formula, Term
from skewflow.formats.limits import LONGEST_NUMBER
from skewflow.formats.tables.cells import (
    bytes_of,
    flags_of,
    is_text,
    shown,
    sizes_of,
    text_array,
    text_of,
)
from skewflow.formats.tables.numbers import NumberError, parse_number
from skewflow.formats.tables.quantities import Quantities, quantity
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.words import switches
from skewflow.network.exact import Numbers, fewest_decimals
from skewflow_solver.arrays import BoolArray
from skewflow_solver.network import UNLIMITED

_BLANKS = ("NA", "NULL", "\\N")  # as R and SQL dumps write a missing value


class Read(NamedTuple):
    """Rows' capacities. `altered` marks those that are not just the first term's cell."""

    numbers: Numbers
    altered: BoolArray


class Capacities:
    """Reads one formula over a table's batches."""

    def __init__(self, table: Table, formula: Formula, default: str | None) -> None:
        self._table, self._formula, self._default_text = table, formula, default
        self._default = None if default is None else constant("default_capacity", default)
        self._constants = {t: constant("capacity", t.text) for t in formula if t.column is None}
        self._columns = {
            term: Quantities(term.text, table.mark, multiplies=place > 0)
            for place, term in enumerate(formula)
            if term.columns
        }
        self._defaulted = self._unlimited = 0

    def read(self, rows: Rows, live: BoolArray, most: int) -> Read:
        """The capacities, perhaps rounded down to `most` places. Only `live` rows are looked at."""
        cells = {term: self._cells(rows, term, live) for term in self._columns}
        missing = self._missing(rows, cells)
        counted = live & ~missing
        most = most if len(self._formula) == 1 else LONGEST_NUMBER
        factors = [
            self._numbers(rows, term, cells[term], counted, most)
            if term in cells
            else _repeated(self._constants[term], len(rows))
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
            decimals = max(product.decimals, self._default.decimals)
            units = np.where(missing, self._default.finer(decimals), product.finer(decimals))
            product = fewest_decimals(units, decimals)
        return Read(product, altered)

    def notes(self) -> list[str]:
        notes = [note for column in self._columns.values() for note in column.notes()]
        if self._unlimited:
            notes.append(f"Ratings of 0, which mean no limit: {self._unlimited:,}.")
        if self._defaulted:
            notes.append(f"Blank capacities taken as {self._default_text}: {self._defaulted:,}.")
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
        if (bytes_of(cells) == ord("N")).any():
            cells = pc.if_else(flags_of(pc.is_in(cells, text_array(_BLANKS))), "", cells)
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
            if what != term.text.casefold() and term == self._formula[0]:
                what = f"capacity ({term.text})"
            raise rows.error(
                row, f"{what} is blank. Fill it in, or pass {flag('default_capacity')}."
            )
        self._defaulted += int(missing.sum())
        return missing

    def _numbers(
        self, rows: Rows, term: Term, cells: pa.Array, counted: BoolArray, most: int
    ) -> Numbers:
        cells = cells if counted.all() else pc.if_else(counted, cells, "0")
        typed = not any(is_text(rows.columns[column]) for column in term.columns)
        error = partial(_error, rows, self._subject(term))
        if not term.zero_is_unlimited:
            return self._columns[term].read(cells, most, error, typed)
        units, decimals = self._columns[term].read(cells, LONGEST_NUMBER, error, typed)
        unlimited = counted & (units == 0)
        self._unlimited += int(unlimited.sum())
        return Numbers(np.where(unlimited, UNLIMITED, units), decimals)

    def _subject(self, term: Term) -> str:
        """What a message calls a term's cell."""
        return "capacity" if term == self._formula[0] else term.text


def constant(keyword: str, text: str) -> Numbers:
    """A number that an option gives, as a column of one row."""
    number, power, *_ = quantity(text)
    try:
        units, decimals = parse_number(number if power else text, LONGEST_NUMBER)
    except NumberError as fault:
        raise InputError(f"{flag(keyword)} {shown(text)} {fault}") from None
    return Numbers(np.array([units], np.object_), decimals).times(Numbers(np.array([10**power]), 0))


def _repeated(number: Numbers, count: int) -> Numbers:
    return Numbers(number.units.repeat(count), number.decimals)


def _error(rows: Rows, what: str, row: int, text: str) -> InputError:
    return rows.error(row, f"{what} {text}")
