"""A ready-made question with its parameters, and its rows with exact amounts."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import repeat
from typing import Any, NamedTuple, Self

import pandas as pd

from skewflow.network.amounts import to_decimal
from skewflow.results.columns import with_floats
from skewflow.store.graph import Graph
from skewflow.store.querying import query_frame

Parameter = str | int | list[int]

# Where a column holds whole nodes or relationships, the property that a frame shows.
_KNOWN_BY = {"leaves": "name", "enters": "name", "edge": "number"}
_PARAMETER = re.compile(r"\$(\w+)")
# Neo4j replaces \uXXXX before it parses, so quotes and line ends need escapes of their own.
_ESCAPES = {"\\": "\\\\", "'": "\\'", "\n": "\\n", "\r": "\\r", "\t": "\\t"}


class Scales(NamedTuple):
    """How many integer units make 1: of an amount or a load, an edge's capacity, and a demand."""

    amount: int
    capacity: int
    demand: int

    @classmethod
    def of(cls, run: Mapping[str, Any], version: Mapping[str, Any]) -> Self:
        """The scales under these roots. A run may keep more decimals than its network, or fewer."""
        denominator = int(run["denominator"])
        decimals = round(math.log10(run["scale"] / denominator))  # A huge `scale` is a float.
        units = 10 ** version["decimals"], 10 ** run.get("demand_decimals", 0)
        return cls(denominator * 10**decimals, *units)


@dataclass(frozen=True, eq=False, repr=False)
class Question:
    """A question about one run. Take its answer with `frame()`, or its `cypher` to paste."""

    _graph: Graph
    _template: str
    _parameters: Mapping[str, Parameter]
    _scales: Scales

    @property
    def cypher(self) -> str:
        """One statement, with the parameters written into it."""
        return with_literals(self._template, self._parameters)

    def frame(self, *, floats: bool = False) -> pd.DataFrame:
        """The rows. Amounts, loads and capacities are exact `Decimal`s."""
        frame = query_frame(self._graph, self._template, self._parameters)
        # Where the rows are of several runs, each has its own. A huge one is a float.
        scales = (
            [int(Decimal(str(each))) for each in frame.pop("scale")] if "scale" in frame else []
        )
        for column in list(frame.columns):
            name, _, form = column.rpartition("_")
            if form == "exact":
                exact = [None if pd.isna(text) else Decimal(text) for text in frame.pop(column)]
                frame[name] = pd.Series(exact, dtype=object)
            elif form == "units":
                scale = self._scales._asdict().get(name, self._scales.amount)
                units = frame.pop(column).tolist()
                cells = map(_exact, frame[name].tolist(), units, scales or repeat(scale))
                frame[name] = pd.Series([*cells], dtype=object)
            elif column in _KNOWN_BY and len(frame) and isinstance(frame[column].iloc[0], dict):
                frame[column] = [cell[_KNOWN_BY[column]] for cell in frame[column]]
        return with_floats(frame, floats)

    def __repr__(self) -> str:
        return f"<Question {dict(self._parameters)}: take .frame() or .cypher>"


def _exact(rounded: Any, units: int | None, scale: int) -> Decimal | None:
    """`units / scale` as a `Decimal`. A number that has no units is unlimited."""
    if units is None:
        return None if rounded is None else Decimal("Infinity")
    return to_decimal(units, scale)


def with_literals(cypher: str, parameters: Mapping[str, Parameter]) -> str:
    """One of our own queries, which has `$` only before its parameters, with their values."""
    return _PARAMETER.sub(lambda found: _literal(parameters[found[1]]), cypher)


def _literal(value: Parameter) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return f"'{''.join(map(_escaped, value))}'" if isinstance(value, str) else f"{value:d}"


def _escaped(character: str) -> str:
    if character in _ESCAPES or character.isprintable():
        return _ESCAPES.get(character, character)
    return "\\u" + character.encode("utf-16-be").hex(" ", 2).replace(" ", "\\u")
