"""The types of a result's columns, and a table's cells as frames, files and people have them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, TypeAlias, cast

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pandas.api.types import infer_dtype

from skewflow.network.amounts import BLANK, Amounts, ObjectArray
from skewflow.network.network import Network
from skewflow.options.values import SWITCH
from skewflow.posing.problem import Problem
from skewflow_solver import Int32Array, Int64Array

View = Literal["names", "objects", "labels"]
"""Nodes and terminals go by their names, as the caller's own objects, or as people know them."""

# Columns that may be blank throughout, or hold the caller's own objects.
_NEVER_AMOUNTS = ["source", "target", "node", "terminal", "id", "error", "scenario"]


@dataclass(frozen=True, eq=False)
class NameList:
    """All the nodes, or all the terminals. Index it by their numbers for a column of them."""

    text: pa.Array
    objects: Mapping[str, object] | None
    labels: Callable[[Int32Array], Sequence[str]]

    def __getitem__(self, numbers: NDArray[Any]) -> "Names":
        return Names(self, numbers)

    def __len__(self) -> int:
        return len(self.text)

    def whole(self) -> "Names":
        return self[np.arange(len(self))]

    @cached_property
    def names(self) -> ObjectArray:
        return np.array(self.text.to_pylist(), np.object_)


def node_list(network: Network) -> NameList:
    return NameList(network.names, network.objects, network.directory.shown)


def node_objects(network: Network) -> ObjectArray:
    """All nodes by number, as the caller knows them."""
    return node_list(network).whole().cells("objects")


def terminal_list(problem: Problem) -> NameList:
    def labels(numbers: Int32Array) -> list[str]:
        return [problem.terminals.shown[number] for number in numbers]

    return NameList(pa.array(problem.terminals.names, pa.string()), problem.network.objects, labels)


@dataclass(frozen=True, eq=False)
class Names:
    """A column of nodes or of terminals, by their `numbers`. A negative one is a blank."""

    among: NameList
    numbers: NDArray[Any]

    def __getitem__(self, rows: slice | NDArray[Any]) -> "Names":
        return Names(self.among, self.numbers[rows])

    def __len__(self) -> int:
        return len(self.numbers)

    def text(self) -> pa.Array:
        return self.among.text.take(pa.array(self.numbers, mask=self.numbers < 0))

    def cells(self, view: View) -> ObjectArray:
        among, numbers = self.among, self.numbers.clip(0)
        if view == "labels":
            cells = np.array(among.labels(numbers), np.object_)
        elif 100 * len(numbers) < len(among):  # A few of many need no list of them all.
            cells = np.array(among.text.take(numbers).to_pylist(), np.object_)
        else:
            cells = among.names[numbers]
        if view == "objects" and (objects := among.objects):
            cells = np.fromiter((objects.get(name, name) for name in cells), np.object_, len(cells))
        cells[self.numbers < 0] = None
        return cells


@dataclass(frozen=True, eq=False)
class Lists:
    """A column whose row `k` is the list `items[first[k]:first[k + 1]]`."""

    items: Names | NDArray[Any]
    first: Int64Array

    def __getitem__(self, rows: slice) -> "Lists":
        first = self.first[rows.start : rows.stop + 1]
        return Lists(self.items[first[0] : first[-1]], first - first[0])

    def __len__(self) -> int:
        return len(self.first) - 1


# An array of numbers is masked where it is blank. One of objects holds `Decimal`s or None.
Column: TypeAlias = Amounts | Names | Lists | NDArray[Any] | pa.Array
Columns: TypeAlias = Mapping[str, Column]


def taken(columns: Columns, rows: slice | NDArray[Any]) -> dict[str, Column]:
    """Some of a table's rows."""
    is_span = isinstance(rows, slice)
    return {
        name: column.take(rows) if isinstance(column, pa.Array) and not is_span else column[rows]
        for name, column in cast(Mapping[str, Any], columns).items()
    }


def row_count(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def cells_of(column: Column, view: View) -> list[Any]:
    """A column as Python's values. Amounts are exact, and a blank is None."""
    if isinstance(column, Lists):
        items = cells_of(column.items, view)
        return [items[start:stop] for start, stop in pairwise(column.first.tolist())]
    if isinstance(column, Amounts | Names):
        column = column.decimals() if isinstance(column, Amounts) else column.cells(view)
    return list(column.tolist())


def rows_of(columns: Columns, view: View) -> list[dict[str, Any]]:
    cells = [cells_of(column, view) for column in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def frame_of(columns: Columns, floats: bool = False, view: View = "objects") -> pd.DataFrame:
    """A table as a frame. Nodes are the caller's own objects, unless `view` says otherwise."""

    def series(column: Column) -> Any:
        if type(column) is np.ndarray:
            return column
        cells = cells_of(column, view)
        is_text = isinstance(column, Names | pa.Array) and None not in cells
        return np.fromiter(cells, np.object_) if is_text else pd.Series(cells, dtype=object)

    return with_floats(pd.DataFrame({name: series(c) for name, c in columns.items()}), floats)


def with_floats(frame: pd.DataFrame, floats: bool) -> pd.DataFrame:
    """The frame, or with `floats` one that has floats for its `Decimal`s, and NaN for blanks."""
    if not SWITCH.checked("floats", floats):
        return frame
    amounts = [
        name
        for name, cells in frame.drop(columns=_NEVER_AMOUNTS, errors="ignore").items()
        if cells.dtype == object and infer_dtype(cells.dropna()) in ("decimal", "empty")
    ]
    return frame.astype(dict.fromkeys(amounts, float))


def as_arrow(column: Column) -> "pa.Array | Amounts":
    """A column as files take it, with nodes by name."""
    if isinstance(column, Lists):
        return pa.ListArray.from_arrays(column.first.astype(np.int32), as_arrow(column.items))
    if isinstance(column, np.ndarray):
        return Amounts.of(column) if column.dtype == object else pa.array(column)
    return column.text() if isinstance(column, Names) else column


def edge_columns(network: Network, edges: NDArray[Any] | None = None) -> dict[str, Column]:
    """What tells these edges, or all of them, and their capacities. -1 gives a row of blanks."""
    edges = np.arange(network.edge_count, dtype=np.int32) if edges is None else edges
    nodes, is_blank, ids = node_list(network), edges < 0, network.edge_columns.get("id")
    return {
        "edge": np.ma.array(edges, mask=is_blank) if is_blank.any() else edges,
        **({} if ids is None else {"id": ids.take(pa.array(edges, mask=is_blank))}),
        "source": nodes[np.where(is_blank, -1, network.source[edges])],
        "target": nodes[np.where(is_blank, -1, network.target[edges])],
        "capacity": Amounts(
            np.where(is_blank, BLANK, network.capacity[edges]), 10**network.decimals
        ),
    }
