"""pandas frames of edges and of nodes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from skewflow.errors import InputError
from skewflow.formats.cells import cell_text, text_array
from skewflow.formats.columns import choose_ends
from skewflow.formats.dialects import dialect_of
from skewflow.formats.headers import NODE_NAMES, end_pairs, key_of
from skewflow.formats.limits import check_width
from skewflow.formats.marks import DecimalMark
from skewflow.formats.nodes import name_column
from skewflow.formats.options import ReadOptions
from skewflow.formats.table import BATCH_CELLS, Reading, Rows, Table
from skewflow.network.spelling import node_name


def read_frame(frame: pd.DataFrame, options: ReadOptions) -> Reading:
    if not end_pairs([*map(str, frame.columns)]) and any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    objects: dict[str, object] = {}
    table = _table("the frame", frame, options)
    ends = choose_ends(table, dialect_of(table), options) if len(frame) else ()
    table.batches = _batches(table, frame, ends, objects)
    return Reading("a frame", table, objects=objects)


def node_frame(
    frame: pd.DataFrame, options: ReadOptions, objects: dict[str, object] | None
) -> Table:
    """The nodes are in a column with a usual name, else in a labelled index, else the first."""
    named = any(key_of(str(name)) in NODE_NAMES[:-1] for name in frame.columns)
    counted = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    if key_of(str(frame.index.name)) in NODE_NAMES or not (named or counted):
        frame = frame.rename_axis("node").reset_index(allow_duplicates=True)
    table = _table("the node frame", frame, options)
    known = {} if objects is None else objects
    table.batches = _batches(table, frame, (name_column(table),), known)
    return table


def _table(origin: str, frame: pd.DataFrame, options: ReadOptions) -> Table:
    if frame.columns.empty:
        raise InputError(f"{origin} is empty: it has no columns. Check how it was made.")
    check_width(origin, len(frame.columns))
    named = not frame.columns.equals(pd.RangeIndex(len(frame.columns)))
    header = [str(name) for name in frame.columns]
    return Table(origin, header, iter(()), named, DecimalMark(options.decimal_mark))


def _batches(
    table: Table, frame: pd.DataFrame, names: tuple[int, ...], objects: dict[str, object]
) -> Iterator[Rows]:
    def rows_of(part: pd.DataFrame) -> Rows:
        columns = [
            _names(column, objects) if index in names else _cells(column, table.mark)
            for index, (_, column) in enumerate(part.items())
        ]
        return Rows(columns, lambda row: f"{table.origin}, row {part.index[row]}")

    step = BATCH_CELLS // len(frame.columns)
    return (rows_of(frame.iloc[start : start + step]) for start in range(0, len(frame), step))


def _names(column: pd.Series, objects: dict[str, object]) -> pa.Array:
    """The nodes' names. A node that is not text is remembered in `objects`."""
    if isinstance(column.dtype, pd.StringDtype):
        return _arrow(column)
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:
        raise InputError(
            f"The column {column.name!r} holds lists or the like. Give nodes that can be hashed."
        ) from None
    nodes = distinct.tolist()
    names = [node_name(cell_text(n) if isinstance(n, float) else n) for n in nodes]
    for name, node in zip(names, nodes, strict=True):
        if not isinstance(node, str):
            objects.setdefault(name, node)
    return text_array([*names, ""]).take(np.where(codes < 0, len(names), codes))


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
