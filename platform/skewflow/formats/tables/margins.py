"""The rows at a table's margins that hold no data: units under the header, and totals last."""

import re
from collections.abc import Generator, Iterable, Sequence
from fractions import Fraction

import numpy as np

from skewflow.errors import InputError
from skewflow.formats.tables.cells import shown, text_of
from skewflow.formats.tables.headers import key_of
from skewflow.formats.tables.marks import looks_like_number
from skewflow.formats.tables.quantities import quantity
from skewflow.formats.tables.table import Rows
from skewflow.formats.tables.units import RATE, base_unit
from skewflow.formats.tables.words import TOTALS
from skewflow.network.exact import Numbers
from skewflow.network.spelling import listing

_NO_UNIT = re.compile(r"[\[(]?[-\u2013\u2014]*[\])]?")


def units_note(first: Rows, ends: Sequence[int], amounts: int | None) -> str | None:
    """If the first row gives the columns' units, a note that it is left out.

    `ends` are the columns of the two nodes, and `amounts` that of the capacity or demand.
    """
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


def all_but_an_open_last(
    batches: Iterable[Rows], ends: Sequence[int]
) -> Generator[Rows, None, Rows | None]:
    """Yield the rows, except the very last if it lacks an end. Return that one."""
    last = None
    for rows in batches:
        if last:
            yield last
        last = None
        if not all(text_of(rows.columns[end][-1:])[0].as_py() for end in ends):
            last, rows = rows.taken(np.array([len(rows) - 1])), rows.taken(np.arange(len(rows) - 1))
        if len(rows):
            yield rows
    return last


def total_note(
    last: Rows, ends: Sequence[int], stated: Numbers | None, found: Fraction | None, what: str
) -> str | None:
    """If a last row that lacks an end holds totals, a note that it is left out.

    `stated` is its amount, and `found` the sum of those above it, where they can be compared.
    `what` they are is for a message, such as `capacities`.
    """
    cells = last.cells_at(0)
    says_so = any(key_of(word) in TOTALS for cell in cells for word in cell.split()[:2])
    if not says_so and any(cells[end] for end in ends):
        return None
    if stated is not None and found is not None:
        unit = Fraction(1, 10**stated.decimals)  # A total may be shown rounded.
        if abs(int(stated.units[0]) * unit - found) > max(unit / 2, found / 1000):
            if not says_so:
                return None
            raise InputError(
                f"{last.place(0)}: this total is not the sum of the {what} above it, which is "
                f"{float(found):g}. Check that no rows are missing, and delete it."
            )
    elif not says_so:
        return None
    return f"{last.place(0)}: left out as a row of totals."
