"""A ready-made question with its parameters, and its rows with exact amounts."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import pandas as pd

from skewflow.network.amounts import to_decimal
from skewflow.store.graph import Graph
from skewflow.store.literals import with_literals
from skewflow.store.querying import query_frame

# Where a column holds whole nodes or relationships, the property that a frame shows.
_KNOWN_BY = {"leaves": "name", "enters": "name", "edge": "number"}


class Scales(NamedTuple):
    """How many integer units make an amount of 1, and how many a capacity of 1."""

    amount: int
    capacity: int


@dataclass(frozen=True, eq=False, repr=False)
class Question:
    """A question about one run. Take its answer with `frame()`, or its `cypher` to paste."""

    _graph: Graph
    _template: str
    _parameters: Mapping[str, str | int]
    _scales: Scales

    @property
    def cypher(self) -> str:
        """One statement, with the parameters written into it."""
        return with_literals(self._template, self._parameters)

    def frame(self) -> pd.DataFrame:
        """The rows. Amounts, loads and capacities are exact `Decimal`s."""
        frame = query_frame(self._graph, self._template, self._parameters)
        for column in list(frame.columns):
            name, _, form = column.rpartition("_")
            if form == "exact":
                frame[name] = pd.Series(map(Decimal, frame.pop(column)), dtype=object)
            elif form == "units":
                scale = self._scales.capacity if name == "capacity" else self._scales.amount
                cells = zip(frame[name].tolist(), frame.pop(column).tolist(), strict=True)
                frame[name] = pd.Series([_exact(*cell, scale) for cell in cells], dtype=object)
            elif column in _KNOWN_BY and len(frame) and isinstance(frame[column].iloc[0], dict):
                frame[column] = [cell[_KNOWN_BY[column]] for cell in frame[column]]
        return frame

    def __repr__(self) -> str:
        return f"<Question {dict(self._parameters)}: take .frame() or .cypher>"


def _exact(rounded: Any, units: int | None, scale: int) -> Decimal | None:
    """`units / scale` as a `Decimal`. A number that has no units is an unlimited capacity."""
    if units is None:
        return None if rounded is None else Decimal("Infinity")
    return to_decimal(units, scale)
