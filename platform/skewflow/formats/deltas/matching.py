"""Which row of a network's table each row of a delta means: by its id, or else by its ends."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skewflow.formats.deltas.reading import Delta
from skewflow.formats.deltas.recovering import EdgeRows
from skewflow.formats.tables.cells import flags_of, shown
from skewflow.network.spelling import listing
from skewflow_solver import BoolArray, Int64Array

NEW = -1

_Candidate = tuple[int, list[str], bool]  # a row, its sides as met, and whether it is met backwards

Cells = Mapping[Any, pa.Array]
"""A delta's cells, by the column of the network's table that they change."""


def matched_rows(delta: Delta, cells: Cells, base: EdgeRows, two_way: BoolArray) -> Int64Array:
    """For each row of the delta, the row of `base` that it changes or deletes, or else `NEW`."""
    sides = [base.column_of(side) for side in ("source_side", "target_side")]
    keys = [base.column_of("id"), *base.ends, *sides]
    asked = _key_cells(cells, keys, np.arange(len(delta.rows)))
    index = _index(base, cells, keys, two_way)
    found = np.full(len(asked), NEW)
    first_to_mean: dict[object, int] = {}
    for row, (id, source, target, *own_sides) in enumerate(asked):
        what = f"the id {shown(id)}" if id else f"the ends {shown(source)} and {shown(target)}"
        if not id and not (source and target):
            raise delta.rows.error(row, "it has no id, nor both ends. Fill them in.")
        edges = _with_sides(index.get(id or (source, target), []), own_sides)
        if len(edges) > 1:
            way_on = "Ingest the whole file" if id or keys[0] is None else "Give the row its id"
            raise delta.rows.error(
                row,
                f"{len(edges):,} edges of {base.origin} have {what}, so it is not clear which to "
                f"change: {listing([*map(str, edges)])}. {way_on}.",
            )
        if not edges and (delta.deletes[row] or not (source and target)):
            way_on = "delete. Remove the row" if delta.deletes[row] else "change. Give its ends"
            raise delta.rows.error(row, f"{base.origin} has no edge with {what} to {way_on}.")
        found[row] = edges[0] if edges else NEW
        edge = edges[0] if edges else id or object()  # New rows with no id are edges of their own.
        if (other := first_to_mean.setdefault(edge, row)) != row:
            raise delta.rows.error(
                row, f"this is the same edge as at {delta.rows.place(other)}. Keep one row for it."
            )
    return found


def _index(
    base: EdgeRows, cells: Cells, keys: list[int | None], two_way: BoolArray
) -> dict[object, list[_Candidate]]:
    """The rows that the delta may mean, under their ids and under their pairs of ends."""
    wanted = np.zeros(len(two_way), np.bool_)
    for own, asked in [(keys[0], keys[0]), (keys[1], keys[1]), (keys[2], keys[1])]:
        if own is not None and asked in cells:
            wanted |= flags_of(pc.is_in(base.columns[own], cells[asked]))
    rows = np.flatnonzero(wanted)
    index = defaultdict[object, list[_Candidate]](list)
    found = _key_cells(dict(enumerate(base.columns)), keys, rows)
    for row, (id, source, target, *sides) in zip(rows.tolist(), found, strict=True):
        index[id].append((row, [], False))
        index[source, target].append((row, sides, False))
        if source != target and not base.layout.prefixes and (two_way[row] or all(sides)):
            index[target, source].append((row, [] if two_way[row] else sides[::-1], True))
    return index


def _with_sides(candidates: list[_Candidate], sides: list[str]) -> list[int]:
    """The candidates that have these sides. If none has, those that are met as they are written."""
    sides = [side.lower() for side in sides]
    if all(sides) and (alike := [row for row, own, _ in candidates if own == sides]):
        return alike
    return [row for row, own, backwards in candidates if not (backwards and own and all(sides))]


def _key_cells(cells: Cells, keys: list[int | None], rows: Int64Array) -> list[tuple[str, ...]]:
    """The id, ends and sides of these rows. What the table lacks is blank."""
    blank = [""] * len(rows)
    columns = (cells[key].take(rows).to_pylist() if key in cells else blank for key in keys)
    return list(zip(*columns, strict=True))
