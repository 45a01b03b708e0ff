"""A square table as a network: a cell is the capacity from its row's node to its column's."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError, flag
from skewflow.formats.limits import LONGEST_NUMBER
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import is_text, shown, sizes_of, text_array, text_of
from skewflow.formats.tables.headers import end_pairs, key_of
from skewflow.formats.tables.layout import Record, Shape
from skewflow.formats.tables.marks import looks_like_number
from skewflow.formats.tables.quantities import Quantities
from skewflow.formats.tables.table import BATCH_CELLS, Content, Rows, Table, batched
from skewflow.formats.tables.words import TOTALS, is_amount, say_nothing
from skewflow.network.spelling import node_name
from skewflow_solver.arrays import BoolArray

_ENOUGH_ROWS = 20  # to tell by, when only the start of a large table is at hand


def heads_a_matrix(cells: Sequence[str], others: Sequence[Record]) -> bool:
    """Whether `cells` are a corner and labels, with which the other rows begin."""
    rows = [row.cells for row in others if row.filled > 1 or row.cells[0] in cells]
    labels = _labels(cells if rows and len(rows[0]) > len(cells) else cells[1:])
    if len({*labels}) < len(labels) or not _start_with(_labels([row[0] for row in rows]), labels):
        return False
    if not any(map(looks_like_number, labels)) or len(rows[0]) > len(cells):
        return True
    # With no labels, a symmetric matrix also starts its rows as it starts its columns.
    diagonal = any(cell for place, row in enumerate(rows, 1) for cell in row[place : place + 1])
    return not looks_like_number(cells[0]) and bool(cells[0] or diagonal or _count_up(labels))


def _has_header(origin: str, rows: Sequence[Record]) -> bool:
    return not all(map(is_amount, rows[0].cells[1:]))


MATRIX = Shape(heads_a_matrix, _has_header, ("matrix", "edges", "links"))


def as_matrix_if_one(content: Content, options: ReadOptions) -> Content:
    """A plain table as a matrix, if the caller says so or its rows are named as its columns are."""
    if options.format == "matrix":
        return read_matrix(content.edges, content.title, options)
    if options.source or not content.edges.named or end_pairs(content.edges.header):
        return content
    table, first = content.edges.peeked()
    starts = text_of(first.columns[0]).to_pylist() if first else []
    if _start_with(_labels(starts), _labels(table.header[1:])):
        return read_matrix(table, content.title, options)
    return content._replace(edges=table)


def _start_with(starts: Sequence[str], labels: Sequence[str]) -> bool:
    """Whether enough rows have these `starts`, each of them another of the `labels`."""
    are_enough = len({*starts}) == len(starts) >= min(len(labels), _ENOUGH_ROWS)
    return len(labels) > 1 and are_enough and {*starts} <= {*labels}


def read_matrix(table: Table, title: str, options: ReadOptions) -> Content:
    """The edges row by row. A symmetric matrix gives one for each pair, and any other, arcs."""
    options.refuse_unsuited(["file", "numbers", "cells", "text", "lines", "sheets"], "a matrix")
    names, cells, places = _square(table)
    size = len(names)

    def place(cell: int) -> str:
        return f"{places[cell // size]}, column {shown(names[cell % size])}"

    is_blank = say_nothing(cells)
    on_diagonal = np.eye(size, dtype=np.bool_).ravel()
    loops = cells.filter(on_diagonal & ~is_blank).to_pylist()
    cells = pc.if_else(is_blank | on_diagonal, "0", cells)
    reader = Quantities("a cell", table.mark)
    numbers = reader.read(cells, LONGEST_NUMBER, lambda c, text: InputError(f"{place(c)}: {text}"))
    units = numbers.units.reshape(size, size)
    is_two_way = (units == units.T).all() and options.kind in (None, "undirected")
    chosen = np.flatnonzero(np.triu(units != 0) if is_two_way else units != 0)
    nodes = text_array(names)

    def rows_of(part: np.ndarray) -> Rows:
        columns = [nodes.take(part // size), nodes.take(part % size), cells.take(part)]
        return Rows(columns, lambda row: place(int(part[row])))

    notes = [_symmetry_note(names, units != units.T, units != 0)] if not options.kind else []
    if any(re.match(r"[0.,]*[1-9]", cell) for cell in loops):
        notes.append("The diagonal is left out.")
    batches = (rows_of(chosen[at : at + BATCH_CELLS]) for at in range(0, len(chosen), BATCH_CELLS))
    edges = replace(table, header=["source", "target", "capacity"], batches=batches, named=True)
    listed = batched(table.origin, 1, ((f"node {name}", [name]) for name in names))
    return Content(
        f"a matrix in {title}",
        replace(edges, header_is_a_row=False).noting(lambda: notes),
        "undirected" if is_two_way else "directed",
        Table(table.origin, ["node"], listed),
        capacity_is="its cells",
    )


def _square(table: Table) -> tuple[list[str], pa.Array, list[str]]:
    """The nodes' names, the cells row by row in that order, and where each row is."""
    batches = list(table.filled())
    places = [rows.place(row) for rows in batches for row in range(len(rows))]
    if not places:
        raise InputError(f"{table.origin}: there are no rows. Check that it is the right file.")
    columns = [
        whole_column(table, [b.columns[i] for b in batches]) for i in range(len(table.header))
    ]
    header = [*map(node_name, table.header)]
    top = [column[0].as_py() for column in columns]
    if not table.named and len(places) == len(columns) + 1 and _count_up(top):
        header, columns, places = top, [column[1:] for column in columns], places[1:]
        table = replace(table, named=True)
    while table.named and len(header) > 1 and not header[-1] and not sizes_of(columns[-1]).any():
        del header[-1], columns[-1]
    if table.named and key_of(header[-1]) in TOTALS:
        del header[-1], columns[-1]
    if columns and key_of(columns[0][-1].as_py()) in TOTALS:
        columns, places = [column[:-1] for column in columns], places[:-1]
    size = len(places)
    if len(columns) not in (size, size + 1) or not size:
        raise InputError(
            f"{table.origin}: a matrix is square, and this has {size:,} rows and {len(columns):,} "
            "columns. Give each node a row and a column, and label both or neither."
        )
    starts = [*map(node_name, columns.pop(0).to_pylist())] if len(columns) > size else None
    names = header[-size:] if table.named else starts or [*map(str, range(size))]
    row_of = {name: row for row, name in enumerate(starts or names)}
    if len({*names} - {""}) < size or {*names} != {*row_of}:
        odd = next((n for n in names if not n or n not in row_of or names.count(n) > 1), "")
        raise InputError(
            f"{table.origin}: the label {shown(odd)} does not name one row and one column. Give "
            "rows and columns the same labels, each once."
        )
    order = np.array([row_of[name] for name in names])
    by_row = (order[:, np.newaxis] + size * np.arange(size)).ravel()
    return names, pa.concat_arrays(columns).take(by_row), [places[row] for row in order]


