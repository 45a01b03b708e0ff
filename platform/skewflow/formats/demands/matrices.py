"""A matrix of demands: a row for each origin and a column for each destination, with labels."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.demands.parts import Amounts, Found, Part, Place
from skewflow.formats.edges.matrix import whole_column
from skewflow.formats.tables.cells import flags_of, is_text, shown, text_array, text_of
from skewflow.formats.tables.headers import key_of, listed
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.values import check_lengths
from skewflow.formats.tables.words import TOTALS, say_nothing
from skewflow.network.exact import Numbers
from skewflow.network.spelling import node_name
from skewflow_solver.arrays import BoolArray, Int64Array

_NO_ROWS = np.zeros(0, np.int64)


class Matrix(NamedTuple):
    """A matrix as written. Each of the `blocks` has the cells of some whole rows, row by row.

    `place` says where the cell in some row and column is. The column -1 is the row's label.
    """

    origin: str
    rows: Sequence[str]
    columns: Sequence[str]
    blocks: Iterable[pa.Array]
    place: Callable[[int, int], str]


def read_matrix(matrix: Matrix, amounts: Amounts) -> Found:
    """The cells that hold a demand. A last row or column of totals is left out."""
    height, width = _without_totals(matrix.rows, matrix.columns)
    labels = text_array([*matrix.rows[:height], *matrix.columns[:width]])

    def label_place(label: int) -> str:
        if label < height:
            return matrix.place(label, -1)
        return f"{matrix.origin}, column {shown(matrix.columns[label - height])}"

    check_lengths(labels, lambda label, text: InputError(f"{label_place(label)}: {text}"))
    _check_distinct(matrix.rows[:height], label_place)
    _check_distinct(matrix.columns[:width], lambda column: label_place(height + column))
    codes = pc.dictionary_encode(labels).indices.to_numpy()
    is_blank = flags_of(pc.equal(labels, ""))
    named = np.flatnonzero(~is_blank)
    names, no_amounts = labels.take(named), Numbers(_NO_ROWS, 0)
    parts = [
        Part(names, lambda n: label_place(named[n]), _NO_ROWS, _NO_ROWS, no_amounts, label_place)
    ]
    start = 0
    for block in matrix.blocks:
        filled = np.flatnonzero(_is_filled(block))
        row, column = np.divmod(start + filled, len(matrix.columns))
        start += len(block)
        is_inside = (row < height) & (column < width)
        filled, row, column = filled[is_inside], row[is_inside], column[is_inside]
        cells = text_of(block.take(filled))
        kept = np.flatnonzero(~_is_filler(cells, codes[row] == codes[height + column]))
        row, column = row[kept], column[kept]
        place = _cell_place(matrix, row, column)
        if (unnamed := is_blank[row] | is_blank[height + column]).any():
            raise InputError(
                f"{place(int(unnamed.argmax()))}: this cell's row or column has no label. "
                "Give it its node's name, or Total if it holds sums."
            )
        if len(kept):
            read = amounts.read(cells.take(kept), place, typed=not is_text(block))
            ends = named.searchsorted(row), named.searchsorted(height + column)
            parts.append(Part(names, parts[0].name_place, *ends, read, place))
    totals = dict.fromkeys([*matrix.rows[height:], *matrix.columns[width:]])
    notes = [f"{matrix.origin}: the totals under {listed(totals)} are left out."] if totals else []
    return Found(matrix.origin, parts, notes + amounts.notes())


def read_matrix_table(table: Table) -> Found:
    """A table whose header and first column hold the labels."""
    batches = list(table.filled())
    origins = [node_name(cell) for b in batches for cell in text_of(b.columns[0]).to_pylist()]
    places = [rows.place(row) for rows in batches for row in range(len(rows))]
    destinations = [*map(node_name, table.header[1:])]

    def place(row: int, column: int) -> str:
        return places[row] + (f", column {shown(destinations[column])}" if column >= 0 else "")

    def row_by_row(rows: Rows) -> pa.Array:
        columns = rows.columns[1:]
        is_uniform = len({column.type for column in columns}) == 1
        cells = pa.concat_arrays(columns) if is_uniform else whole_column(table, columns)
        return cells.take(np.arange(len(cells)).reshape(-1, len(rows)).T.ravel())

    matrix = Matrix(table.origin, origins, destinations, map(row_by_row, batches), place)
    found = read_matrix(matrix, Amounts(mark=table.mark))
    return found._replace(notes=[*table.learned().notes, *found.notes])


def labelled(
    origin: str, rows: Sequence[str], columns: Sequence[str], blocks: Iterable[pa.Array]
) -> Matrix:
    """A matrix that has no lines, so that a cell is known by its labels."""

    def place(row: int, column: int) -> str:
        within = f", column {shown(columns[column])}" if column >= 0 else ""
        return f"{origin}, row {shown(rows[row])}{within}"

    return Matrix(origin, rows, columns, blocks, place)


def _without_totals(rows: Sequence[str], columns: Sequence[str]) -> tuple[int, int]:
    """How many rows and columns come before any totals. pandas calls both of those `All`."""
    sizes = []
    lasts = [
        max((i for i, label in enumerate(side) if label), default=0) for side in (rows, columns)
    ]
    labels = [
        "".join(side[last : last + 1]) for side, last in zip((rows, columns), lasts, strict=True)
    ]
    for side, last, label in zip((rows, columns), lasts, labels, strict=True):
        says_so = key_of(label) in TOTALS or "total" in label.lower().split()
        sizes.append(last if says_so or labels == ["All", "All"] else len(side))
    return sizes[0], sizes[1]


def _check_distinct(labels: Sequence[str], place: Place) -> None:
    seen: set[str] = set()
    for index, label in enumerate(labels):
        if label and label in seen:
            raise InputError(
                f"{place(index)}: the label {shown(label)} is used twice. Give each origin one "
                "row, and each destination one column."
            )
        seen.add(label)


def _is_filled(cells: pa.Array) -> BoolArray:
    """Which cells are more than a blank or a plain zero, as most in a large matrix are."""
    if pa.types.is_integer(cells.type) or cells.type in (pa.float32(), pa.float64()):
        numbers = cells.fill_null(0).to_numpy()
        is_filled: BoolArray = (numbers != 0) & ~np.isnan(numbers)
        return is_filled
    cells = text_of(cells)
    return ~(say_nothing(cells) | flags_of(pc.is_in(cells, text_array(["0", "0.0", "0.00"]))))


def _is_filler(cells: pa.Array, on_diagonal: BoolArray) -> BoolArray:
    """Which cells only mark the diagonal, as `x` or `-1` may."""
    is_filler = on_diagonal.copy()
    is_filler[on_diagonal] = ~flags_of(
        pc.match_substring_regex(cells.filter(on_diagonal), r"^[\d.,]*\d")
    )
    return is_filler


def _cell_place(matrix: Matrix, rows: Int64Array, columns: Int64Array) -> Place:
    return lambda cell: matrix.place(int(rows[cell]), int(columns[cell]))
