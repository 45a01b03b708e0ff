import numpy as np
import pytest

from skewflow_solver.core.network import IN, OUT
from skewflow_solver.core.step_graph import step_graph
from tests.support.array_networks import from_rows


@pytest.mark.parametrize(
    ("terminals", "sets"), [(2, 2), (3, 3), (4, 4), (6, 4), (7, 5), (16, 6), (1525, 13)]
)
def test_few_sets_part_every_ordered_pair_of_terminals(terminals, sets):
    graph = step_graph(from_rows([(0, OUT, 1, IN, 1)], range(terminals)))
    near = np.column_stack(graph.splits(np.random.default_rng(0).permutation(terminals)))
    parted = (near[:, None] & ~near[None]).any(axis=2)
    assert near.shape[1] == sets
    assert np.array_equal(parted, ~np.eye(terminals, dtype=bool))
