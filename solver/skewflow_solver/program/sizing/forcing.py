"""The scenarios that force each upgrade: those that would not fit if it alone were smaller."""

import numpy as np

from skewflow_solver.core.network import ArrayNetwork
from skewflow_solver.core.offer import Offer
from skewflow_solver.core.request import Known
from skewflow_solver.program.sizing.metric import Scenarios
from skewflow_solver.runtime.arrays import BoolArray, FloatArray, Int64Array

_MOST_SOLVES = 100
_SURELY = 1 - 1e-7  # of the factor, which the plan itself reaches only within the tolerance


def forcing_layers(
    network: ArrayNetwork,
    offer: Offer,
    routing: Known,
    lengths: Int64Array,
    added: FloatArray,
    less: FloatArray,
    factor: float,
) -> BoolArray:
    """By layer and group: whether the `factor` is shown to be out of reach with so much `less`.

    The `routing` fits what is `added`. Most of the rest is shown by a cut, or by the `lengths` of
    the plan's proof. Only so many others are solved, first for the groups that have no layer yet.
    """
    scenarios, factor = Scenarios(network, offer, routing), factor * _SURELY
    is_open = np.array([each.needed(factor) > added - less for each in scenarios.each]) & (less > 0)
    lacks, forced = scenarios.cut_lacks(added, factor), np.zeros_like(is_open)
    for layer, scenario in enumerate(scenarios.each):
        proof = scenario.inequality(lengths[network.member_layers == layer])
        forced[layer] = proof.lack(added, factor) + proof.length * less > 0
        crossing = scenarios.cut_lengths(layer).tocoo()
        is_short = lacks[layer][crossing.row] + crossing.data * less[crossing.col] > 0
        forced[layer, crossing.col[is_short]] = True
    forced &= is_open
    is_open &= ~forced
    for _ in range(min(is_open.sum(), _MOST_SOLVES)):
        group = np.where(is_open.any(axis=0), forced.sum(axis=0), np.inf).argmin()
        layer, smaller = int(is_open[:, group].argmax()), added.copy()
        smaller[group] -= less[group]
        forced[layer, group] = bool(scenarios.each[layer].judge(smaller, factor).violated)
        is_open[layer, group] = False
    return forced
