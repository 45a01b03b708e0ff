"""A source's other columns as properties, and back to the same text.

A column becomes numbers only if every cell is one that Neo4j holds without loss. Where a number
would be written back differently (`4.90`), the cell's text is kept in a second property.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

_NAMES = ("id", "label")
_LONGEST_KEY = 200
_WHOLE = r"0|-?[1-9][0-9]{0,17}"
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]{1,3})?")


class Property(NamedTuple):
    """How one of the source's columns is stored.

    `column` is stored as `key`. For numbers, `text_key` holds any other spelling.
    """

    column: str
    key: str
    text_key: str | None


def all_numbers(column: str, cells: pa.Array) -> bool:
    """Whether these cells let their column be stored as numbers."""
    if column in _NAMES:
        return False
    others = cells.filter(pc.invert(pc.match_substring_regex(cells, f"^({_WHOLE})$")))
    return all(_number(text) is not None for text in others.unique().to_pylist())


def plan_properties(numeric: Mapping[str, bool], ours: Collection[str]) -> list[Property]:
    """Choose the property that will hold each column.

    Each column keeps its name as its key, unless we use that name or Neo4j cannot.
    """
    taken = {*ours, *numeric, ""}

    def unused(key: str) -> str:
        key = key.replace("\0", "")[:_LONGEST_KEY]
        while key in taken:
            key = f"column_{key}"
        taken.add(key)
        return key

    plan = []
    for column, is_numeric in numeric.items():
        usable = column not in ours and "\0" not in column and 0 < len(column) <= _LONGEST_KEY
        key = column if usable else unused(column)
        plan.append(Property(column, key, unused(f"{key}_text") if is_numeric else None))
    return plan


def property_maps(
    plan: Sequence[Property], columns: Mapping[str, pa.Array], count: int
) -> list[dict[str, Any]]:
    """The properties of each of `count` rows."""
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for column, key, text_key in plan:
        for row, text in zip(rows, columns[column].to_pylist(), strict=True):
            if text is not None:
                row[key] = _number(text) if text_key else text
                if text_key and str(row[key]) != text:
                    row[text_key] = text
    return rows


def text_columns(
    plan: Sequence[Property], rows: Sequence[Mapping[str, Any]]
) -> dict[str, pa.Array]:
    """The columns again, from the rows of `property_maps`."""
    return {
        column: pa.array(
            [str(row.get(text_key or key, row[key])) if key in row else None for row in rows],
            pa.string(),
        )
        for column, key, text_key in plan
    }


def _number(text: str) -> int | float | None:
    found = len(text) < 400 and _NUMBER.fullmatch(text)
    if not found:
        return None
    if not (found[2] or found[3]):
        return int(text) if abs(int(text)) < 2**63 else None
    return float(text) if Decimal(repr(float(text))) == Decimal(text) else None