def whole_column(table: Table, parts: Sequence[pa.Array]) -> pa.Array:
    """A whole column as text. True numbers have points, whatever text beside them might have."""
    if not is_text(parts[0]):
        table.mark.mark = table.mark.mark or "."
    return pa.concat_arrays([text_of(part) for part in parts])


def _symmetry_note(names: Sequence[str], differs: BoolArray, filled: BoolArray) -> str:
    nodes = f"The matrix has {len(names):,} nodes, from {shown(names[0])} to {shown(names[-1])}."
    if not differs.any():
        return f"{nodes} It is symmetric, so each pair is one two-way edge."
    one, other = (shown(names[node]) for node in divmod(int(differs.argmax()), len(names)))
    note = f"{nodes} It is not symmetric, as between {one} and {other}, so each cell is an arc."
    if (filled & filled.T).any():
        return note
    return f"{note} If one half stands for both, pass {flag('kind', 'undirected')}."


def doubts_of_shape(table: Table, first: Rows) -> list[str]:
    """Warnings that a table which is read as a list of edges may be something else."""
    if table.named:
        return []
    if _looks_square(first):
        return [
            "The table is square, and was read as a list of edges. If it is a matrix, pass "
            f"{flag('format', 'matrix')}."
        ]
    if table.header_is_a_row and first.cells_at(0) == ["0", "1", "2"]:
        options = ("header", True), ("source", "0"), ("target", "1"), ("capacity", "2")
        flags = " ".join(flag(*option) for option in options)
        return [f"The first row, 0, 1, 2, was read as an edge. If it is a header, pass {flags}."]
    return []


@contextmanager
def matrix_advice(table: Table, first: Rows | None) -> Iterator[None]:
    """If a table that is refused as a list of edges is square, say first how to read it as that."""
    try:
        yield
    except InputError as error:
        if not first or end_pairs(table.header) or not _looks_square(first, table.named):
            raise
        raise InputError(
            f"{table.origin}: the table is square. If it is a matrix, pass "
            f"{flag('format', 'matrix')}. Otherwise, "
            + str(error).removeprefix(f"{table.origin}: ")
        ) from None


def _looks_square(first: Rows, named: bool = False) -> bool:
    """Whether the rows hold only amounts, and are as many as a matrix of this width would have."""
    width, height = len(first.columns), len(first)
    if height not in (width - 1, width, width + 1) and not _ENOUGH_ROWS < height < width:
        return False
    rows = first.cells_at(0), first.cells_at(height - 1)
    if width <= 3 and not named:
        has_header = height > width and _count_up(rows[0])
        return (height == width or has_header) and all(map(is_amount, [*rows[0], *rows[1]]))
    return all(map(is_amount, [*rows[0][1:], *rows[1][1:]]))


def _labels(cells: Sequence[str]) -> list[str]:
    return [node_name(cell) for cell in cells if cell and key_of(cell) not in TOTALS]


def _count_up(cells: Sequence[str]) -> bool:
    are_whole = all(cell.isascii() and cell.isdigit() and len(cell) < 19 for cell in cells)
    return are_whole and all(int(b) == int(a) + 1 for a, b in pairwise(cells))
