"""Rows that make two edges, because each direction has a capacity of its own.

A row's own edge keeps the row's number. Its twin comes after all the rows' own edges, and has that
number in its column `twin_of`.
"""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from skewflow.formats.edges.directions import Ways
from skewflow.formats.limits import MIB
from skewflow.network.batches import EdgeBatch
from skewflow_solver import IN, NO_SIDE, OUT, UNLIMITED, BoolArray


class Edges(NamedTuple):
    """An edge for each row: its capacity, if it is one-way, and if it runs against the row."""

    units: NDArray[Any]
    one_way: BoolArray
    is_reversed: BoolArray


class Twinned(NamedTuple):
    """Rows' own edges and, for the `rows` that have one, their twins."""

    own: EdgeBatch
    twins: EdgeBatch | None = None
    rows: NDArray[np.intp] | None = None


def split_rows(
    ways: Ways, along: NDArray[Any], against: NDArray[Any], two_arcs: bool
) -> tuple[Edges, Edges, BoolArray]:
    """Each row's own edge, the twin that it would have, and whether it has one.

    Unless they are `two_arcs`, a row's directions share a two-way edge with the lesser capacity,
    and what one has beyond that is an arc.
    """
    both, everywhere = ways.along & ways.against, np.ones(len(along), np.bool_)
    back_only = ways.against & ~ways.along
    if two_arcs:
        own = Edges(np.where(back_only, against, along), everywhere, back_only)
        return own, Edges(against, everywhere, everywhere), both
    back_is_wider = (along != UNLIMITED) & ((against == UNLIMITED) | (against > along))
    wide, narrow = np.where(back_is_wider, against, along), np.where(back_is_wider, along, against)
    two_way = both & ((narrow != 0) | (wide == 0))
    is_reversed = back_only | (back_is_wider & ~two_way)
    own = Edges(np.where(two_way, narrow, wide), ~two_way, is_reversed)
    beyond = np.where(wide == UNLIMITED, wide, wide - narrow)
    return own, Edges(beyond, everywhere, back_is_wider), two_way & (wide != narrow)


def turned(batch: EdgeBatch, which: BoolArray) -> EdgeBatch:
    """`batch` with the ends of some edges exchanged."""
    if not which.any():
        return batch
    source = pc.if_else(which, batch.target, batch.source)
    return replace(batch, source=source, target=pc.if_else(which, batch.source, batch.target))


def chosen(batch: EdgeBatch, rows: NDArray[np.intp]) -> EdgeBatch:
    return EdgeBatch(
        batch.source.take(rows),
        batch.target.take(rows),
        batch.source_side[rows],
        batch.target_side[rows],
        batch.capacity[rows],
        batch.decimals,
        {name: cells.take(rows) for name, cells in batch.columns.items()},
    )


def duplexed(batch: EdgeBatch) -> Twinned:
    """Each two-way edge as an arc, with the opposite arc as its twin."""
    two_way = batch.source_side == NO_SIDE
    if not len(rows := np.flatnonzero(two_way)):
        return Twinned(batch)
    arcs = replace(
        batch,
        source_side=np.where(two_way, np.int8(OUT), batch.source_side),
        target_side=np.where(two_way, np.int8(IN), batch.target_side),
    )
    return Twinned(arcs, chosen(turned(arcs, two_way), rows), rows)


def twins_last(batches: Iterable[Twinned]) -> Iterator[EdgeBatch]:
    """All the own edges, and then the twins, which wait on disk if they are many."""
    edge_count = waiting = 0
    with tempfile.SpooledTemporaryFile(64 * MIB) as shelf:
        for own, twins, rows in batches:
            if twins is not None and rows is not None:
                numbers = pa.array(edge_count + rows).cast(pa.string())
                pickle.dump(replace(twins, columns={**twins.columns, "twin_of": numbers}), shelf)
                waiting += 1
            edge_count += len(own.capacity)
            yield own
        shelf.seek(0)
        for _ in range(waiting):
            yield pickle.load(shelf)
