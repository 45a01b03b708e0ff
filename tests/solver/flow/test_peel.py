import numpy as np
import pytest

from benchmarks import decomposition
from benchmarks.networks import FAMILIES, generate
from skewflow_solver.flow import peel
from skewflow_solver.paper.decomposition import simple_paths


@pytest.mark.parametrize("family", FAMILIES)
def test_the_paths_are_the_same_however_often_peeling_pauses(family, monkeypatch):
    network = generate(family, "directed", 2000, 4)
    flow = peel.Flow(network.source, network.target, network.capacity)
    whole = peel.peel_paths(flow, network.node_count, 4)
    monkeypatch.setattr(peel, "_VISITS_A_ROUND", 1)
    assert all(map(np.array_equal, peel.peel_paths(flow, network.node_count, 4), whole))
    assert whole.amount.sum() == network.capacity[network.source < 4].sum()


def test_a_flow_along_long_paths_does_not_fall_into_slivers():
    flow, mates = decomposition.generate("long", 10_000, symmetric=False)
    paths = simple_paths(flow, len(mates.node))
    assert paths.amount.sum() == flow.amount[np.isin(flow.tail, [0, 2, 4])].sum()
    assert len(paths.amount) <= 600  # Choosing among only four arcs makes 2,697.
