"""The path program with a column for each group that can be widened, and a row for the budget.

Those columns are kept as paths of no steps. Demands add a row for each pair. If they are scaled,
each pair gets exactly its share, and one more column raises all the shares together.
"""

from math import inf, log2

import numpy as np
from scipy.sparse import csc_array, hstack, vstack

from skewflow_solver.core.multiflow import Multiflow, Paths, no_paths
from skewflow_solver.core.network import UNLIMITED, ArrayNetwork, Demands
from skewflow_solver.core.offer import NO_GROUP, Offer
from skewflow_solver.core.tally import demand_of
from skewflow_solver.program.model import PathModel
from skewflow_solver.program.rows import Rows, member_rows, one_use_each
from skewflow_solver.program.simplex import AT_OPTIMUM
from skewflow_solver.runtime.arrays import FloatArray, Int64Array


class UpgradeModel(PathModel):
    """The program, begun with the paths of `base`, the answer with no upgrades.

    Its families are the members, the pairs and the budget. `size` is about the value to expect.
    """

    def __init__(self, network: ArrayNetwork, offer: Offer, base: Multiflow, size: float) -> None:
        price, demands, paths = offer.price.astype(float), network.demands, base.paths or no_paths()
        # Money is counted in typical prices, which keeps the budget's row near 1.
        self.money = 2.0 ** round(log2(np.median(price[price > 0]))) if price.any() else 1.0
        budget = UNLIMITED if offer.budget is None else float(offer.budget) / self.money
        pairs = _pair_rows(network, demands, base) if demands else _unused([])
        families = [member_rows(network), pairs, _unused([budget])]
        guess = [_guess(network, base), np.full(len(pairs.limit), 2.0), np.zeros(1)]
        super().__init__(families, paths, base.denominator, guess, size=size)
        self.price, self._first_pair = price / self.money, len(network.limits)
        of_budget = csc_array(self.price[None, :])
        columns = vstack([widenings(offer, len(self.rows.limit) - 1), of_budget], format="csc")
        upper = offer.room.astype(float) / self._unit
        if demands and demands.scaled:
            shares = np.concatenate([np.zeros(self._first_pair), demands.units, [0]])
            columns = hstack([columns, csc_array(-shares[:, None] / shares.max())], format="csc")
            upper = np.append(upper, inf)
        none = np.zeros(len(upper) + 1, np.int64)
        self._add(Paths(none[1:], none, no_paths().steps), columns, upper)
        self.charge(0)
        if demands and demands.scaled:
            exact = pairs.limit / self._unit
            self._highs.changeRowsBounds(
                len(exact), self._row_of[self._first_pair : -1], exact, exact
            )

    @property
    def at_optimum(self) -> bool:
        return self._highs.getModelStatus() in AT_OPTIMUM

    def charge(self, weight: float) -> None:
        """From now on, each `money` that is spent takes `weight` from the value."""
        columns = np.flatnonzero(np.diff(self.paths.first_step) == 0).astype(np.int32)
        worth = np.append(-weight * self.price, 0)[: len(columns)]
        self._highs.changeColsCost(len(columns), columns, worth)

    def pair_worths(self) -> FloatArray:
        """How short a path of each pair must be to be worth adding."""
        duals = np.append(self._highs.getSolution().row_dual, 0)
        return np.asarray(np.maximum(1 - duals[self._row_of[self._first_pair : -1]], 0))


def widenings(offer: Offer, members: int) -> csc_array:
    """A column for each group: a unit of it takes 1 from the load on each of its edges' rows."""
    edges = np.flatnonzero(offer.group != NO_GROUP)
    cells = np.full(len(edges), -1.0), (edges, offer.group[edges])
    return csc_array(cells, (members, len(offer.price)))


def _pair_rows(network: ArrayNetwork, demands: Demands, base: Multiflow) -> Rows:
    """No pair gets more than its demand. If scaled, it starts from what it gets in `base`."""

    def uses(paths: Paths) -> csc_array:
        return one_use_each(demand_of(network, demands, paths), len(demands.units))

    limit = demands.units * float(demands.unit * (base.factor if base.factor is not None else 1))
    return Rows(np.where(demands.units == UNLIMITED, UNLIMITED, limit), uses)


def _unused(limits: list[float]) -> Rows:
    """Rows that no path uses."""
    return Rows(
        np.array(limits), lambda paths: csc_array((len(limits), len(paths.amount)), dtype=np.int8)
    )


def base_lengths(network: ArrayNetwork, base: Multiflow) -> Int64Array:
    """The lengths of the base's proof. Cuts give each edge 1 for each of them that it crosses."""
    if (lengths := base.proof.member_lengths()) is not None:
        return lengths
    return np.pad(base.proof.crossings(network), (0, len(network.limits) - network.edge_count))


def _guess(network: ArrayNetwork, base: Multiflow) -> FloatArray:
    lengths = base_lengths(network, base)
    return np.asarray(lengths / lengths.max(initial=1))
