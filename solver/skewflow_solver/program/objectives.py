"""What the path program makes least once it has the best score, and how the two are weighed.

The *score* is the throughput, or the concurrent flow's factor. A unit that is not served costs 1,
and a later objective counts with a weight. Under a low enough weight, no saving in it is worth any
loss in those before it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.offer import Offer
from skewflow_solver.core.tally import edge_loads
from skewflow_solver.general.bounds import volume
from skewflow_solver.program.model import Program
from skewflow_solver.program.solution import dot
from skewflow_solver.runtime.arrays import FloatArray, Int64Array

_PROHIBITIVE = 2.0**10  # No path or upgrade gains nearly so much, and HiGHS needs a moderate range.


class Objective(NamedTuple):
    """A sum to make least. It has a whole number for a unit on each edge, and on each upgrade."""

    by_edge: Int64Array
    by_upgrade: NDArray[Any]

    def exactly(self, paths: Paths, added: Int64Array) -> int:
        """The sum for these paths and upgrades, in the units of their amounts."""
        load = edge_loads(paths, len(self.by_edge))
        return volume(load, self.by_edge) + volume(added, self.by_upgrade)

    def roughly(self, load: FloatArray, added: FloatArray) -> float:
        on_edges = dot(load[: len(self.by_edge)], self.by_edge)
        return max(on_edges + dot(added, self.by_upgrade.astype(np.float64)), 0)


def routing_cost(program: Program, cost: Int64Array) -> Objective:
    return Objective(cost, np.zeros(len(program.upgrades.price), np.int64))


def spending(program: Program, offer: Offer) -> Objective:
    return Objective(np.zeros(program.network.edge_count, np.int64), offer.price)


class Charges(NamedTuple):
    """The weighted sum of objectives: a `toll` by row, and a `charge` by upgrade."""

    toll: FloatArray
    charge: FloatArray

    @classmethod
    def none(cls, program: Program) -> "Charges":
        return cls(np.zeros(len(program.limit)), np.zeros(len(program.upgrades.price)))

    def on(self, load: FloatArray, added: FloatArray) -> float:
        return dot(self.toll, load) + dot(self.charge, added)

    def plus(self, objective: Objective, weight: float) -> "Charges":
        toll = self.toll.copy()
        toll[: len(objective.by_edge)] += weight * objective.by_edge
        charge = self.charge + weight * objective.by_upgrade.astype(np.float64)
        return Charges(np.minimum(toll, _PROHIBITIVE), np.minimum(charge, _PROHIBITIVE))
