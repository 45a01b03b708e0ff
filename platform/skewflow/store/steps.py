"""A run's paths as relationships, and its terminals' links to their nodes.

These may be added to a run that is published, by `add_to_root`. An addition that was cut short goes
on by the numbers of its batches, so how they are cut and ordered here must never change.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from skewflow.results.columns import Columns, taken
from skewflow.solving.solution import Solution
from skewflow.store.locality import by_blocks
from skewflow.store.parts import Batch, batch_of
from skewflow.store.schema import PLACES, STEPS, STOPS, Part
from skewflow_solver import INNER, Int32Array, edge_of, path_nodes

_ROWS = 12_000


def place_batches(terminal: Int32Array) -> Iterator[Batch]:
    """A row for each node of a terminal. `terminal` has each node's, or `INNER`."""
    nodes = np.flatnonzero(terminal != INNER).astype(np.int32)
    return _batches(PLACES, {"source": terminal[nodes], "target": nodes})


def step_batches(solution: Solution) -> Iterator[Batch]:
    paths = solution.path_arrays
    nodes, first_node = path_nodes(solution.problem.arrays, paths)
    path = np.repeat(np.arange(len(paths.amount), dtype=np.int32), np.diff(first_node))
    step = (np.arange(len(nodes)) - first_node[path]).astype(np.int32)
    yield from _batches(STOPS, {"source": path, "target": nodes, "step": step})
    leaving = np.delete(np.arange(len(nodes)), first_node[1:] - 1)
    columns: Columns = {
        "source": nodes[leaving],
        "target": nodes[leaving + 1],
        "path": path[leaving],
        "step": step[leaving],
        "edge": edge_of(paths.steps),
        "amount": solution.amounts(paths.amount[path[leaving]]),
    }
    yield from _batches(STEPS, columns)


def _batches(part: Part, columns: Any) -> Iterator[Batch]:
    for group in by_blocks(columns["source"], columns["target"], _ROWS):
        for start in range(0, len(group), 2 * _ROWS):
            yield batch_of(part, taken(columns, group[start : start + 2 * _ROWS]))
