"""A table of capacity changes: reading its rows, and finding their edges in a network."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from os import PathLike
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from skewflow.errors import InputError, flag
from skewflow.formats.loading import open_table
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import is_text, shown, text_of
from skewflow.formats.tables.frames import empty_table, with_rows
from skewflow.formats.tables.headers import (
    EDGE_IDS,
    capacity_key,
    end_pairs,
    first_with,
    key_of,
    listed,
)
from skewflow.formats.tables.layout import Shape
from skewflow.formats.tables.quantities import Quantities
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.units import converted
from skewflow.formats.text.files import open_file
from skewflow.network.amounts import exact_decimal
from skewflow.network.changing import (
    Change,
    changed,
    groups,
    is_arc,
    mates_or_selves,
    members_of,
    opposites,
)
from skewflow.network.exact import one_number
from skewflow.network.network import Network
from skewflow.network.spelling import listing, node_name
from skewflow.progress import note
from skewflow.scenarios.scenario import Scenario, edge_name, new_scenario
from skewflow_solver import Int32Array

Changes: TypeAlias = str | PathLike[str] | pd.DataFrame


class Row(NamedTuple):
    """One row of a table of changes.

    A cell that is blank, or whose column is missing, is empty text.
    """

    place: str
    capacity: Decimal
    scenario: str
    edge: str
    id: str
    source: str
    target: str
    unit: str | None = None

    def error(self, text: str) -> InputError:
        return InputError(f"{self.place}: {text}")


def read_changes(changes: Changes, read_options: ReadOptions) -> list[Row]:
    """The rows of a file or a frame. A file shares the network's encoding and decimal mark."""
    if isinstance(changes, pd.DataFrame):
        return _rows(_frame_table(changes))
    shape = Shape(lambda cells, _: _columns(cells) is not None, lambda *_: True, ("changes",))
    with open_file(changes) as file:
        return _rows(open_table(file, shape, read_options))


def change_scenarios(
    network: Network, rows: Sequence[Row], both_ways: bool = False
) -> list[Scenario]:
    """The scenarios of a table of changes.

    The rows that name the same scenario make one, and any other row is one by itself. With
    `both_ways`, an opposite arc gets the same capacity, unless the scenario has a row for it.
    """
    grouped: dict[str | int, list[Row]] = {}
    unit, wanted = rows[0].unit, network.conventions.unit
    factor, notes = converted(one_number(Fraction(1)), unit, wanted, "The changes are")
    for line in notes:
        note(line)
    for number, row in enumerate(rows):
        if row.capacity.is_finite():
            exact = Fraction(row.capacity) * int(factor.units[0]) / 10**factor.decimals
            row = row._replace(capacity=exact_decimal(exact))
        grouped.setdefault(row.scenario or number, []).append(row)
    edges = _Edges(network, both_ways)
    return [_scenario(edges, group) for group in grouped.values()]


def one_change(network: Network, rows: Sequence[Row], both_ways: bool) -> Change:
    """All the rows together, which must not name different scenarios."""
    name = rows[0].scenario
    if other := next((row for row in rows if row.scenario != name), None):
        raise other.error(
            f"this is a second scenario. With {flag('fail')}, all changes are made together before "
            "any failure, so keep the rows of one scenario."
        )
    together = [row._replace(scenario=name or "changes") for row in rows]
    return change_scenarios(network, together, both_ways)[0].change


def _frame_table(frame: pd.DataFrame) -> Table:
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True).set_axis(frame.index)
    return with_rows(empty_table("the frame of changes", frame, ReadOptions()), frame, ())


def _columns(header: Sequence[str]) -> tuple[int, list[int | None]] | None:
    """The column of capacities, and those of `Row`'s text. None unless they are enough."""
    keys = list(map(capacity_key, header))
    capacity = _capacity_column(header)
    source, target = next(iter(end_pairs(header)), ("source", "target"))
    wanted = (["scenario"], ["edge"], EDGE_IDS, [source], [target])
    _, edge, id, *ends = columns = [first_with(keys, names) for names in wanted]
    if capacity is None or (edge is None and id is None and None in ends):
        return None
    return capacity, columns


def _capacity_column(header: Sequence[str]) -> int | None:
    is_new = [key_of(title).startswith("new") for title in header]
    keys = [capacity_key(key_of(title).removeprefix("new")) for title in header]
    found = [column for column, key in enumerate(keys) if key == "capacity"]
    return max(found, key=is_new.__getitem__, default=None)


def _rows(table: Table) -> list[Row]:
    if not (found := _columns(table.header)):
        raise InputError(
            f"{table.origin}: the header has {listed(table.header)}. A table of "
            "changes needs the new capacity, and edge, id, or source and target."
        )
    capacity, columns = found
    read: list[Row] = []
    reader = Quantities(table.header[capacity], table.mark)
    for rows in table.filled():
        cells = (_cells(rows, column) for column in columns)
        places = map(rows.place, range(len(rows)))
        read += map(Row, places, _capacities(rows, capacity, reader), *cells)
    if not read:
        raise InputError(f"{table.origin}: there are no changes. Give a row for each.")
    return [row._replace(unit=reader.unit) for row in read]


