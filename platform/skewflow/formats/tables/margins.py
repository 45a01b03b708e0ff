"""The rows at a table's margins that hold no data: units under the header, and totals last."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain, islice

import numpy as np
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.tables.cells import shown, text_of
from skewflow.formats.tables.headers import first_with, key_of
from skewflow.formats.tables.marks import looks_like_number
from skewflow.formats.tables.quantities import quantity
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.units import RATE, base_unit
from skewflow.formats.tables.words import TOTALS
from skewflow.network.exact import Numbers
from skewflow.network.spelling import listing

Totals = Callable[[Rows], tuple[Numbers, Fraction] | None]

UNIT_KEYS = ("unit", "units")

_NO_UNIT = re.compile(r"[\[(]?[-\u2013\u2014]*[\])]?")


class Margins:
    """Reads a list of edges or demands, less a first row of units and a last row of totals.

    `ends` are the columns of the two nodes, and `amounts` that of the capacity or demand. `units`
    has the units that the table states, by column, and `first` is the first rows that hold data.
    """

    def __init__(self, table: Table, first: Rows, ends: Sequence[int], amounts: int | None) -> None:
        self._table, self._ends = table, ends
        note = _units_note(first, ends, amounts) if table.header_is_a_row else None
        self.notes = [note] if note else []
        self.units = dict(enumerate(first.cells_at(0))) if note else {}
        self.first = first.taken(np.arange(1, len(first))) if note else first
        self.unit_column = None if amounts is None else unit_column(table.header, amounts)
        if amounts is not None and self.unit_column is not None:
            stated = pc.unique(text_of(self.first.columns[self.unit_column])).to_pylist()
            self.units |= {amounts: stated[0]} if len(stated) == 1 else {}

    def rows(self, totals: Totals, what: str) -> Iterator[Rows]:
        """The rows that hold data. The very last may hold totals if it lacks an end.

        `totals` gives its amount and the sum of those above it, where they can be compared. `what`
        they are is for a message, such as `capacities`.
        """
        last = None
        for rows in filter(len, chain([self.first], islice(self._table.batches, 1, None))):
            if last:
                yield last
            last = None
            if not all(text_of(rows.columns[end][-1:])[0].as_py() for end in self._ends):
                last, rows = (
                    rows.taken(np.array([len(rows) - 1])),
                    rows.taken(np.arange(len(rows) - 1)),
                )
            if len(rows):
                yield rows
        if last and self._holds_totals(last, totals, what):
            self.notes.append(f"{last.place(0)}: left out as a row of totals.")
        elif last:
            yield last

    def _holds_totals(self, last: Rows, totals: Totals, what: str) -> bool:
        cells, compared = last.cells_at(0), None
        says_so = any(key_of(word) in TOTALS for cell in cells for word in cell.split()[:2])
        if says_so or not any(cells[end] for end in self._ends):
            with suppress(InputError):
                compared = totals(last)
        if compared is None:
            return says_so
        stated, found = compared
        unit = Fraction(1, 10**stated.decimals)  # A total may be shown rounded.
        is_sum = abs(int(stated.units[0]) * unit - found) <= max(unit / 2, found / 1000)
        if says_so and not is_sum:
            raise InputError(
                f"{last.place(0)}: this total is not the sum of the {what} above it, which is "
                f"{float(found):g}. Check that no rows are missing, and delete it."
            )
        return is_sum


def unit_column(header: Sequence[str], amounts: int) -> int | None:
    """The column that gives each row's unit for the `amounts`, such as `unit` or `speed_unit`."""
    keys = [key_of(title).removeprefix(key_of(header[amounts])) for title in header]
    return first_with(keys, UNIT_KEYS)


def _units_note(first: Rows, ends: Sequence[int], amounts: int | None) -> str | None:
    """If the first row gives the columns' units, a note that it is left out."""
    cells = first.cells_at(0)
    if any(looks_like_number(quantity(cell).number) for cell in cells):
        return None
    amount = "" if amounts is None else cells[amounts]
    names = [cells[end] for end in ends]
    if not all(map(_NO_UNIT.fullmatch, names)):
        # Such as `text, text, MW`, unless those are nodes of other rows.
        is_unit = RATE.fullmatch(unit := amount.strip("[]()")) or (
            len(unit) > 1 and base_unit(unit)
        )
        below = (text_of(first.columns[end][1:]) for end in ends)
        if len(first) < 2 or not is_unit or any({*names} & {*each.to_pylist()} for each in below):
            return None
    units = [shown(cell) for cell in cells if not _NO_UNIT.fullmatch(cell)]
    if not units and all(names):
        return None
    return f"{first.place(0)}: left out as a row of units ({listing(units) or 'none'})."
