"""Each edge's capacity: from its cell, a constant or the default, and within the total allowed."""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.cells import is_text, shown, sizes_of, text_array, text_of
from skewflow.formats.edges.columns import EdgeColumns
from skewflow.formats.numbers import NumberError, Numbers, parse_number, parse_numbers
from skewflow.formats.options import ReadOptions
from skewflow.formats.table import Rows, Table
from skewflow_solver.network import CAPACITY_LIMIT, UNLIMITED


class Capacities:
    """Reads the capacities of a table's batches, and checks that their total stays in bounds."""

    def __init__(self, table: Table, columns: EdgeColumns, options: ReadOptions) -> None:
        self._table, self._columns, self._most = table, columns, options.decimals
        self._default = options.default_capacity
        self._total = self._decimals = 0
        self.defaulted = 0
        for keyword, text in ("default_capacity", self._default), ("capacity", columns.constant):
            try:
                parse_number("0" if text is None else text, self._most)
            except NumberError as fault:
                raise InputError(f"{flag(keyword)} {shown(text or '')} {fault}") from None

    def read(self, rows: Rows) -> Numbers:
        error = partial(_error, rows, "capacity")
        numbers = parse_numbers(self._cells(rows), self._most, error)
        self._count(numbers)
        return Numbers(numbers.units.astype(np.int64, copy=False), numbers.decimals)

    def _cells(self, rows: Rows) -> pa.Array:
        if self._columns.capacity is None:
            return pa.repeat(self._columns.constant, len(rows))
        cells = self._plain(rows, self._columns.capacity, "capacity")
        if self._columns.lanes is not None:
            cells = self._times_lanes(rows, cells, self._plain(rows, self._columns.lanes, "lanes"))
        blank = sizes_of(cells) == 0
        if not blank.any():
            return cells
        if self._default is None:
            name = self._table.header[self._columns.capacity]
            what = "capacity" if name.casefold() == "capacity" else f"capacity ({name})"
            raise rows.error(
                int(blank.argmax()),
                f"{what} is blank. Fill it in, or pass {flag('default_capacity')}.",
            )
        self.defaulted += int(blank.sum())
        return pc.if_else(blank, self._default, cells)

    def _plain(self, rows: Rows, column: int, what: str) -> pa.Array:
        cells = text_of(rows.columns[column])
        if is_text(rows.columns[column]):
            return self._table.mark.plain(cells, partial(_error, rows, what))
        return cells

    def _times_lanes(self, rows: Rows, each: pa.Array, lanes: pa.Array) -> pa.Array:
        blank, unknown = sizes_of(each) == 0, sizes_of(lanes) == 0
        if self._default is None and (unknown & ~blank).any():
            raise rows.error(
                int((unknown & ~blank).argmax()),
                "lanes is blank, and the capacity is for one lane. Fill it in, or pass "
                f"{flag('default_capacity')}, or {flag('capacity', 'capacity')} to leave lanes "
                "out.",
            )
        blank |= unknown
        one, other = (
            parse_numbers(pc.if_else(blank, "0", cells), None, partial(_error, rows, what))
            for cells, what in ((each, "capacity"), (lanes, "lanes"))
        )
        exponent = -one.decimals - other.decimals
        products = [
            "inf" if UNLIMITED in (a, b) and a * b else f"{a * b}e{exponent}"
            for a, b in zip(one.units.tolist(), other.units.tolist(), strict=True)
        ]
        return pc.if_else(blank, "", text_array(products))

    def _count(self, numbers: Numbers) -> None:
        decimals = max(self._decimals, numbers.decimals)
        self._total *= 10 ** (decimals - self._decimals)
        self._total += numbers.total() * 10 ** (decimals - numbers.decimals)
        self._decimals = decimals
        if self._total < CAPACITY_LIMIT:
            return
        fitting = [
            n for n in range(decimals) if self._total < CAPACITY_LIMIT * 10 ** (decimals - n)
        ]
        scale = f"counted in units of {decimals} decimal places, " if decimals else ""
        way_on = (
            f"Pass {flag('decimals', min(fitting[-1], 6))} to round them down."
            if fitting
            else "Use a larger unit, and write inf for an edge with no limit."
        )
        raise InputError(
            f"{self._table.origin}: the capacities are too large: {scale}their total passes "
            f"the limit of 2^62. {way_on}"
        )


def _error(rows: Rows, what: str, row: int, text: str) -> InputError:
    return rows.error(row, f"{what} {text}")
