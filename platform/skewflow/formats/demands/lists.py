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
from skewflow.formats.demands.parts import DemandReader, Found, Part
from skewflow.formats.tables import margins
from skewflow.formats.tables.cells import is_text, text_of
from skewflow.formats.tables.headers import listed
from skewflow.formats.tables.respelling import respelling_of
from skewflow.formats.tables.table import Returning, Rows, Table
from skewflow.formats.tables.values import names_in
from skewflow.formats.tables.words import say_nothing
from skewflow.network.exact import Numbers


def read_list(table: Table, columns: DemandColumns) -> Found:
    """The demands in a table, without a first row of units or a last row of totals."""
    table, first = table.peeked()
    if first is None:
        return Found(table.origin, [])
    ends, batches = columns[:2], table.batches
    units_note = margins.units_note(first, ends, columns.amount) if table.header_is_a_row else None
    unit = first.cells_at(0)[columns.amount] if units_note else None
    if units_note:
        first = next(batches).taken(np.arange(1, len(first)))
        batches = filter(len, chain([first], batches))
    reader = _ListReader(table, columns, first, unit)
    body = Returning(margins.all_but_an_open_last(batches, ends))
    parts = [reader.part(rows) for rows in body]
    total_note = None
    if last := body.result():
        total = sum(Fraction(p.amounts.total(), 10**p.amounts.decimals) for p in parts)
        total_note = margins.total_note(last, ends, reader.stated(last), Fraction(total), "demands")
        if not total_note:
            parts.append(reader.part(last))
    notes = [*table.learned().notes, *filter(None, [units_note, total_note]), *reader.notes()]
    found = reader.amounts.found(table.origin, parts, notes)
    return found._replace(are_zones=name_zones(table.header, ends), blanks=reader.blanks)


class _ListReader:
    """Reads one table's batches, and watches the columns that it does not read."""

    def __init__(self, table: Table, columns: DemandColumns, first: Rows, unit: str | None) -> None:
        self._header, self._columns = table.header, columns
        self.amounts = DemandReader(table.header[columns.amount], table.mark, unit)
        self.blanks: list[str] = []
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
        cells = text_of(rows.columns[self._columns.amount])
        self.blanks += map(place, np.flatnonzero(is_blank := say_nothing(cells)).tolist())
        amounts = self._read(rows, pc.if_else(is_blank, "0", cells))
        return Part(names, lambda name: place(name // 2), source, source + 1, amounts, place)

    def stated(self, last: Rows) -> Numbers | None:
        """The amount in a row that may hold totals, if it has one that can be compared."""
        try:
            amount = self._read(last, text_of(last.columns[self._columns.amount]))
        except InputError:
            return None
        return amount if amount.units[0] >= 0 else None

    def notes(self) -> Iterator[str]:
        if self._respelling:
            yield self._respelling.note
        if differing := [self._header[i] for i, seen in self._seen.items() if len(seen) > 1]:
            yield f"Other columns are unread, so demands count whatever their {listed(differing)}."

    def _read(self, rows: Rows, cells: pa.Array) -> Numbers:
        typed = not is_text(rows.columns[self._columns.amount])
        return self.amounts.read(cells, rows.place, typed)
