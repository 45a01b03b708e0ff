"""A square table as a network: a cell is the capacity from its row's node to its column's."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from skewflow.errors import InputError, explained_by, flag
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import shown, sizes_of, text_array, text_of
from skewflow.formats.tables.headers import end_pairs
from skewflow.formats.tables.layout import Record, Shape
from skewflow.formats.tables.marks import looks_like_number
from skewflow.formats.tables.matrix import Body, Matrix, may_be_total, read_matrix, table_matrix
from skewflow.formats.tables.quantities import Quantities
from skewflow.formats.tables.table import BATCH_CELLS, Content, Rows, Table, batched
from skewflow.formats.tables.units import unit_in
from skewflow.formats.tables.words import is_amount
from skewflow.network.spelling import node_name
from skewflow_solver import BoolArray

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
        return matrix_network(content.edges, content.title, options)
    if options.source or not content.edges.named or end_pairs(content.edges.header):
        return content
    table, first = content.edges.peeked()
    starts = text_of(first.columns[0]).to_pylist() if first else []
    if _start_with(_labels(starts), _labels(table.header[1:])):
        return matrix_network(table, content.title, options)
    return content._replace(edges=table)


def _start_with(starts: Sequence[str], labels: Sequence[str]) -> bool:
    """Whether enough rows have these `starts`, each of them another of the `labels`."""
    are_enough = len({*starts}) == len(starts) >= min(len(labels), _ENOUGH_ROWS)
    return len(labels) > 1 and are_enough and {*starts} <= {*labels}


def matrix_network(
    table: Table, title: str, options: ReadOptions, matrix: Matrix | None = None
) -> Content:
    """The edges row by row. A symmetric matrix gives one for each pair, and any other, arcs.

    The `matrix` is by default that in the table's rows.
    """
    options.refuse_unsuited(["file", "numbers", "cells", "text", "lines", "sheets"], "a matrix")
    matrix = matrix or _labelled(table)
    body = read_matrix(matrix, Quantities("a cell", table.mark), "")
    names = _square(table.origin, body)
    units, text, cell_at = _by_node(body, names)
    loops = units.diagonal().any()
    np.fill_diagonal(units, 0)
    is_two_way = (units == units.T).all() and options.kind in (None, "undirected")
    source, target = np.nonzero(np.triu(units != 0) if is_two_way else units != 0)
    nodes, row_of = text_array(names), {name: row for row, name in enumerate(body.rows)}

    def rows_of(source: np.ndarray, target: np.ndarray) -> Rows:
        def place(edge: int) -> str:
            return matrix.place(
                row_of[names[source[edge]]], body.columns.index(names[target[edge]])
            )

        return Rows(
            [nodes.take(source), nodes.take(target), text.take(cell_at[source, target])], place
        )

    notes = [_symmetry_note(names, units != units.T, units != 0)] if not options.kind else []
    notes += [*body.notes, *["The diagonal is left out."] * bool(loops)]
    spans = (slice(at, at + BATCH_CELLS) for at in range(0, len(source), BATCH_CELLS))
    batches = (rows_of(source[span], target[span]) for span in spans)
    unit = unit_in(table.header[0]) if table.header[0] not in names else None
    header = ["source", "target", f"capacity ({unit})" if unit else "capacity"]
    edges = replace(table, header=header, batches=batches, named=True, header_is_a_row=False)
    listed = batched(table.origin, 1, ((f"node {name}", [name]) for name in names))
    return Content(
        f"a matrix in {title}",
        edges.noting(lambda: notes),
        "undirected" if is_two_way else "directed",
        Table(table.origin, ["node"], listed),
        capacity_is="its cells",
    )


def _labelled(table: Table) -> Matrix:
    """A table whose labels may head its rows, its columns, both or neither."""
    if not (batches := list(table.filled())):
        raise InputError(f"{table.origin}: there are no rows. Check that it is the right file.")
    header = [*map(node_name, table.header)] if table.named else []
    width, height = len(table.header), sum(map(len, batches))
    if not header and height == width + 1 and _count_up(top := batches[0].cells_at(0)):
        header, batches[0] = top, batches[0].taken(np.arange(1, len(batches[0])))
    starts = [node_name(cell) for b in batches for cell in text_of(b.columns[0]).to_pylist()]
    while len(header) > 1 and not header[-1]:
        if any(sizes_of(text_of(batch.columns[-1])).any() for batch in batches):
            break
        header, width = header[:-1], width - 1
        batches = [Rows(batch.columns[:-1], batch.place) for batch in batches]
    inner_width = width - may_be_total("".join(header[-1:]))
    is_wider = inner_width > len(starts) - may_be_total(starts[-1])
    are_labels = any(
        start in header[1:] and not is_amount(start) for start in starts[:_ENOUGH_ROWS]
    )
    if has_starts := width > 1 and (is_wider or are_labels):
        width -= 1
    columns = header[-width:] or (starts if has_starts else [*map(str, range(width))])
    rows = starts if has_starts else columns[: len(starts)]
    if (len(rows), len(columns)) != (len(starts), width):
        raise _not_square(table.origin, len(starts), len(table.header))
    return table_matrix(table, batches, rows, columns)


def _square(origin: str, body: Body) -> list[str]:
    """The nodes, each of which must have a row and a column."""
    rows, columns = [*filter(None, body.rows)], [*filter(None, body.columns)]
    with explained_by(body.notes):
        if len(rows) != len(columns) or not rows:
            raise _not_square(origin, len(rows), len(columns))
        if odd := sorted({*columns} - {*rows}):
            raise InputError(
                f"{origin}: the label {shown(odd[0])} does not name one row and one column. Give "
                "rows and columns the same labels, each once."
            )
    return columns


def _not_square(origin: str, height: int, width: int) -> InputError:
    return InputError(
        f"{origin}: a matrix is square, and this has {height:,} rows and {width:,} columns. "
        "Give each node a row and a column, and label both or neither."
    )


def _by_node(body: Body, names: Sequence[str]) -> tuple[np.ndarray, pa.Array, np.ndarray]:
    """The units from each node to each, the text of all cells, and where each one's is in that."""
    number = {name: node for node, name in enumerate(names)}
    rows, columns = (
        np.array([number.get(name, -1) for name in side]) for side in (body.rows, body.columns)
    )
    decimals = max((cells.amounts.decimals for cells in body.blocks), default=0)
    parts = [cells.amounts.finer(decimals) for cells in body.blocks]
    units = np.zeros((len(names), len(names)), np.result_type(np.int64, *parts))
    cell_at, count = np.zeros(units.shape, np.int64), 0
    for cells, part in zip(body.blocks, parts, strict=True):
        at = rows[cells.row], columns[cells.column]
        units[at], cell_at[at] = part, np.arange(count, count := count + len(part))
    return units, pa.concat_arrays([text_array([]), *(c.text for c in body.blocks)]), cell_at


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
    return [node_name(cell) for cell in cells if cell and not may_be_total(cell)]


def _count_up(cells: Sequence[str]) -> bool:
    are_whole = all(cell.isascii() and cell.isdigit() and len(cell) < 19 for cell in cells)
    return are_whole and all(int(b) == int(a) + 1 for a, b in pairwise(cells))
