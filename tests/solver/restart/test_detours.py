"""An answer that is mended by detours is as good as the optimum of an independent program."""

from collections import Counter
from dataclasses import replace

import pytest

from skewflow_solver.core.request import Earlier
from tests.support.array_networks import ALL_KINDS
from tests.support.planning import any_question, is_optimal, planned, reference


@pytest.mark.parametrize("objective", ["served", "scale"])
def test_a_failure_that_detours_mend_needs_no_program(objective):
    methods = Counter()
    for seed in range(24):
        network = any_question(seed, ALL_KINDS[seed % 4], objective, nodes=seed % 3 == 0)
        network = replace(network, capacity=9 * network.capacity)
        base = planned(network)
        for edge in {*(base.paths.steps[:2] // 2)}:
            capacity = network.capacity.copy()
            capacity[edge] = 0
            failed = replace(network, capacity=capacity)
            found = planned(failed, Earlier(base), value_only=True)
            assert is_optimal(found, False), seed
            assert float(found.score) == pytest.approx(reference(failed)[0], rel=1e-6), seed
            methods[found.method, found.score == base.score] += 1
    assert methods["kept", True] >= 5
