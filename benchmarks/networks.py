"""Benchmark networks. Each is a sum of closed walks, and so is inner Eulerian.

grid    a walk round every cell of a square grid; a terminal is a square district
random  walks of eight uniformly drawn nodes; a tenth of the nodes are dealt out to the terminals
hubs    the same, but the nodes are drawn so that degrees follow a power law

A terminal's nodes are merged into one. The three kinds of a family share their edges and
capacities, and differ only in the sides.
"""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from skewflow_solver.core.network import IN, INNER, NO_SIDE, OUT, ArrayNetwork

FAMILIES = ("grid", "random", "hubs")
KINDS = ("undirected", "directed", "bidirected")


def generate(
    family: str, kind: str, edges: int, terminals: int, seed: int = 0, unbalanced: bool = False
) -> ArrayNetwork:
    """About `edges` edges. `unbalanced` draws a capacity for each edge, not for each walk."""
    rng = np.random.default_rng(seed)
    if family == "grid":
        walks, owner = _cells(edges, terminals, rng)
    else:
        walks, owner = _scattered(edges, terminals, 3 if family == "hubs" else 1, rng)
    walks = np.where(owner == INNER, terminals + np.arange(len(owner)), owner)[walks]
    widths = rng.integers(1, 1001, walks.shape if unbalanced else (len(walks), 1))
    flipped = rng.random(walks.shape) < (0.5 if kind == "bidirected" else 0)
    leaving = np.where(flipped, IN, NO_SIDE if kind == "undirected" else OUT)
    following = np.roll(walks, -1, axis=1)
    kept = (walks != following) | (walks >= terminals)
    used, ends = np.unique(np.stack([walks[kept], following[kept]]), return_inverse=True)
    source, target = ends.reshape(2, -1).astype(np.int32)
    return ArrayNetwork(
        source=source,
        target=target,
        source_side=leaving[kept].astype(np.int8),
        target_side=-np.roll(leaving, -1, axis=1)[kept].astype(np.int8),
        capacity=np.broadcast_to(widths, walks.shape)[kept],
        terminal=np.where(used < terminals, used, INNER).astype(np.int32),
    )


def write_csv(path: Path, family: str, kind: str, edges: int, terminals: int, **shape: Any) -> None:
    """Write the network that `generate` gives as plain CSV. Its terminals are t0, t1, ..."""
    network = generate(family, kind, edges, terminals, **shape)
    letters = pa.array(np.where(network.terminal == INNER, "n", "t"))
    numbers = pc.cast(pa.array(np.arange(network.node_count)), pa.string())
    names = pc.binary_join_element_wise(letters, numbers, "")
    columns = {
        "source": names.take(network.source),
        "target": names.take(network.target),
        "capacity": network.capacity,
    }
    if kind == "bidirected":
        for column in ("source_side", "target_side"):
            columns[column] = pc.if_else(getattr(network, column) == IN, "in", "out")
    with path.open("wb") as file:
        file.write(",".join(columns).encode() + b"\n")
        plain = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        pyarrow.csv.write_csv(pa.table(columns), file, plain)


def _cells(edges: int, terminals: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    width = math.isqrt(edges // 4) + 1
    corners = np.add.outer(width * np.arange(width - 1), np.arange(width - 1)).reshape(-1, 1)
    clockwise = np.array([0, 1, width + 1, width])
    walks = corners + np.where(rng.random(corners.shape) < 0.5, clockwise, clockwise[::-1])
    across = math.isqrt(terminals - 1) + 1
    block = width // across
    district = max(block // 3, 1)
    owner = np.full((width, width), INNER)
    for terminal in range(terminals):
        offset = rng.integers(block - district + 1, size=2)
        top, left = block * np.array(divmod(terminal, across)) + offset
        owner[top : top + district, left : left + district] = terminal
    return walks, owner.ravel()


def _scattered(
    edges: int, terminals: int, power: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    nodes = edges // 4
    walks = (rng.random((edges // 8, 8)) ** power * nodes).astype(np.int64)
    dealt = rng.permutation(np.unique(walks))[: max(nodes // 10, terminals)]
    owner = np.full(nodes, INNER)
    owner[dealt] = np.arange(len(dealt)) % terminals
    return walks, owner
