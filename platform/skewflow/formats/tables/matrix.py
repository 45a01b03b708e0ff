"""A matrix, of capacities or of demands: its labels, the cells that hold an amount, its margins."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.errors import InputError
from skewflow.formats.limits import LONGEST_NUMBER, MOST_DECIMALS
from skewflow.formats.tables.cells import flags_of, is_text, shown, text_array, text_of
from skewflow.formats.tables.headers import key_of, listed
from skewflow.formats.tables.quantities import Quantities
from skewflow.formats.tables.table import Rows, Table
from skewflow.formats.tables.values import check_lengths
from skewflow.formats.tables.words import TOTALS, say_nothing
from skewflow.network.exact import Numbers, fewest_decimals
from skewflow_solver import UNLIMITED, BoolArray, Int64Array


class Matrix(NamedTuple):
    """A matrix as written. Each of the `blocks` has the cells of some whole rows, row by row.

    `place` says where the cell in some row and column is. The column -1 is the row's label.
    """

    origin: str
    rows: Sequence[str]
    columns: Sequence[str]
    blocks: Iterable[pa.Array]
    place: Callable[[int, int], str]


class Cells(NamedTuple):
    """Some cells that hold an amount, by `row` and `column`, with their `text`."""

    row: Int64Array
    column: Int64Array
    text: pa.Array
    amounts: Numbers

    def lines(self, axis: int) -> Int64Array:
        return self.column if axis else self.row

    def taken(self, kept: BoolArray) -> "Cells":
        amounts = fewest_decimals(self.amounts.units[kept], self.amounts.decimals)
        return Cells(self.row[kept], self.column[kept], self.text.filter(kept), amounts)


class Body(NamedTuple):
    """A matrix without its margins. Their labels are blank, so all others keep their numbers."""

    rows: list[str]
    columns: list[str]
    blocks: list[Cells]
    notes: list[str]


def read_matrix(matrix: Matrix, reader: Quantities, subject: str) -> Body:
    """The amounts in a matrix. `subject` starts what a message says of a cell."""
    blocks = [*_blocks(matrix, reader, subject)]
    sides, notes = [list(matrix.rows), list(matrix.columns)], []
    margins, others = _margins(sides, blocks)
    if names := dict.fromkeys(sides[axis][line] for axis, line in margins):
        under = f" under {listed(names)}" if any(names) else ""
        notes.append(f"{matrix.origin}: the totals{under} are left out.")
    if names := dict.fromkeys(sides[axis][line] for axis, line in others):
        notes.append(f"{matrix.origin}: {listed(names)} does not hold the sums, so it is a node.")
    for axis, line in margins:
        sides[axis][line] = ""
        blocks = [cells.taken(cells.lines(axis) != line) for cells in blocks]
    for axis, labels in enumerate(sides):
        _check_labels(matrix, axis, labels, blocks)
    return Body(sides[0], sides[1], blocks, notes)


def table_matrix(
    table: Table, batches: Sequence[Rows], rows: Sequence[str], columns: Sequence[str]
) -> Matrix:
    """The matrix with these labels, whose cells are in the last columns of a table's `batches`."""
    places = [batch.place(row) for batch in batches for row in range(len(batch))]

    def place(row: int, column: int) -> str:
        return places[row] + (f", column {shown(columns[column])}" if column >= 0 else "")

    def row_by_row(batch: Rows) -> pa.Array:
        parts = batch.columns[-len(columns) :]
        if not all(map(is_text, parts)):  # True numbers have points, whatever text might have.
            table.mark.mark = table.mark.mark or "."
        is_uniform = len({part.type for part in parts}) == 1
        cells = pa.concat_arrays(parts if is_uniform else [*map(text_of, parts)])
        return cells.take(np.arange(len(cells)).reshape(-1, len(batch)).T.ravel())

    return Matrix(table.origin, rows, columns, map(row_by_row, batches), place)


def labelled(
    origin: str, rows: Sequence[str], columns: Sequence[str], blocks: Iterable[pa.Array]
) -> Matrix:
    """A matrix that has no lines, so that a cell is known by its labels."""

    def place(row: int, column: int) -> str:
        within = f", column {shown(columns[column])}" if column >= 0 else ""
        return f"{origin}, row {shown(rows[row])}{within}"

    return Matrix(origin, rows, columns, blocks, place)


def label_place(matrix: Matrix, axis: int, line: int) -> str:
    """Where the label of a row (`axis` 0) or a column (1) is."""
    if axis == 0:
        return matrix.place(line, -1)
    return f"{matrix.origin}, column {shown(matrix.columns[line])}"


def cell_place(matrix: Matrix, rows: Int64Array, columns: Int64Array) -> Callable[[int], str]:
    return lambda cell: matrix.place(int(rows[cell]), int(columns[cell]))


