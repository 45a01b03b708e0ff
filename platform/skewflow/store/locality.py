"""Sparing Neo4j a search of its index for each end of each new relationship.

One search costs as much as reading some dozens of neighbouring entries. So edges are written
between two blocks of nodes at a time, and a batch fetches its nodes as a few ranges of numbers.
"""

from collections.abc import Iterator, Mapping
from math import isqrt
from typing import Any

import numpy as np

from skewflow.store import parts
from skewflow.store.schema import Numbered
from skewflow_solver import Int32Array, Int64Array

_WIDEST_GAP = 32  # how many unwanted nodes a range may pass over


def fetch_nodes(among: Numbered, name: str, *kept: str) -> str:
    """Cypher that lists the nodes of `by_ranges` as `name`, beside the variables to be `kept`.

    It gives no row if the graph has lost any. Telling our nodes from the user's own is slow, so it
    is done only if too many were found. Cypher promises an order only straight after `ORDER BY`.
    """
    return f"""
    CALL () {{
        UNWIND range(0, size(${name}_first) - 1) AS k
        {among.in_range("n", f"${name}_first[k]", f"${name}_stop[k]")}
        WITH n ORDER BY n.number
        RETURN collect(n) AS found
    }}
    WITH {", ".join(kept)}, CASE size(found) WHEN ${name}_count THEN found
        ELSE [n IN found WHERE {among.is_ours("n")}] END AS {name}
    WHERE size({name}) = ${name}_count"""


def by_ranges(name: str, columns: Mapping[str, list[int]]) -> dict[str, Any]:
    """The parameters of `fetch_nodes`, and these columns of node numbers as places in its list."""
    numbers = np.array([*columns.values()], np.int64)
    wanted = np.unique(numbers)
    gaps = np.flatnonzero(np.diff(wanted) > _WIDEST_GAP)
    first, stop = wanted[np.append(0, gaps + 1)], wanted[np.append(gaps, -1)] + 1
    listed = np.cumsum(stop - first)
    places = numbers + (listed - stop)[np.searchsorted(stop, numbers, "right")]
    ranges = {"first": first.tolist(), "stop": stop.tolist(), "count": int(listed[-1])}
    given = {f"{name}_{key}": value for key, value in ranges.items()}
    return given | dict(zip(columns, places.tolist(), strict=True))


def by_blocks(
    source: Int32Array, target: Int32Array, rows: int | None = None
) -> Iterator[Int64Array]:
    """The places of these edges in groups, each of which joins two blocks of nodes.

    There are so many blocks that a group is about a batch, or so many `rows`. The groups come in
    rounds, and those of one round share no block, so writers that take them in turn seldom wait for
    the same node.
    """
    if not len(source):
        return
    blocks = isqrt(2 * len(source) // (rows or parts.BATCH_ROWS)) + 1
    width = int(max(source.max(), target.max())) // blocks + 1
    one, other = source // width, target // width
    group = (one + other) % blocks * blocks + np.minimum(one, other)
    order = np.argsort(group.astype(np.int64) << 32 | source, kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
