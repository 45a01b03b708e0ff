"""Pricing for demands: the shortest route of each pair."""

import numpy as np

from skewflow_solver.general.pair_routes import Router
from skewflow_solver.program.pricing.routes import Crowding, Routes
from skewflow_solver.runtime.arrays import Int64Array

_STEERING = 256  # the length that is added to a full member


class PairPricer(Router):
    def routes(
        self,
        lengths: Int64Array,
        known: Int64Array,
        margin: int = 0,
        crowding: Crowding | None = None,
    ) -> Routes:
        lengths = lengths if crowding is None else lengths + _steering(crowding)
        distance, paths = self.shortest(lengths, known, margin)
        return Routes(distance, np.flatnonzero(distance < known - margin), paths)


def _steering(crowding: Crowding) -> Int64Array:
    load, limit = crowding
    sizes = limit[np.isfinite(limit) & (limit > 0)]
    little = np.median(sizes) / 30 if len(sizes) else 1
    return np.asarray(_STEERING * little / np.maximum(limit - load, little), np.int64)
