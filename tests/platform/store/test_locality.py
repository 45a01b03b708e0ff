"""Grouping edges by blocks of nodes, and fetching nodes by ranges."""

from itertools import pairwise

import numpy as np
from hypothesis import given, strategies as st

from skewflow.store import parts
from skewflow.store.locality import by_blocks, by_ranges, fetch_nodes
from skewflow.store.schema import NETWORK_NODE
from tests.support.stores import star

NUMBERS = st.integers(0, 500)


@given(st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1))
def test_places_lead_back_to_the_nodes(edges):
    columns = dict(zip(("source", "target"), map(list, zip(*edges, strict=True)), strict=True))
    given = by_ranges("range", columns)
    fetched = [k for span in map(range, given["range_first"], given["range_stop"]) for k in span]
    assert len(set(fetched)) == len(fetched) == given["range_count"]
    assert {end: [fetched[place] for place in given[end]] for end in columns} == columns


def test_groups_hold_each_edge_once_and_neighbours_seldom_share_a_node(monkeypatch):
    monkeypatch.setattr(parts, "BATCH_ROWS", 100)
    source, target = np.random.default_rng(0).integers(5000, size=(2, 20_000), dtype=np.int32)
    groups = list(by_blocks(source, target))
    assert sorted(np.concatenate(groups)) == list(range(20_000))
    nodes = [{*source[group], *target[group]} for group in groups]
    assert np.mean([bool(one & other) for one, other in pairwise(nodes)]) < 0.05


def test_nodes_are_fetched_in_order_whatever_order_the_ranges_come_in(workspace, stores, tmp_path):
    version = workspace.ingest(star(tmp_path, [1] * 8))
    given = {
        "nodes_first": [6, 0],
        "nodes_stop": [8, 2],
        "nodes_count": 4,
        "version_id": version.id,
    }
    fetch = fetch_nodes(NETWORK_NODE, "nodes", "root")
    found = stores.graph.rows(f"WITH 1 AS root {fetch} RETURN [n IN nodes | n.number]", **given)
    assert found[0][0] == [0, 1, 6, 7]