def may_be_total(label: str) -> bool:
    """Whether a label could be that of a margin. pandas calls those `All`."""
    return label == "All" or any(key_of(word) in TOTALS for word in [label, *label.split()])


def _blocks(matrix: Matrix, reader: Quantities, subject: str) -> Iterator[Cells]:
    codes = pc.dictionary_encode(text_array([*matrix.rows, *matrix.columns])).indices.to_numpy()

    def read(block: pa.Array, start: int) -> Iterator[Cells]:
        def error(cell: int, text: str) -> InputError:
            return InputError(f"{cell_place(matrix, row, column)(cell)}: {subject}{text}")

        filled = np.flatnonzero(_is_filled(block))
        row, column = np.divmod(start + filled, len(matrix.columns))
        text = text_of(block.take(filled))
        kept = ~_is_filler(text, codes[row] == codes[len(matrix.rows) + column])
        row, column, text = row[kept], column[kept], text.filter(kept)
        if len(text):
            amounts = reader.read(text, LONGEST_NUMBER, error, typed=not is_text(block))
            yield Cells(row, column, text, amounts)

    start = 0
    for block in matrix.blocks:
        yield from read(block, start)
        start += len(block)


Line = tuple[int, int]
"""An axis, which is 0 for rows and 1 for columns, and a number along that."""


def _margins(
    sides: Sequence[Sequence[str]], blocks: Sequence[Cells]
) -> tuple[list[Line], list[Line]]:
    """The first and last lines that hold the sums of the others, and those that only say so.

    Under any other label, the last row and the last column are margins only if both are.
    """
    ends = [max((i for i, label in enumerate(side) if label), default=0) for side in sides]
    called = [
        (axis, line)
        for axis, side in enumerate(sides)
        for line in dict.fromkeys((ends[axis], 0))
        if len(side) > 1 and may_be_total(side[line])
    ]
    if margins := [line for line in called if _holds_sums(blocks, line, called)]:
        return margins, [line for line in called if line not in margins]
    lasts = [(axis, len(side) - 1) for axis, side in enumerate(sides)]
    has_corner = blocks and (blocks[-1].row[-1], blocks[-1].column[-1]) == (
        lasts[0][1],
        lasts[1][1],
    )
    is_large = min(map(len, sides)) > 2
    if has_corner and is_large and all(_holds_sums(blocks, line, []) for line in lasts):
        return lasts, []
    return [], called


def _holds_sums(blocks: Sequence[Cells], line: Line, crossing: Sequence[Line]) -> bool:
    """Whether a line has the sums of those beside it, as nearly as rounding for display allows.

    Its cells in the `crossing` lines do not count. One that is empty is a sum left uncomputed.
    """
    axis, number = line
    size = 1 + max((int(cells.lines(1 - axis).max()) for cells in blocks), default=0)
    (stated, sums, counts), places = np.zeros((3, size)), 0
    skipped = [other for other_axis, other in crossing if other_axis != axis]
    for cells in blocks:
        cells = cells.taken(~np.isin(cells.lines(1 - axis), skipped))
        (units, decimals), across = cells.amounts.rounded(MOST_DECIMALS), cells.lines(1 - axis)
        amounts = np.minimum(units, 10**300).astype(float) if units.dtype == object else units
        amounts = np.where(units == UNLIMITED, np.inf, amounts / 10.0**decimals)
        is_own = cells.lines(axis) == number
        stated[across[is_own]] = amounts[is_own]
        sums += np.bincount(across[~is_own], amounts[~is_own], size)
        counts += np.bincount(across[~is_own], minlength=size)
        places = max(places, cells.taken(is_own).amounts.decimals)
    half = 10.0 ** -min(places, MOST_DECIMALS) / 2
    slack = np.maximum(half, np.minimum(counts * half, sums / 200))
    return not stated.any() or bool(np.isclose(stated, sums, 1e-6, slack).all())


def _check_labels(
    matrix: Matrix, axis: int, labels: Sequence[str], blocks: Sequence[Cells]
) -> None:
    def error(line: int, text: str) -> InputError:
        return InputError(f"{label_place(matrix, axis, line)}: {text}")

    check_lengths(text_array(labels), error)
    first = {label: line for line, label in reversed([*enumerate(labels)])}
    for line, label in enumerate(labels):
        if label and first[label] != line:
            raise error(
                line,
                f"the label {shown(label)} is used twice. Give each node one row and one column.",
            )
    is_blank = np.array([not label for label in labels])
    for cells in blocks:
        if (unnamed := is_blank[cells.lines(axis)]).any():
            where = cell_place(matrix, cells.row, cells.column)(int(unnamed.argmax()))
            raise InputError(
                f"{where}: this cell's row or column has no label. Give it its node's name, or "
                "Total if it holds sums."
            )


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
