"""The rows at a table's margins that are no edges: units under the header, and totals last."""

import re
from collections.abc import Generator, Iterable
from fractions import Fraction

import numpy as np

from skewflow.errors import InputError
from skewflow.formats.cells import shown, text_of
from skewflow.formats.edges.columns import EdgeColumns
from skewflow.formats.edges.quantities import base_unit, quantity
from skewflow.formats.headers import key_of
from skewflow.formats.marks import looks_like_number
from skewflow.formats.table import Rows
from skewflow.formats.words import TOTALS
from skewflow.network.exact import Numbers
from skewflow.network.spelling import listing

_NO_UNIT = re.compile(r"[\[(]?[-\u2013\u2014]*[\])]?")
_RATE = re.compile(r"[^\W\d_]+[3³]?/(s|h|hr|d|day|min)|vph", re.IGNORECASE)


def units_note(first: Rows, columns: EdgeColumns) -> str | None:
    """If the first row gives the columns' units, a note that it is left out."""
    cells = first.cells_at(0)
    if any(looks_like_number(quantity(cell).number) for cell in cells):
        return None
    capacity = "" if (column := columns.along[0].column) is None else cells[column]
    ends = [cells[columns.source], cells[columns.target]]
    if not all(map(_NO_UNIT.fullmatch, ends)):
        # Such as `text, text, MW`, unless those are nodes of other rows.
        is_unit = _RATE.fullmatch(unit := capacity.strip("[]()")) or (
            len(unit) > 1 and base_unit(unit)
        )
        below = (text_of(first.columns[end][1:]) for end in (columns.source, columns.target))
        if len(first) < 2 or not is_unit or any({*ends} & {*each.to_pylist()} for each in below):
            return None
    units = [shown(cell) for cell in cells if not _NO_UNIT.fullmatch(cell)]
    if not units and all(ends):
        return None
    return f"{first.place(0)}: left out as a row of units ({listing(units) or 'none'})."


def all_but_an_open_last(
    batches: Iterable[Rows], columns: EdgeColumns
) -> Generator[Rows, None, Rows | None]:
    """Yield the rows, except the very last if it lacks an end. Return that one."""
    last = None
    for rows in batches:
        if last:
            yield last
        last = None
        ends = (rows.columns[column][-1:] for column in (columns.source, columns.target))
        if not all(text_of(end)[0].as_py() for end in ends):
            last, rows = rows.taken(np.array([len(rows) - 1])), rows.taken(np.arange(len(rows) - 1))
        if len(rows):
            yield rows
    return last


def total_note(
    last: Rows, columns: EdgeColumns, stated: Numbers | None, found: Fraction | None
) -> str | None:
    """If a last row that lacks an end holds totals, a note that it is left out.

    `stated` is its capacity, and `found` the sum of those above it, where they can be compared.
    """
    cells = last.cells_at(0)
    says_so = any(key_of(word) in TOTALS for cell in cells for word in cell.split()[:2])
    if not says_so and (cells[columns.source] or cells[columns.target]):
        return None
    if stated is not None and found is not None:
        unit = Fraction(1, 10**stated.decimals)  # A total may be shown rounded.
        if abs(int(stated.units[0]) * unit - found) > max(unit / 2, found / 1000):
            if not says_so:
                return None
            raise InputError(
                f"{last.place(0)}: this total is not the sum of the capacities above it, which is "
                f"{float(found):g}. Check that no rows are missing, and delete it."
            )
    elif not says_so:
        return None
    return f"{last.place(0)}: left out as a row of totals."
