"""The scenarios that force each upgrade: those that would not fit if it alone were smaller."""

import numpy as np

from skewflow_solver.core.network import ArrayNetwork
from skewflow_solver.core.offer import Offer
from skewflow_solver.core.request import Known
from skewflow_solver.program.sizing.metric import Scenarios
from skewflow_solver.runtime.arrays import FloatArray, FloatTable, Int64Array

_MOST_SOLVES = 100
_SURELY = 1 - 1e-7  # of the factor, which the plan itself reaches only within the tolerance


def losses_without(
    network: ArrayNetwork,
    offer: Offer,
    routing: Known,
    lengths: Int64Array,
    added: FloatArray,
    less: FloatArray,
    factor: float,
) -> FloatTable:
    """By layer and group: a share of the `factor` that is shown to be lost with so much `less`.

    The `routing` fits what is `added`. Most losses are shown by a cut, or by the `lengths` of the
    plan's proof. Only so many others are solved, first for the groups that have none yet.
    """
    scenarios, factor = Scenarios(network, offer, routing), factor * _SURELY
    may_lose = np.array([each.needed(factor) > added - less for each in scenarios.each]) & (
        less > 0
    )
    lacks, lost = scenarios.cut_lacks(added, factor), np.zeros(may_lose.shape)
    for layer, scenario in enumerate(scenarios.each):
        if (proof := scenario.inequality(lengths[network.member_layers == layer])).need:
            lost[layer] = (proof.lack(added, factor) + proof.length * less) / (factor * proof.need)
        crossing = scenarios.cut_lengths(layer).tocoo()
        lack = lacks[layer][crossing.row] + crossing.data * less[crossing.col]
        need = factor * scenarios.cuts.demand[layer][crossing.row[lack > 0]]
        np.maximum.at(lost[layer], crossing.col[lack > 0], lack[lack > 0] / need)
    lost = np.maximum(lost, 0) * may_lose
    is_open = may_lose & (lost == 0)
    for _ in range(min(is_open.sum(), _MOST_SOLVES)):
        group = np.where(is_open.any(axis=0), (lost > 0).sum(axis=0), np.inf).argmin()
        layer, smaller = int(is_open[:, group].argmax()), added.copy()
        smaller[group] -= less[group]
        for violated in scenarios.each[layer].judge(smaller, factor).violated:
            lost[layer, group] = violated.lack(smaller, factor) / (factor * violated.need)
        is_open[layer, group] = False
    return lost
