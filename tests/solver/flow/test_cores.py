"""Loops that the cores share: the answers are right, and the same on any number of cores."""

import numpy as np
import pytest

from benchmarks.networks import FAMILIES, generate
from skewflow_solver.eulerian.halving import solve_eulerian
from skewflow_solver.flow.maximum import maximum_flow, minimum_cut
from skewflow_solver.runtime.parts import side_by_side, spans
from tests.solver.flow.test_maximum import divergence, random_problem, reference_value
from tests.support.array_networks import KINDS
from tests.support.cores import share_every_loop
from tests.support.validity import solved


def test_flows_in_pulses_match_networkx_and_cuts_those_of_the_queue(monkeypatch):
    problems = [random_problem(seed) for seed in range(150)]
    starts = [np.random.default_rng(0).integers(-30, 30, len(each.tail)) for each in problems]
    sides = [minimum_cut(each, start.copy()) for each, start in zip(problems, starts, strict=True)]
    share_every_loop(monkeypatch, cores=3)
    for problem, start, side in zip(problems, starts, sides, strict=True):
        flow = maximum_flow(problem)
        assert ((-problem.backward <= flow) & (flow <= problem.forward)).all()
        assert not divergence(problem, flow)[2:].any()
        assert divergence(problem, flow)[0] == reference_value(problem)
        assert np.array_equal(minimum_cut(problem, start), side)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_the_number_of_cores_changes_nothing(family, kind, monkeypatch):
    network, found = generate(family, kind, 2000, 7), []
    for cores in (1, 2, 3):
        share_every_loop(monkeypatch, cores)
        paths, region = solve_eulerian(network)
        found.append([each.tolist() for each in (*paths, region)])
    assert found[0] == found[1] == found[2]
    multiflow = solved(network, shorten=False)
    assert multiflow.value == multiflow.proof.bound


@pytest.mark.parametrize("count", [0, 1, 2, 7, 100])
def test_the_spans_hold_each_item_once(count, monkeypatch):
    share_every_loop(monkeypatch, cores=4)
    shares = side_by_side(lambda span: range(*span), spans(count, work=1000))
    assert [item for share in shares for item in share] == [*range(count)]


def test_a_failure_in_any_part_is_raised():
    with pytest.raises(ZeroDivisionError):
        side_by_side(lambda number: 1 // number, [1, 0])
