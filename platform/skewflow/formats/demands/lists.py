"""A list of demands: a table with a row for each."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.formats.demands.columns import DemandColumns, other_columns
from skewflow.formats.demands.headings import name_zones
from skewflow.formats.demands.parts import DemandReader, Found, Part
from skewflow.formats.tables.cells import is_text, text_of
from skewflow.formats.tables.headers import listed
from skewflow.formats.tables.margins import Margins
from skewflow.formats.tables.respelling import respelling_of
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.values import names_in
from skewflow.formats.tables.words import say_nothing
from skewflow.network.exact import Numbers


def read_list(table: Table, columns: DemandColumns) -> Found:
    """The demands in a table, without a first row of units or a last row of totals."""
    table, first = table.peeked()
    if first is None:
        return Found(table.origin, [])
    margins = Margins(table, first, columns[:2], columns.amount)
    reader = _ListReader(table, columns, margins)
    for rows in margins.rows(reader.totals, "demands"):
        reader.add(rows)
    notes = [*table.learned().notes, *margins.notes, *reader.notes()]
    found = reader.amounts.found(table.origin, reader.parts, notes)
    return found._replace(
        are_zones=name_zones(table.header, columns[:2]),
        blanks=reader.blanks,
        column=table.header[columns.amount] if table.named else None,
        each=None if columns.each is None else table.header[columns.each],
    )


class _ListReader:
    """Reads one table's batches, and watches the columns that it does not read."""

    def __init__(self, table: Table, columns: DemandColumns, margins: Margins) -> None:
        self._header, self._columns = table.header, columns
        first, unit = margins.first, margins.units.get(columns.amount)
        self._unit_column = None if unit else margins.unit_column  # if the rows' units differ
        self.parts: list[Part] = []
        self.amounts = DemandReader(table.header[columns.amount], table.mark, unit)
        self.blanks: list[str] = []
        self._respelling = respelling_of(*(text_of(first.columns[end]) for end in columns[:2]))
        # Two different cells of a column are enough to show that its rows differ.
        self._seen: dict[int, set[str]] = {
            i: set() for i in other_columns(table.header, columns) if i != self._unit_column
        }

    def add(self, rows: Rows) -> None:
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
        if self._unit_column is not None:
            units = text_of(rows.columns[self._unit_column])
            cells = text_of(pc.binary_join_element_wise(cells, units, " "))
        amounts = self._read(rows, pc.if_else(is_blank, "0", cells))
        each = self._columns.each
        tables = None if each is None else names_in(rows, each, self._header[each])
        self.parts.append(
            Part(names, lambda name: place(name // 2), source, source + 1, amounts, place, tables)
        )

    def totals(self, last: Rows) -> tuple[Numbers, Fraction] | None:
        stated = self._read(last, text_of(last.columns[self._columns.amount]))
        total = sum(Fraction(p.amounts.total(), 10**p.amounts.decimals) for p in self.parts)
        return (stated, Fraction(total)) if stated.units[0] >= 0 else None

    def notes(self) -> Iterator[str]:
        if self._respelling:
            yield self._respelling.note
        if differing := [self._header[i] for i, seen in self._seen.items() if len(seen) > 1]:
            yield f"Other columns are unread, so demands count whatever their {listed(differing)}."

    def _read(self, rows: Rows, cells: pa.Array) -> Numbers:
        typed = not is_text(rows.columns[self._columns.amount])
        return self.amounts.read(cells, rows.place, typed)
