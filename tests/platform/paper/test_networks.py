import random
from decimal import Decimal

import networkx as nx
import pytest

import skewflow
from skewflow import InputError, paper
from skewflow.paper import Walk, Walks
from tests.support.paper_networks import (
    OTHER,
    assert_multiflow,
    is_cycle,
    mate,
    named_network,
    sides_along,
    terminal_of,
)

SEEDS = range(15)


def maximum_paths(network):
    return Walks.of_solution(skewflow.solve(network))


def random_walk(network, rng):
    ways = {}
    for edge, (u, v, _, *sides) in enumerate(paper.edge_list(network)):
        at_u, at_v = sides or (None, None)
        ways.setdefault((u, at_u), []).append((edge, v, OTHER.get(at_v)))
        ways.setdefault((v, at_v), []).append((edge, u, OTHER.get(at_u)))
    node, side = rng.choice(list(ways))
    nodes, edges = [node], []
    for _ in range(rng.randint(1, 30)):
        if (node, side) in ways:
            edge, node, side = rng.choice(ways[node, side])
            nodes.append(node)
            edges.append(edge)
    return Walk(nodes, edges, rng.randint(1, 5))


@pytest.mark.slow(but=5)
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["directed", "bidirected"])
def test_flips_keep_the_paths_and_the_value(kind, seed):
    network, rng = named_network(seed, kind), random.Random(seed)
    rows = [(*row, "out", "in")[:5] for row in paper.edge_list(network)]
    chosen = {row[0] for row in rows if rng.random() < 0.3}
    flipped = paper.flip_nodes(network, chosen)
    expected = [
        (u, v, c, OTHER[at_u] if u in chosen else at_u, OTHER[at_v] if v in chosen else at_v)
        for u, v, c, at_u, at_v in rows
    ]
    assert paper.edge_list(flipped) == expected
    for edge, (u, v, c, at_u, at_v) in enumerate(expected):
        if u in terminal_of(network) and u != v:
            flipped = paper.flip_side(flipped, edge, u)
            assert paper.edge_list(flipped)[edge] == (u, v, c, OTHER[at_u], at_v)
    assert paper.is_inner_eulerian(flipped)
    assert_multiflow(flipped, maximum_paths(network))
    assert maximum_paths(flipped).value == maximum_paths(network).value


@pytest.mark.parametrize("seed", SEEDS)
def test_an_undirected_network_is_solved_through_its_bidirected_one(seed):
    network = named_network(seed, "undirected")
    reduced = paper.undirected_to_bidirected(network)
    assert paper.is_inner_eulerian(reduced)
    paths = paper.walks_to_undirected(paper.minimal_walks(maximum_paths(reduced)), network)
    assert_multiflow(network, paths)
    assert all(len(set(path.nodes)) == len(path.nodes) for path in paths)
    assert paths.value == skewflow.solve(network).value


def test_the_reductions_loops_round_up_and_may_be_unlimited():
    network = paper.build_network([("s", "u", 1), ("u", "v", 2), ("v", "t", "inf")], ["s", "t"])
    reduced = paper.undirected_to_bidirected(network)
    assert [row[2] for row in paper.edge_list(reduced)[3:]] == [2, Decimal("inf")]
    walks = Walks.of(reduced, [Walk("uu", [3]), Walk("suu", [0, 3])])
    assert list(paper.walks_to_undirected(walks, network)) == [Walk(["s", "u"], [0])]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["undirected", "bidirected"])
def test_no_part_of_a_minimal_walk_is_a_cycle(kind, seed):
    network, rng = named_network(seed, kind), random.Random(seed)
    walks = [random_walk(network, rng) for _ in range(10)]
    assert list(Walks.of(network, walks)) == walks
    for walk, short in zip(walks, paper.minimal_walks(Walks.of(network, walks)), strict=True):
        assert (short.nodes[0], short.nodes[-1]) == (walk.nodes[0], walk.nodes[-1])
        assert short.amount == walk.amount
        remaining = iter(walk.edges)
        assert all(edge in remaining for edge in short.edges)
        assert is_cycle(network, short) == is_cycle(network, walk)
        states = list(zip(short.nodes, sides_along(network, short)[0], strict=True))
        assert len(set(states)) == len(states) - is_cycle(network, short)


