"""Which rows carry anything: those that are switched on, and that `--where` keeps."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from skewflow.errors import InputError, flag, in_shell
from skewflow.formats.edges.producers import Producer, column_like
from skewflow.formats.tables.cells import shown, text_of
from skewflow.formats.tables.headers import find_column, key_of, listed
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.words import NO, YES, switches, words_in
from skewflow.network.network import Network
from skewflow.network.spelling import listing, node_name
from skewflow_solver import BoolArray

_MOST_EXAMPLES = 9


class Conditions:
    """The conditions of `--where`, over all of a network's tables.

    A row must meet one condition on each column. A table that lacks a column has blanks in it.
    """

    def __init__(self, origin: str, given: Sequence[str], tables: Sequence[Table]) -> None:
        self._origin, self._given = origin, given
        self._wanted: dict[str, set[str]] = {}
        for name, _, value in (condition.partition("=") for condition in given):
            found = [
                table.header[column]
                for table in tables
                if (column := find_column(table.origin, table.header, name)) is not None
            ]
            if not found:
                titles = dict.fromkeys(title for table in tables for title in table.header)
                raise InputError(
                    f"{origin}: there is no column or attribute {name.strip()!r}. Give "
                    f"{flag('where')} one of {listed(titles)}."
                )
            self._wanted.setdefault(found[0], set()).add(_comparable(value))
        self._seen: dict[str, dict[str, None]] = {title: {} for title in self._wanted}
        self._matched: set[tuple[str, str]] = set()
        self._kept = self._rows = 0

    def columns(self, table: Table) -> list[int]:
        return [table.header.index(title) for title in self._wanted if title in table.header]

    def met(self, table: Table, rows: Rows) -> BoolArray:
        met = np.ones(len(rows), np.bool_)
        for title, wanted in self._wanted.items():
            if title not in table.header:
                met &= "" in wanted
                continue
            encoded = pc.dictionary_encode(text_of(rows.columns[table.header.index(title)]))
            cells = encoded.dictionary.to_pylist()
            values = list(map(_comparable, cells))
            met &= np.array([value in wanted for value in values])[encoded.indices.to_numpy()]
            self._matched |= {(title, value) for value in wanted.intersection(values)}
            if len(self._seen[title]) < _MOST_EXAMPLES:
                self._seen[title] |= dict.fromkeys(cells[:_MOST_EXAMPLES])
        self._kept, self._rows = self._kept + int(met.sum()), self._rows + len(rows)
        return met

    def notes(self) -> list[str]:
        """What the conditions did, once all rows are read. Raises `InputError` if none met them."""
        if not self._given:
            return []
        asked = where_flags(self._given)
        if not self._kept:
            held = [
                f"{t!r} holds {listing([*map(shown, cells)])}" for t, cells in self._seen.items()
            ]
            raise InputError(
                f"{self._origin}: no row meets {asked}; {'; '.join(held)}. Choose again."
            )
        absent = sorted(
            {(t, v) for t, values in self._wanted.items() for v in values} - self._matched
        )
        return [
            f"Rows that meet {asked}: {self._kept:,} of {self._rows:,}. The others carry nothing.",
            *(f"No row has {shown(value)} in {title!r}." for title, value in absent if value),
        ]


class States:
    """Reads which of a table's rows are live. A condition on the producer's switch replaces it."""

    def __init__(
        self, table: Table, producer: Producer, first: Rows, conditions: Conditions
    ) -> None:
        self._table, self._conditions, self._off = table, conditions, 0
        self.columns = conditions.columns(table)
        self._switch: int | None = None
        column = column_like([*map(key_of, table.header)], producer.state)
        if (
            column is not None
            and column not in self.columns
            and words_in(first, column) & (YES | NO)
        ):
            self._switch = column
            self.columns.append(column)

    @property
    def switch(self) -> str | None:
        """The title of the column that switches rows off, if there is one."""
        return None if self._switch is None else self._table.header[self._switch]

    def live(self, rows: Rows) -> BoolArray:
        live = self._conditions.met(self._table, rows)
        if self._switch is not None:
            title = self._table.header[self._switch]
            advice = f"Write true or false, or choose rows with {flag('where', f'{title}=VALUE')}."
            on = switches(rows, self._switch, title, blank=True, advice=advice)
            self._off += len(rows) - int(on.sum())
            live &= on
        return live

    def notes(self) -> list[str]:
        if self._switch is None or not self._off:
            return []
        title = self._table.header[self._switch]
        return [f"Rows that are off in {title!r}, and carry nothing: {self._off:,}."]


def meeting(network: Network, conditions: Sequence[str]) -> BoolArray:
    """The edges whose own columns show that they meet the conditions."""
    names = list(network.edge_columns)
    met: dict[int, BoolArray] = {}
    for name, _, value in (condition.partition("=") for condition in conditions):
        if (column := find_column(network.origin, names, name)) is None:
            return np.zeros(network.edge_count, np.bool_)
        cells = text_of(network.edge_columns[names[column]]).to_pylist()
        matches = np.array([*map(_comparable, cells)], np.object_) == _comparable(value)
        met[column] = matches | met.get(column, False)
    return np.asarray(np.all([np.ones(network.edge_count, np.bool_), *met.values()], axis=0))


def where_flags(conditions: Sequence[str]) -> str:
    """Conditions as the caller would write them: a flag for each, or one keyword with a list."""
    if in_shell() or len(conditions) == 1:
        return " ".join(flag("where", condition) for condition in conditions)
    return flag("where", list(conditions))


def _comparable(value: str) -> str:
    """A cell or a wanted value, without what spreadsheets and pandas change: case, and `.0`."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", node_name(value).casefold())
