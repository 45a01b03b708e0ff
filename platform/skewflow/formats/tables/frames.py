"""pandas frames of edges and of nodes."""

from dataclasses import replace
from decimal import Context
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from skewflow.errors import InputError
from skewflow.formats.edges.columns import choose_ends
from skewflow.formats.edges.matrix import matrix_advice, matrix_network
from skewflow.formats.edges.producers import producer_of
from skewflow.formats.limits import MOST_COLUMNS, check_width
from skewflow.formats.nodes.table import name_column
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.cells import cell_text, text_array
from skewflow.formats.tables.headers import NODE_NAMES, end_pairs, key_of
from skewflow.formats.tables.marks import DecimalMark
from skewflow.formats.tables.matrix import Matrix, labelled
from skewflow.formats.tables.table import BATCH_CELLS, Content, Rows, Table
from skewflow.network.batches import Learned
from skewflow.network.spelling import node_name

_FINE = Context(prec=60)  # far more digits than rounding will keep


def read_frame(frame: pd.DataFrame, options: ReadOptions) -> Content:
    usual_ends = end_pairs([*map(str, frame.columns)])
    has_ends = options.source is not None or usual_ends
    is_counted = frame.index.equals(pd.RangeIndex(len(frame)))
    if is_counted and not has_ends and len(frame.columns) == len(frame) + 1 > 2:
        labels = [*map(name_of, frame.iloc[:, 0])]  # as in a Polars frame, which has no index
        if {*labels} == {*map(name_of, frame.columns[1:])} and isinstance(frame.columns[0], str):
            return _matrix(frame.iloc[:, 1:].set_axis(labels), True, options)
    is_square = (
        len(frame) > 1 and len(frame) == len(frame.columns) and {*frame.index} == {*frame.columns}
    )
    if options.format == "matrix" or (is_square and not is_counted and not has_ends):
        return _matrix(frame, is_square or not is_counted, options)
    if not usual_ends and any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    table = empty_table("the frame", frame, options)
    first = None if has_ends else next(with_rows(table, frame, ()).batches, None)
    with matrix_advice(table, first):
        ends = choose_ends(table, producer_of(table.header), options) if len(frame) else ()
    return Content("a frame", with_rows(table, frame, ends))


def _matrix(frame: pd.DataFrame, is_labelled: bool, options: ReadOptions) -> Content:
    """A square frame, whose nodes are the labels of its columns."""
    objects = dict(zip(map(name_of, frame.columns), frame.columns, strict=True))
    table = replace(
        empty_table("the frame", frame, options), learned=lambda: Learned(objects=objects)
    )
    if not is_labelled and len(frame) == len(frame.columns):
        frame = frame.set_axis(frame.columns)
    return matrix_network(table, "a frame", options, frame_matrix(table.origin, frame, table.mark))


def frame_matrix(origin: str, frame: pd.DataFrame, mark: DecimalMark) -> Matrix:
    """A frame's cells, under the labels of its index and of its columns."""
    kinds = {*frame.dtypes}
    is_plain = len(kinds) == 1 and isinstance(kind := kinds.pop(), np.dtype) and kind.kind in "iuf"
    if is_plain:
        mark.mark = "."

    def block(rows: pd.DataFrame) -> pa.Array:
        if is_plain:
            return pa.array(rows.to_numpy().ravel())
        values = rows.astype(object).where(rows.notna(), None).to_numpy().ravel()
        return text_array([mark.written(as_decimal(value)) for value in values])

    step = BATCH_CELLS // len(frame.columns)
    blocks = (block(frame.iloc[start : start + step]) for start in range(0, len(frame), step))
    return labelled(origin, [*map(name_of, frame.index)], [*map(name_of, frame.columns)], blocks)


def as_decimal(value: Any) -> Any:
    """A fraction such as 1/3 as a long decimal. Anything else stays as it is."""
    return (
        _FINE.divide(value.numerator, value.denominator) if isinstance(value, Fraction) else value
    )


def name_of(node: object) -> str:
    """A node's name, where pandas may have made 2.0 of 2."""
    return node_name(cell_text(node) if isinstance(node, float) else node)


def node_frame(frame: pd.DataFrame, options: ReadOptions) -> Table:
    """A frame of nodes as a table.

    The nodes are in a column with a usual name, else in a labelled index, else the first.
    """
    named = any(key_of(str(name)) in NODE_NAMES[:-1] for name in frame.columns)
    counted = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    if key_of(str(frame.index.name)) in NODE_NAMES or not (named or counted):
        frame = frame.rename_axis("node").reset_index(allow_duplicates=True)
    table = empty_table("the node frame", frame, options)
    return with_rows(table, frame, (name_column(table),))


def empty_table(
    origin: str, frame: pd.DataFrame, options: ReadOptions, most_columns: int = MOST_COLUMNS
) -> Table:
    """A table with the frame's header, and no rows yet."""
    if frame.columns.empty:
        raise InputError(f"{origin} is empty: it has no columns. Check how it was made.")
    check_width(origin, len(frame.columns), most_columns)
    named = not frame.columns.equals(pd.RangeIndex(len(frame.columns)))
    header = [str(name) for name in frame.columns]
    return Table(origin, header, iter(()), named, DecimalMark(options.decimal_mark))


def with_rows(table: Table, frame: pd.DataFrame, node_columns: tuple[int, ...]) -> Table:
    """`table` with the frame's rows. The `node_columns` become names."""
    named = {index: _names(frame.iloc[:, index]) for index in sorted(node_columns)}
    objects = {name: node for _, found in [*named.values()][::-1] for name, node in found.items()}

    def rows_of(span: slice) -> Rows:
        part = frame.iloc[span]
        columns = [
            named[index][0][span] if index in named else _cells(column, table.mark)
            for index, (_, column) in enumerate(part.items())
        ]
        return Rows(columns, lambda row: f"{table.origin}, row {part.index[row]}")

    step = BATCH_CELLS // len(frame.columns)
    batches = (rows_of(slice(start, start + step)) for start in range(0, len(frame), step))
    return replace(table, batches=batches, learned=lambda: Learned(objects=objects))


def _names(column: pd.Series) -> tuple[pa.Array, dict[str, object]]:
    """The nodes' names, and by name the nodes that are not text."""
    if isinstance(column.dtype, pd.StringDtype):
        return _arrow(column), {}
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:
        raise InputError(
            f"The column {column.name!r} holds lists or the like. Give nodes that can be hashed."
        ) from None
    nodes = distinct.tolist()
    names = list(map(name_of, nodes))
    pairs = zip(names[::-1], nodes[::-1], strict=True)  # Of two with one name, the first stays.
    objects = {name: node for name, node in pairs if not isinstance(node, str)}
    return text_array([*names, ""]).take(np.where(codes < 0, len(names), codes)), objects


def _cells(column: pd.Series, mark: DecimalMark) -> pa.Array:
    if column.dtype != object:
        try:
            return _arrow(column)
        except (pa.ArrowException, TypeError):
            pass
    values = column.astype(object).where(column.notna(), None).tolist()
    return text_array([mark.written(value) for value in values])


def _arrow(column: pd.Series) -> pa.Array:
    cells = pa.array(column, from_pandas=True)
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
