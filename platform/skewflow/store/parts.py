"""How the rows under a root travel: as columns, a batch at a time."""

from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np

from skewflow.errors import SkewflowError, flag
from skewflow.store.schema import Part
from skewflow_solver.arrays import Int64Array
from skewflow_solver.network import UNLIMITED

BATCH_ROWS = 6_000
BATCH_ITEMS = 120_000


class DamageError(SkewflowError):
    """What the graph holds is not what was written."""


@contextmanager
def damage_in(what: str) -> Iterator[None]:
    """Turn a `DamageError` from the block, which is a clause about "it", into a whole message."""
    try:
        yield
    except DamageError as error:
        raise DamageError(
            f"{what} was changed in the graph: {error}. Run its source again under another "
            f"{flag('name')}."
        ) from None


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


def split(items: list[Any], first: Int64Array) -> list[list[Any]]:
    """`items` as one list for each row, where the first row starts at `first[0]`."""
    return [items[start:stop] for start, stop in pairwise((first - first[0]).tolist())]


def number(units: int, scale: int) -> int | float:
    """`units / scale` as people query it: an integer when whole, else the nearest float."""
    if units == UNLIMITED:
        return float("inf")
    return units / scale if units % scale or units // scale >= 2**63 else units // scale


def numbers(units: Int64Array, scale: int) -> list[int | float]:
    distinct, place = np.unique(units, return_inverse=True)
    return list(np.array([number(u, scale) for u in distinct.tolist()], np.object_)[place])


def both_forms(name: str, amounts: Iterable[Decimal]) -> dict[str, list[Any]]:
    """The column `name` as people query it, and `name_exact` as decimal text."""
    listed = list(amounts)
    return {
        name: [number(*a.as_integer_ratio()) if a.is_finite() else float(a) for a in listed],
        f"{name}_exact": [f"{amount:f}" for amount in listed],
    }


def with_units(name: str, units: Int64Array, scale: int) -> dict[str, list[Any]]:
    """The column `name` as people query it, and `name_units`, which an unlimited amount lacks."""
    whole = np.where(units == UNLIMITED, np.array(None), units) if UNLIMITED in units else units
    return {name: numbers(units, scale), f"{name}_units": whole.tolist()}


def blanks(span: slice, *names: str) -> dict[str, list[Any]]:
    """Columns of properties that these rows do not have."""
    return {name: [None] * (span.stop - span.start) for name in names}


def whole_numbers(values: list[Any]) -> Int64Array:
    """A column that was read, which should hold integers only."""
    try:
        return np.frombuffer(array("q", values), np.int64)
    except TypeError:
        raise DamageError("a property that should be an integer is not") from None


def units_read(values: list[Any]) -> Int64Array:
    """A column of `with_units` that was read."""
    return whole_numbers(
        [UNLIMITED if v is None else v for v in values] if None in values else values
    )


def placement(what: str, numbers: Int64Array) -> Int64Array:
    """The order that sorts rows by their `numbers`, which should count from 0."""
    order = np.argsort(numbers)
    if (numbers[order] != np.arange(len(numbers))).any():
        raise DamageError(f"some of its {what} have lost their number")
    return order
