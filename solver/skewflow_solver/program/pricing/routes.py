"""What a pricer gives.

The rows' prices are *lengths* of the members, and a path improves the restricted master if it is
shorter than its commodity's columns. Lengths are whole numbers of at most about 2^42.
"""

from typing import NamedTuple, Protocol

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.runtime.arrays import FloatArray, Int64Array

# A length of 1. Prices are mostly fractions with small denominators, which this makes exact.
ONE = 720_720 << 19
LONGEST = 8 * ONE


class Routes(NamedTuple):
    """Each commodity's `distance`, and some `paths` with the `commodity` of each."""

    distance: Int64Array
    commodity: Int64Array
    paths: Paths


class Crowding(NamedTuple):
    """By member: its `load`, and its `limit`, which may be infinite."""

    load: FloatArray
    limit: FloatArray


class Pricer(Protocol):
    def distances(self, lengths: Int64Array) -> Int64Array:
        """The length of each commodity's shortest route, or `FAR` if it has none."""

    def routes(
        self,
        lengths: Int64Array,
        known: Int64Array,
        margin: int = 0,
        crowding: Crowding | None = None,
    ) -> Routes:
        """Paths that are more than `margin` shorter than what is `known` for their commodities.

        Distances are cut off at what is known. With `crowding`, a trace of length steers paths to
        where much is spare. That may hide a path which is only just short, and add to a distance.
        """
