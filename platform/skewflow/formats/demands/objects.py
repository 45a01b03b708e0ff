"""Demands that are given in Python: a pandas frame or a dict."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from skewflow.errors import InputError
from skewflow.formats.demands.columns import DemandColumns
from skewflow.formats.demands.headings import end_columns, is_matrix
from skewflow.formats.demands.lists import read_list
from skewflow.formats.demands.parts import DemandReader, Found
from skewflow.formats.demands.tables import SAMPLED_ROWS, matrix_demands, read_table, refuse_columns
from skewflow.formats.limits import MOST_ZONES
from skewflow.formats.options import ReadOptions
from skewflow.formats.tables.frames import as_decimal, empty_table, frame_matrix, name_of, with_rows
from skewflow.formats.tables.marks import DecimalMark
from skewflow.formats.tables.table import Table, batched

_FRAME, _DICT = "the demand frame", "the demand dict"


def read_object(
    source: object, given: Sequence[str], each: str | None, options: ReadOptions
) -> Found:
    if isinstance(source, pd.DataFrame):
        return _read_frame(source, given, each, options)
    if isinstance(source, Mapping):
        return _read_dict(source, given, options)
    raise InputError(
        f"The demands are a {type(source).__name__}. Give a file's path, a frame or a dict."
    )


def _read_frame(
    frame: pd.DataFrame, given: Sequence[str], each: str | None, options: ReadOptions
) -> Found:
    """A list of demands, which may have its ends in the index, or a matrix."""
    table = empty_table(_FRAME, frame, options, MOST_ZONES)
    if len(given) < 3 and _has_origins_as_index(frame):
        refuse_columns(given, f"{_FRAME}, a matrix")
        return matrix_demands(
            frame_matrix(_FRAME, frame, table.mark), DemandReader(mark=table.mark)
        )
    if frame.index.nlevels > 1 or (frame.index.name and not end_columns(table.header)):
        frame = frame.reset_index(allow_duplicates=True)
    table = empty_table(_FRAME, frame, options, MOST_ZONES)
    table = replace(table, header=[*map(name_of, frame.columns)])
    frame = frame.set_axis(range(len(table.header)), axis="columns")
    for column in np.flatnonzero(frame.dtypes == np.object_):
        frame[column] = pd.Series([*map(as_decimal, frame[column])], frame.index, dtype=object)
    return read_table(with_rows(table, frame, ()), given, each)


def _has_origins_as_index(frame: pd.DataFrame) -> bool:
    if frame.empty or frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        return False
    labels, starts = [*map(name_of, frame.columns)], [*map(name_of, frame.index[:SAMPLED_ROWS])]
    only_counts = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)
    if only_counts and frame.columns.equals(pd.RangeIndex(size := len(labels))):
        # With no labels, a matrix is square. Three rows of three may also be a list.
        return len(frame) == size and (size != 3 or all(frame.iat[i, i] == 0 for i in range(3)))
    if only_counts and not all(label.isdigit() for label in labels[:-1] or labels):
        return False  # A list keeps its rows' numbers when it is filtered.
    return is_matrix(["", *labels], starts)


def _read_dict(demands: Mapping[Any, Any], given: Sequence[str], options: ReadOptions) -> Found:
    """`{(source, target): amount}` or `{source: {target: amount}}`."""
    refuse_columns(given, "a dict of demands")
    mark = DecimalMark(options.decimal_mark)
    rows = (
        (
            f"from {source!r} to {target!r}",
            [_name(source), _name(target), mark.written(as_decimal(amount))],
        )
        for source, target, amount in _entries(demands)
    )
    table = Table(_DICT, ["source", "target", "demand"], batched(_DICT, 3, rows), mark=mark)
    return read_list(table, DemandColumns(0, 1, 2))


def _entries(demands: Mapping[Any, Any]) -> Iterator[tuple[object, object, object]]:
    for key, value in demands.items():
        if isinstance(value, Mapping):  # An origin with no entries is still a name.
            yield from ((key, target, amount) for target, amount in (value or {key: 0}).items())
        elif isinstance(key, tuple) and len(key) == 2:
            yield key[0], key[1], value
        else:
            raise InputError(
                f"{_DICT}: the key {key!r} is not a pair of nodes. "
                "Give {(source, target): amount} or {source: {target: amount}}."
            )


def _name(node: object) -> str:
    return "" if node is None else name_of(node)
