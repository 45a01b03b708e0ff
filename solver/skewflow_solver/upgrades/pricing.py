"""The paths that would raise the value of an `UpgradeModel`."""

from collections.abc import Sequence

import numpy as np

from skewflow_solver.general.step_graph import step_graph
from skewflow_solver.multiflow import Paths
from skewflow_solver.network import ArrayNetwork
from skewflow_solver.planning.bounds import ONE, whole_lengths
from skewflow_solver.planning.router import Router
from skewflow_solver.program.model import Prices, Pricing
from skewflow_solver.program.pricing import FreePricing, on_edges_doubled
from skewflow_solver.upgrades.model import UpgradeModel

_MARGIN = 2e-9 * ONE  # A route must save more than HiGHS may have overlooked.
_STEERING = 1e-7 * ONE  # for a member that is full


def pricing_for(network: ArrayNetwork, model: UpgradeModel) -> Pricing:
    """In `network`, every edge that can be widened has some capacity."""
    if network.demands is None:
        free = FreePricing(step_graph(network))

        def free_paths(prices: Sequence[Prices]) -> Paths:
            lengths, fullness = on_edges_doubled(network, prices[0].price) / 2, prices[0].fullness
            return free([Prices(lengths, fullness[: network.edge_count])])

        return free_paths
    router = Router(network, network.demands)

    def routes(prices: Sequence[Prices]) -> Paths:
        worth = model.pair_worths()
        longest = worth.max(initial=1)
        lengths = whole_lengths(prices[0].price / longest) + 1
        to_beat = whole_lengths(worth / longest) - int(_MARGIN)
        steering = (_STEERING * prices[0].fullness.clip(0, 1) ** 4).astype(np.int64)
        paths = router.routes(lengths + steering, to_beat).paths
        return paths if len(paths.amount) else router.routes(lengths, to_beat).paths

    return routes
