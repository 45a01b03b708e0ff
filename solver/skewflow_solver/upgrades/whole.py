"""Upgrades for whole amounts, by branch and bound on the paths that the search has met."""

from math import inf

import numpy as np
from scipy.sparse import block_array, csc_array

from skewflow_solver.core.multiflow import Paths
from skewflow_solver.core.network import UNLIMITED, ArrayNetwork
from skewflow_solver.core.offer import Offer, needed_by
from skewflow_solver.core.tally import demand_of
from skewflow_solver.program.branching import Program, run_program
from skewflow_solver.program.rows import member_rows, one_use_each
from skewflow_solver.runtime.arrays import FloatArray
from skewflow_solver.runtime.clock import now
from skewflow_solver.upgrades.model import widenings

_MOST_COLUMNS, _SECONDS = 20_000, 10
_NOISE = 1e-6


def whole_upgrades(
    network: ArrayNetwork,
    offer: Offer,
    paths: Paths,
    added: FloatArray,
    serve_all: bool,
    deadline: float,
) -> FloatArray:
    """What to add to each group. It is `added`, the best for any amounts, if that is whole."""
    count, groups = len(paths.amount), len(added)
    if np.abs(added - np.rint(added)).max(initial=0) < _NOISE or count + groups > _MOST_COLUMNS:
        return added
    uses, price = member_rows(network).uses(paths), offer.price.astype(float)
    blocks = [
        [uses, widenings(offer, len(network.limits))],
        [None, one_use_each(np.arange(groups), groups)],
        [None, csc_array(price[None, :])],
    ]
    budget = inf if offer.budget is None else float(offer.budget)
    high = np.concatenate([network.limits, offer.room.astype(float), [budget]])
    low = np.full(len(high), -inf)
    if (demands := network.demands) is not None:
        asked = demands.units * float(demands.unit)
        blocks.append([one_use_each(demand_of(network, demands, paths), len(asked)), None])
        low = np.append(low, asked if serve_all else np.full(len(asked), -inf))
        high = np.append(high, np.where(demands.units == UNLIMITED, UNLIMITED, asked))
    high[high == UNLIMITED] = inf
    matrix = block_array(blocks, format="csc", dtype=float)
    gain = np.append(np.full(count, 1.0 - serve_all), -price * serve_all)
    entries = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    found = run_program(Program(gain, low, high, *entries), min(deadline, now() + _SECONDS)).x
    if found is None:
        return added
    return needed_by(network, offer, uses @ np.rint(found[:count]))
