"""Where each node is drawn: on its coordinates, or else by a layout that is the same on every run.

In the layout, distances follow those in hops: a pivot scaling (Brandes and Pich) gives the start,
and stress majorization on the edges and the pivots refines it. NetworkX's layouts take time in the
square of the nodes, or fold a road network over itself.
"""

from math import sqrt

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from skewflow.display import counted
from skewflow.network.network import Network
from skewflow.network.places import coordinates, in_degrees
from skewflow_solver import FloatArray, Int32Array, Int64Array

_TERMS, _FEWEST_PIVOTS, _MOST_PIVOTS = 600_000, 8, 400
_WORK, _MOST_ROUNDS = 30_000_000, 300
_ARRANGED_PARTS = 100
SIDE = 1000.0


def place_nodes(network: Network) -> tuple[FloatArray, list[str]]:
    """A place `x, y` for each node, within a square of `SIDE`, and notes on how it was found."""
    places = coordinates(network)
    known = places[~np.isnan(places[:, 0])]
    missing = network.node_count - len(known)
    graph = adjacency(network.node_count, network.source, network.target)
    if missing > len(known) or not (known != known[:1]).any():
        few = "too few nodes have distinct" if len(known) else "the nodes have no"
        return _fitted(layout(graph)), [f"The layout is computed, since {few} coordinates."]
    if in_degrees(known) and (known % 1).any():
        places[:, 0] *= max(np.cos(np.radians(np.median(known[:, 1]))), 0.2)
    places /= np.nanmax(np.abs(places))
    if not missing:
        return _fitted(places), []
    note = f"Drawn at a guessed place, for want of coordinates: {counted(missing, 'node')}."
    return _fitted(beside_neighbours(graph, places)), [note]


def _fitted(places: FloatArray) -> FloatArray:
    shifted = places - places.min(axis=0)
    return np.asarray(shifted * (SIDE / (shifted.max() or 1)))


def adjacency(node_count: int, source: Int32Array, target: Int32Array) -> csr_array:
    """The symmetric matrix that has a 1 for each two neighbours."""
    apart = source != target
    ends = source[apart], target[apart]
    graph = csr_array((np.ones(len(ends[0])), ends), (node_count, node_count))
    return (graph + graph.T).sign()


def layout(graph: csr_array) -> FloatArray:
    """A place `x, y` for each node. Components stand side by side in rows, the largest first."""
    _, component = connected_components(graph, directed=False)
    sizes = np.bincount(component)
    parts = np.split(np.argsort(component, kind="stable"), np.cumsum(sizes)[:-1])
    parts.sort(key=len, reverse=True)
    shapes = [
        _arranged(graph[part][:, part], len(part) / len(component))
        if rank < _ARRANGED_PARTS and len(part) > 3
        else _ring(len(part))
        for rank, part in enumerate(parts)
    ]
    places = np.empty((len(component), 2))
    places[np.concatenate(parts)] = np.concatenate(_packed(shapes))
    return places


def beside_neighbours(graph: csr_array, places: FloatArray) -> FloatArray:
    """`places`, with each unknown one near the closest that is known, or else in a row below."""
    unknown = np.isnan(places[:, 0])
    known = np.flatnonzero(~unknown)
    low, high = places[known].min(axis=0), places[known].max(axis=0)
    hops, _, nearest = dijkstra(graph, indices=known, min_only=True, return_predecessors=True)
    near, far = (np.flatnonzero(unknown & side) for side in (nearest >= 0, nearest < 0))
    step = (high - low).max() / max(np.sqrt(len(places)) * 3, 20)
    turn = np.pi * (3 - np.sqrt(5)) * np.arange(len(near))
    filled = places.copy()
    filled[near] = places[nearest[near]] + step * np.sqrt(hops[near, None]) * _circle(turn)
    filled[far, 0], filled[far, 1] = np.linspace(low[0], high[0], len(far)), low[1] - step
    return filled


def _circle(angles: FloatArray) -> FloatArray:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _ring(count: int) -> FloatArray:
    return _circle(2 * np.pi * np.arange(count) / count) * (sqrt(count - 1) / 2)


def _arranged(graph: csr_array, share: float) -> FloatArray:
    """Places for the nodes of one component, which gets this `share` of the effort."""
    count = graph.shape[0]
    pivots, hops = _pivots(
        graph, min(count, np.clip(_TERMS // count, _FEWEST_PIVOTS, _MOST_PIVOTS))
    )
    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    places = centred @ np.linalg.eigh(centred.T @ centred)[1][:, [-1, -2]]
    tail, head = graph.nonzero()
    places /= np.linalg.norm(places[tail] - places[head], axis=1).mean() or 1
    places += np.random.default_rng(0).uniform(-0.1, 0.1, places.shape)
    rounds = min(_MOST_ROUNDS, int(_WORK * share) // (hops.size + 4 * len(tail)))
    points = _relaxed(places @ [1, 1j], graph, pivots, hops, max(rounds, 3))
    # Turn the longest direction to lie across the page.
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle((points**2).sum()))
    return np.column_stack([points.real, points.imag])


def _pivots(graph: csr_array, count: int) -> tuple[Int64Array, FloatArray]:
    """Nodes that are far from each other, and every node's hops to each."""
    pivots, hops = np.zeros(count, np.int64), np.empty((graph.shape[0], count))
    nearest = np.full(graph.shape[0], np.inf)
    for k in range(count):
        pivots[k] = nearest.argmax()
        hops[:, k] = dijkstra(graph, indices=pivots[k])
        nearest = np.minimum(nearest, hops[:, k])
    return pivots, hops


def _relaxed(
    points: np.ndarray, graph: csr_array, pivots: Int64Array, hops: FloatArray, rounds: int
) -> np.ndarray:
    """Move each point, a complex number, to where its neighbours and the pivots would have it."""
    tail, head = graph.nonzero()
    # A pivot stands in for the nodes around it, but for few of them when it is close.
    weight = np.minimum(len(points) / len(pivots), hops) / np.maximum(hops, 1) ** 2 * (hops > 1)
    total, reach = weight.sum(axis=1) + np.diff(graph.indptr), weight * hops
    for _ in range(rounds):
        far, near = points[:, None] - points[pivots], points[tail] - points[head]
        pulled = (weight * points[pivots] + far * (reach / (np.abs(far) + 1e-9))).sum(axis=1)
        wanted = points[head] + near / (np.abs(near) + 1e-9)
        pulled += np.add.reduceat(wanted, graph.indptr[:-1])
        points = 0.2 * points + 0.8 * pulled / total
    return points


def _packed(shapes: list[FloatArray]) -> list[FloatArray]:
    sizes = np.array([np.ptp(shape, axis=0) for shape in shapes]) + 1.5
    width = max(sizes[:, 0].max(), np.sqrt(1.4 * sizes.prod(axis=1).sum()))
    x = y = row_height = 0.0
    placed = []
    for shape, (wide, high) in zip(shapes, sizes, strict=True):
        if x + wide > width:
            x, y, row_height = 0.0, y - row_height, 0.0
        placed.append(shape + np.array([x - shape[:, 0].min(), y - shape[:, 1].max()]))
        x, row_height = x + wide, max(row_height, high)
    return placed
