"""A list of demands: a table with a row for each."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.demands.columns import DemandColumns, other_columns
from skewflow.formats.demands.headings import name_zones
from skewflow.formats.demands.parts import Amounts, Found, Part
from skewflow.formats.tables import margins
from skewflow.formats.tables.cells import is_text, text_of
from skewflow.formats.tables.headers import listed
from skewflow.formats.tables.respelling import respelling_of
from skewflow.formats.tables.table import Returning, Rows, Table
from skewflow.formats.tables.values import names_in
from skewflow.network.exact import Numbers


def read_list(table: Table, columns: DemandColumns) -> Found:
    """The demands in a table, without a first row of units or a last row of totals."""
    table, first = table.peeked()
    if first is None:
        return Found(table.origin, [])
    ends, batches = columns[:2], table.batches
    units_note = margins.units_note(first, ends, columns.amount) if table.header_is_a_row else None
    if units_note:
        first = next(batches).taken(np.arange(1, len(first)))
        batches = filter(len, chain([first], batches))
    reader = _ListReader(table, columns, first)
    body = Returning(margins.all_but_an_open_last(batches, ends))
    parts = [reader.part(rows) for rows in body]
    total_note = None
    if last := body.result():
        total = sum(Fraction(p.amounts.total(), 10**p.amounts.decimals) for p in parts)
        total_note = margins.total_note(last, ends, reader.stated(last), Fraction(total), "demands")
        if not total_note:
            parts.append(reader.part(last))
    notes = [*table.learned().notes, *filter(None, [units_note, total_note]), *reader.notes()]
    return Found(table.origin, parts, notes, name_zones(table.header, ends))


class _ListReader:
    """Reads one table's batches, and watches the columns that it does not read."""

    def __init__(self, table: Table, columns: DemandColumns, first: Rows) -> None:
        self._header, self._columns = table.header, columns
        self._amounts = Amounts(table.header[columns.amount], table.mark)
        self._respelling = respelling_of(*(text_of(first.columns[end]) for end in columns[:2]))
        # Two different cells of a column are enough to show that its rows differ.
        self._seen: dict[int, set[str]] = {i: set() for i in other_columns(table.header, columns)}

    def part(self, rows: Rows) -> Part:
        count, place = len(rows), rows.place
        sources = names_in(rows, self._columns.source, "the origin")
        targets = names_in(rows, self._columns.target, "the destination")
        row_by_row = np.arange(2 * count).reshape(2, count).T.ravel()
        names = pa.concat_arrays([sources, targets]).take(row_by_row)
        if self._respelling:
            names = self._respelling.applied(names)
        for column, seen in self._seen.items():
            if len(seen) < 2:
                seen.update(pc.unique(text_of(rows.columns[column]))[:2].to_pylist())
        source = np.arange(0, 2 * count, 2)
        return Part(
            names, lambda name: place(name // 2), source, source + 1, self._read(rows), place
        )

    def stated(self, last: Rows) -> Numbers | None:
        """The amount in a row that may hold totals, if it has one that can be compared."""
        try:
            amount = self._read(last)
        except InputError:
            return None
        return amount if amount.units[0] >= 0 else None

    def notes(self) -> Iterator[str]:
        yield from self._amounts.notes()
        if self._respelling:
            yield self._respelling.note
        if differing := [self._header[i] for i, seen in self._seen.items() if len(seen) > 1]:
            yield f"Other columns are unread, so demands count whatever their {listed(differing)}."

    def _read(self, rows: Rows) -> Numbers:
        cells = rows.columns[self._columns.amount]
        return self._amounts.read(text_of(cells), rows.place, typed=not is_text(cells))
