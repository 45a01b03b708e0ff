"""Where a network's nodes are, from its node columns `x` and `y`."""

import numpy as np
import pandas as pd

from skewflow.network.network import Network
from skewflow_solver import FloatArray


def coordinates(network: Network) -> FloatArray:
    """A row `x, y` for each node. Both are NaN unless the node has two finite numbers."""
    places = np.full((network.node_count, 2), np.nan)
    for axis, name in enumerate("xy"):
        if name in network.node_columns:
            cells = network.node_columns[name].to_pandas()
            places[:, axis] = pd.to_numeric(cells, errors="coerce").astype(float)
    places[~np.isfinite(places).all(axis=1)] = np.nan
    return places


def in_degrees(places: FloatArray) -> bool:
    """Whether the known `places` could be longitudes and latitudes."""
    return not (np.abs(places) > (180, 90)).any()