def _cells(rows: Rows, column: int | None) -> list[str]:
    if column is None:
        return [""] * len(rows)
    return [node_name(cell) for cell in text_of(rows.columns[column]).to_pylist()]


def _capacities(rows: Rows, column: int, reader: Quantities) -> list[Decimal]:
    def error(row: int, text: str) -> InputError:
        return rows.error(row, f"capacity {text}")

    cells = text_of(rows.columns[column])
    for row, text in enumerate(cells.to_pylist()):
        if not text or (text[0] == "+" and text[1:2].isdigit()):
            fault = f"{shown(text)} looks like an increase" if text else "is blank"
            raise error(row, f"{fault}. Give the edge's new capacity.")
    numbers = reader.read(cells, None, error, typed=not is_text(rows.columns[column]))
    return [*numbers.amounts.decimals()]


class _Edges:
    """Finds what a row means: one edge, or both arcs of a circuit, which share its id."""

    def __init__(self, network: Network, both_ways: bool) -> None:
        self.network = network
        self.mate = mates_or_selves(network)[1]
        self.group = groups(network, both_ways)
        self.together = members_of(self.group) if both_ways else {}
        self.names, self.labels = network.names.to_pylist(), network.directory.shown()

    def find(self, row: Row) -> list[int]:
        ways = [("edge", self._numbered(row))] if row.edge else []
        if row.id and (self._ids or not (row.edge or row.source)):
            ways.append(("id", self._with_id(row)))
        if row.source or row.target:
            ways.append(("nodes", self._between(row)))
        if not ways:
            raise row.error("no edge is named. Give its number, its id, or its source and target.")
        edges = sorted(set.intersection(*(found for _, found in ways)))
        if not edges:
            given = " and the ".join(way for way, _ in ways)
            raise row.error(f"the {given} mean different edges. Correct one, or leave it blank.")
        if edges[1:] in ([], [self.mate[edges[0]]]):
            return edges[:1]
        if edges[1:] != [self._opposite[edges[0]]]:
            raise row.error(
                f"this may be any of the edges {listing([*map(str, edges)])}. "
                "Give the number in a column called edge."
            )
        return edges

    @cached_property
    def _opposite(self) -> Int32Array:
        return opposites(self.network)

    @cached_property
    def _ids(self) -> dict[str, set[int]]:
        ids: dict[str, set[int]] = {}
        column = self.network.edge_columns.get("id")
        for edge, id in enumerate([] if column is None else column.to_pylist()):
            ids.setdefault(node_name(id or ""), set()).add(edge)
        return ids

    def _numbered(self, row: Row) -> set[int]:
        digits = row.edge.isascii() and row.edge.isdigit() and len(row.edge) < 20
        if digits and int(row.edge) < self.network.edge_count:
            return {int(row.edge)}
        raise row.error(
            f"there is no edge {shown(row.edge)}. Give a number from 0 to "
            f"{self.network.edge_count - 1}, or call the column id if it holds the network's ids."
        )

    def _with_id(self, row: Row) -> set[int]:
        if row.id in self._ids:
            return self._ids[row.id]
        raise row.error(
            f"no edge has the id {shown(row.id)}. Correct it, or give source and target."
        )

    def _between(self, row: Row) -> set[int]:
        network = self.network
        source, target = network.directory.find((row.source, row.target), row.error)
        forward, backward = (
            np.flatnonzero((network.source == one) & (network.target == other)).tolist()
            for one, other in ((source, target), (target, source))
        )
        if edges := {*forward, *(edge for edge in backward if not is_arc(network, edge))}:
            return edges
        raise row.error(
            f"no edge leads from {shown(row.source)} to {shown(row.target)}. To try a new edge, "
            "add it to the network with capacity 0."
        )


def _scenario(edges: _Edges, rows: Sequence[Row]) -> Scenario:
    network, first = edges.network, rows[0]
    found = [edges.find(row) for row in rows]
    named = [own[0] for own in found]
    capacities: dict[int, Decimal] = {}
    for row, own in zip(rows, found, strict=True):
        for each in (*own, int(edges.mate[own[0]])):
            if capacities.setdefault(each, row.capacity) != row.capacity:
                raise row.error(
                    f"the scenario {shown(row.scenario)} gives "
                    f"{edge_name(network, each, edges.labels)} a second capacity. Keep one."
                )
    for edge in named:
        for other in edges.together.get(edges.group[edge], ()):
            capacities.setdefault(other, capacities[edge])
    street = edges.together.get(edges.group[named[0]], found[0])
    width = f"{first.capacity:f}" if first.capacity.is_finite() else "inf"
    scenario = new_scenario(
        first.scenario or f"{edge_name(network, named[0], edges.names, street)} at {width}",
        first.scenario or f"{edge_name(network, named[0], edges.labels, street)} at {width}",
        capacities,
        edge=named[0] if len(set(named)) == 1 else None,
        capacities=[f"{capacities[edge]:f}" for edge in sorted(capacities)],
    )
    try:
        changed(network, scenario.change)
    except InputError as error:
        raise first.error(str(error)) from None
    return scenario
