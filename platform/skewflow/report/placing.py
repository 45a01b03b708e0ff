"""Where each node is drawn: on its coordinates, or else by a computed layout."""

import numpy as np

from skewflow.display import counted
from skewflow.network.network import Network
from skewflow.network.places import coordinates, in_degrees
from skewflow.report.layout import adjacency, beside_neighbours, layout
from skewflow_solver.arrays import FloatArray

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
