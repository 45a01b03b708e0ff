"""How the rows under a root travel: as columns, a batch at a time."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from skewflow.errors import SkewflowError
from skewflow.network.amounts import Amounts
from skewflow.results.columns import Columns, Names, cells_of, row_count
from skewflow.store.schema import Part
from skewflow_solver import UNLIMITED, Int64Array

BATCH_ROWS = 6_000
BATCH_ITEMS = 120_000


class DamageError(SkewflowError):
    """What the graph holds is not what was written. Readers raise it as a clause about "it"."""


@dataclass(frozen=True, eq=False)
class Batch:
    part: Part
    columns: dict[str, list[Any]]

    @property
    def size(self) -> int:
        return len(next(iter(self.columns.values())))

    def rows(self, start: int, stop: int) -> "Batch":
        return Batch(self.part, {name: cells[start:stop] for name, cells in self.columns.items()})


def spans(first: Int64Array) -> Iterator[slice]:
    """Batches of rows, where row `k` holds the items from `first[k]` to `first[k + 1]`."""
    start = 0
    while start < len(first) - 1:
        fitting = int(np.searchsorted(first, first[start] + BATCH_ITEMS, "right")) - 1
        stop = min(max(fitting, start + 1), start + BATCH_ROWS)
        yield slice(start, stop)
        start = stop


def row_spans(count: int) -> Iterator[slice]:
    """Batches of `count` rows that hold no lists."""
    return spans(np.arange(count + 1))


def number(units: int, scale: int) -> int | float:
    """`units / scale` as people query it: an integer when whole, else the nearest float."""
    return units / scale if units % scale or units // scale >= 2**63 else units // scale


def batch_of(part: Part, columns: Columns, **ready: list[Any]) -> Batch:
    """The rows of a `part`, from a table's `columns`, and from some that are `ready` as lists."""

    def cells(name: str) -> list[Any]:
        if name in part.ends and isinstance(column := columns[name], Names):
            return list(column.numbers.tolist())
        return ready[name] if name in ready else stored_cells(columns, name)

    return Batch(part, {name: cells(name) for name in part.columns})


def stored_cells(columns: Columns, name: str) -> list[Any]:
    """A property of each row. It is None if the table lacks its column.

    An amount is a `number` under its own name, decimal text under `NAME_exact`, and whole units
    under `NAME_units`, which an unlimited amount lacks.
    """
    if (column := columns.get(name.removesuffix("_exact").removesuffix("_units"))) is None:
        return [None] * row_count(columns)
    if not isinstance(column, Amounts):
        return cells_of(column, "names")
    if name.endswith("_exact"):
        return list(column.text("Infinity").to_pylist())
    if name.endswith("_units"):
        return list(np.ma.masked_less(column.units, 0).tolist())
    return list(column.converted(partial(number, scale=column.scale), float("inf")))


def whole_numbers(values: list[Any]) -> Int64Array:
    """A column that was read, which should hold integers only."""
    try:
        return np.frombuffer(array("q", values), np.int64)
    except TypeError:
        raise DamageError("a property that should be an integer is not") from None


def units_read(values: list[Any]) -> Int64Array:
    """A column `NAME_units` that was read."""
    return whole_numbers(
        [UNLIMITED if v is None else v for v in values] if None in values else values
    )
