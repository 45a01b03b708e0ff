from decimal import Decimal
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import skewflow
from skewflow.analysis import transfer
from skewflow_solver.analysis.single_flows import SingleFlows
from skewflow_solver.checker.flows import proved_flow_value


@pytest.mark.parametrize("seed", range(5))
def test_an_undirected_table_takes_one_flow_fewer_than_its_terminals(seed, monkeypatch):
    graph, rng = nx.gnm_random_graph(30, 55, seed), np.random.default_rng(seed)
    nx.set_edge_attributes(graph, {e: int(rng.integers(1, 9)) for e in graph.edges}, "capacity")
    terminals, flows, cut = rng.permutation(30)[:12].tolist(), [], SingleFlows.cut
    monkeypatch.setattr(SingleFlows, "cut", lambda *given: flows.append(given) or cut(*given))
    matrix = skewflow.transfer(graph, terminals).matrix()
    assert len(flows) == 11
    for one, other in combinations(terminals, 2):
        assert matrix[one][other] == matrix[other][one] == nx.maximum_flow_value(graph, one, other)


def test_a_zone_that_its_format_closes_carries_nothing_through(tmp_path):
    head = "<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 4\n<NUMBER OF LINKS> 4\n"
    links = (
        "<END OF METADATA>\n~ init_node term_node capacity ;\n1 2 5 ;\n2 3 5 ;\n1 4 2 ;\n4 3 2 ;\n"
    )
    (tmp_path / "a_net.tntp").write_text(head + links)
    matrix = skewflow.transfer(tmp_path / "a_net.tntp").matrix()
    assert matrix.to_numpy().tolist() == [[None, 5, 2], [0, None, 5], [0, 0, None]]


def test_nodes_stay_the_callers_and_unlimited_pairs_are_infinite():
    graph = nx.Graph([((0, 0), (0, 1), {"capacity": "inf"}), ((0, 1), "<b>", {"capacity": 0.5})])
    found = skewflow.transfer(graph, [*graph])
    assert found.frame()["value"].tolist() == [Decimal("inf"), 0.5, 0.5]
    assert found.matrix(floats=True).index.tolist() == [*graph]
    assert set(found.matrix(floats=True).dtypes) == {np.dtype(float)}
    assert "&lt;b&gt;" in found._repr_html_()
    assert repr(found).endswith("3 pairs, from 0.5 to Infinity>")


def test_what_does_not_bear_on_a_pair_is_not_taken():
    with pytest.raises(TypeError, match="cost"):
        skewflow.transfer(nx.path_graph(2), [0, 1], capacity=1, cost=1)


@pytest.mark.parametrize(
    ("flow", "side", "value"),
    [
        ([2, 2], [1, 1, 0], 2),
        ([1, 1], [1, 1, 0], None),
        ([3, 2], [1, 1, 0], None),
        ([3, 3], [1, 0, 0], None),
        ([0, 0], [1, 1, 1], None),
    ],
)
def test_only_a_flow_that_fits_balances_and_fills_a_cut_is_proved(flow, side, value):
    ends, limits = np.array([[0, 1], [1, 2]]), np.array([[3, 2], [0, 0]])
    terminals = np.array([[1, 0, 0], [0, 0, 1]], bool)
    assert proved_flow_value(ends, limits, np.array(flow), terminals, np.array(side, bool)) == value


def test_too_many_terminals_for_all_pairs_are_refused_but_their_demands_are_measured(monkeypatch):
    monkeypatch.setattr(transfer, "_MOST_TERMINALS", 5)
    chain = nx.path_graph(8)
    nx.set_edge_attributes(chain, {(k, k + 1): 9 - k for k in range(7)}, "capacity")
    with pytest.raises(skewflow.InputError, match="at most 5 terminals, and there are 8"):
        skewflow.transfer(chain, range(8))
    found = skewflow.transfer(chain, demands=dict.fromkeys(combinations(range(8), 2), 1))
    assert all(row.value == 10 - max(row.source, row.target) for row in found.frame().itertuples())
    with pytest.raises(skewflow.InputError, match="List the pairs"):
        found.matrix()