@pytest.mark.parametrize("seed", SEEDS)
def test_to_skew_symmetric_and_back(seed):
    network, rng = named_network(seed, "bidirected"), random.Random(seed)
    skew = paper.bidirected_to_skew(network)
    arcs = paper.edge_list(skew)
    for edge, (u, v, capacity, at_u, at_v) in enumerate(paper.edge_list(network)):
        tail, head = u if at_u == "out" else mate(u), v if at_v == "in" else mate(v)
        assert arcs[2 * edge] == (tail, head, capacity)
        assert arcs[skew.arc_mate(2 * edge)] == (mate(head), mate(tail), capacity)
    back = paper.skew_to_bidirected(skew)
    assert paper.edge_list(back) == paper.edge_list(network)
    assert terminal_of(back) == terminal_of(network)
    assert paper.is_inner_eulerian(skew)

    shuffled = paper.build_skew_network(rng.sample(arcs, len(arcs)))
    for digraph, edges in ((skew, network), (shuffled, paper.skew_to_bidirected(shuffled))):
        walks = [random_walk(edges, rng) for _ in range(5)]
        lifted = paper.lift_walks(Walks.of(edges, walks), digraph)
        for walk in lifted:
            assert ["out"] * len(walk.nodes) in sides_along(digraph, walk)
        assert list(paper.project_walks(lifted)) == walks


def test_networks_come_from_graphs_and_files(tmp_path):
    graph = nx.DiGraph([(1, 2, {"capacity": 3})])
    assert paper.edge_list(paper.build_network(graph, [1, 2])) == [(1, 2, 3)]
    (file := tmp_path / "both.max").write_text("p max 2 2\nn 1 s\nn 2 t\na 1 2 3\na 2 1 4\n")
    assert skewflow.solve(paper.flip_nodes(paper.build_network(file), [1])).value == 3


ARCS = paper.build_network(["sv", "vt", "uv"], ["s", "t"], kind="directed")


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: paper.build_network([]), "no edges"),
        (lambda: paper.build_network([("a", "b", 1, "out")]), "Edge 0 is"),
        (lambda: paper.build_network([("a", "b", -1)]), "row 0"),
        (lambda: paper.build_network(["ab"], ["a", "c"]), "no node 'c'"),
        (lambda: paper.flip_nodes(ARCS, "sv"), "Give a list"),
        (lambda: paper.flip_nodes(paper.build_network(["ab"]), ["a"]), "is undirected"),
        (lambda: paper.flip_side(ARCS, 0, "v"), "not a terminal"),
        (lambda: paper.flip_side(ARCS, 1, "s"), "no edge 1 at 's'"),
        (lambda: paper.undirected_to_bidirected(ARCS), "is directed"),
        (lambda: Walks.of(ARCS, [Walk("svu", [0, 2])]), "from v to u by edge 2"),
        (lambda: Walks.of(ARCS, [Walk("sv", [7])]), "from s to v by edge 7"),
        (lambda: Walks.of(ARCS, [Walk("s", [])]), "not a walk"),
        (lambda: paper.project_walks(Walks.of(ARCS, [])), "is directed"),
        (
            lambda: paper.lift_walks(
                Walks.of(ARCS, []), paper.build_skew_network([("a", "a'")] * 2)
            ),
            "another network",
        ),
        (
            lambda: paper.bidirected_to_skew(paper.build_network([("a", "b'")], kind="directed")),
            "b' is named like a mate",
        ),
    ],
)
def test_bad_input_gets_a_message(work, message):
    with pytest.raises(InputError, match=message):
        work()


@pytest.mark.parametrize(
    ("arcs", "message"),
    [
        ([("a", "b", 1)], "row 0 .*a -> b has no mate.* add an arc b' -> a' of capacity 1"),
        ([("a", "b", 1), ("b'", "a'", 1), ("a", "b", 1)], "row 2 .*a -> b has no mate"),
        ([("a", "a'", 1)], "add a second arc a -> a'"),
        ([("a", "b", 1), ("b", "a", 1)], "row 0 .* 2 arcs lack a mate"),
        ([("a", "b", "inf"), ("b'", "a'", 0.5)], "capacity inf, but its mate .* in row 1 has 0.5"),
    ],
)
def test_the_arc_that_breaks_the_symmetry_is_named(arcs, message):
    with pytest.raises(InputError, match=message):
        paper.build_skew_network(arcs)
