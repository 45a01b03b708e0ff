import numpy as np
import pytest

from benchmarks.networks import FAMILIES, generate
from skewflow_solver.flow import peel


@pytest.mark.parametrize("family", FAMILIES)
def test_the_paths_are_the_same_however_often_peeling_pauses(family, monkeypatch):
    network = generate(family, "directed", 2000, 4)
    flow = peel.Flow(network.source, network.target, network.capacity)
    whole = peel.peel_paths(flow, network.node_count, 4)
    monkeypatch.setattr(peel, "_VISITS_A_ROUND", 1)
    assert all(map(np.array_equal, peel.peel_paths(flow, network.node_count, 4), whole))
    assert whole.amount.sum() == network.capacity[network.source < 4].sum()
