"""The paths that would raise the value of an `UpgradeModel`."""

from collections.abc import Sequence

import numpy as np

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import UNLIMITED, ArrayNetwork
from skewflow_solver.core.paths import choose_paths
from skewflow_solver.core.step_graph import step_graph
from skewflow_solver.planning.bounds import ONE, whole_lengths
from skewflow_solver.planning.router import Router
from skewflow_solver.program.model import Prices, Pricing
from skewflow_solver.program.pricing import FreePricing, on_edges
from skewflow_solver.upgrades.model import UpgradeModel

_MARGIN = 2e-9 * ONE  # A route must save more than HiGHS may have overlooked.
_STEERING = 1e-5 * ONE  # for a member that is full
# Routes are offered for the pairs that gain most, since each costs pivots and most come to nothing.
_FEWEST_OFFERED, _SHARE_OFFERED = 150, 0.01


def pricing_for(network: ArrayNetwork, model: UpgradeModel) -> Pricing:
    """In `network`, every edge that can be widened has some capacity."""
    if network.demands is None:
        free = FreePricing(step_graph(network))
        return lambda prices: free([on_edges(network, prices[0])])
    router, units = Router(network, network.demands), network.demands.units
    demand = np.where(units == UNLIMITED, units.max(initial=1), units).astype(np.float64)
    most = max(_FEWEST_OFFERED, int(_SHARE_OFFERED * len(units)))

    def routes(prices: Sequence[Prices]) -> Paths:
        worth = model.pair_worths()
        longest = worth.max(initial=1)
        lengths = whole_lengths(prices[0].price / longest) + 1
        to_beat = whole_lengths(worth / longest) - int(_MARGIN)
        steering = (_STEERING * prices[0].fullness.clip(0, 1) ** 4).astype(np.int64)
        found = router.routes(lengths + steering, to_beat)
        distance, pairs, paths = found if len(found.pairs) else router.routes(lengths, to_beat)
        loss = (distance - to_beat)[pairs] * demand[pairs]
        return choose_paths(paths, np.argsort(np.argsort(loss, kind="stable")) < most)

    return routes
