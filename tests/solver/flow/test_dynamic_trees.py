"""The maximum flow on dynamic trees, which an allowance of 0 puts to work at once."""

import numpy as np
import pytest

from benchmarks.bound import comb, operations
from benchmarks.networks import FAMILIES, generate
from skewflow_solver.flow import dynamic_trees as trees, push_relabel
from skewflow_solver.flow.maximum import maximum_flow, minimum_cut
from tests.solver.flow.test_maximum import divergence, random_problem, reference_value
from tests.support.array_networks import ALL_KINDS, KINDS, any_network, eulerian_network
from tests.support.validity import solved


def on_trees(work, *arguments, **keywords):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(push_relabel, "ALLOWANCE", 0)
        return work(*arguments, **keywords)


@pytest.mark.parametrize("seed", range(5))
def test_a_forest_agrees_with_a_list_of_parents(seed):
    rng, forest, parent, room = np.random.default_rng(seed), trees.single_nodes(30), {}, {}

    def way_up(node):
        return [node, *(way_up(parent[node]) if node in parent else ())]

    for node, other, amount in rng.integers(30, size=(500, 3)).tolist():
        *path, root = way_up(node)
        assert trees.tree_size(forest, node) == sum(way_up(each)[-1] == root for each in range(30))
        full = [each for each in path if not room[each]]
        assert trees.highest_full(forest, node) == (full[-1] if full else trees.NONE)
        if not path and way_up(other)[-1] != node:
            parent[node], room[node] = other, 10 * amount
            trees.link(forest, node, other, room[node])
        elif path and other < 5:
            del parent[node]
            assert trees.cut(forest, node) == room[node]
        elif path:
            fitting = min(amount, *map(room.get, path))
            assert trees.send_to_root(forest, node, amount) == (root, fitting)
            room.update({each: room[each] - fitting for each in path})


def test_flows_match_networkx_and_cuts_those_of_push_relabel():
    for seed in range(150):
        problem = random_problem(seed)
        flow = on_trees(maximum_flow, problem)
        assert ((-problem.backward <= flow) & (flow <= problem.forward)).all(), seed
        assert not divergence(problem, flow)[2:].any(), seed
        assert divergence(problem, flow)[0] == reference_value(problem), seed
        start = np.random.default_rng(seed).integers(-30, 30, len(flow))
        side = on_trees(minimum_cut, problem, start.copy())
        assert np.array_equal(side, minimum_cut(problem, start)), seed


@pytest.mark.parametrize("kind", KINDS)
def test_inner_eulerian_networks_get_the_same_value(kind):
    networks = [eulerian_network(seed, kind) for seed in range(40)]
    for network in networks + [generate(family, kind, 1500, 7) for family in FAMILIES]:
        assert on_trees(solved, network).value == solved(network).value


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("kind", ALL_KINDS)
def test_other_networks_get_the_same_value(kind, integer):
    for seed in range(10):
        network = any_network(seed, kind)
        ours, usual = on_trees(solved, network, integer=integer), solved(network, integer=integer)
        assert float(ours.value) == pytest.approx(float(usual.value), rel=2e-7), seed


def test_capacities_at_the_limit():
    problem = comb(8)
    wide = np.where(np.arange(len(problem.tail)) == 1, 2**61 + 2**60, problem.forward * 2**54)
    problem = problem._replace(forward=wide, backward=wide)
    assert divergence(problem, on_trees(maximum_flow, problem))[-1] == 3 * 2**54


@pytest.mark.slow
def test_the_trees_take_over_where_pushes_grow_as_the_square():
    small, large = (
        [operations(comb(length), allowance)[0] for allowance in (2**30, push_relabel.ALLOWANCE)]
        for length in (2000, 8000)
    )
    assert large[0] > 15 * small[0]
    assert large[1] < 5 * small[1]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_usual_families_never_need_the_trees(family, monkeypatch):
    monkeypatch.delattr(push_relabel, "discharge_on_trees")
    multiflow = solved(generate(family, "bidirected", 3000, 7))
    assert multiflow.value == multiflow.proof.bound
