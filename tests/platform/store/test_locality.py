"""Grouping edges by blocks of nodes, and fetching nodes by ranges."""

from itertools import pairwise

import numpy as np
from hypothesis import given, strategies as st

from skewflow.store import parts
from skewflow.store.locality import by_blocks, by_ranges

NUMBERS = st.integers(0, 500)


@given(st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1))
def test_places_lead_back_to_the_nodes(edges):
    columns = dict(zip(("source", "target"), map(list, zip(*edges, strict=True)), strict=True))
    given = by_ranges(columns)
    fetched = [k for span in map(range, given["range_first"], given["range_stop"]) for k in span]
    assert len(set(fetched)) == len(fetched) == given["fetched"]
    assert {end: [fetched[place] for place in given[end]] for end in columns} == columns


def test_groups_hold_each_edge_once_and_neighbours_seldom_share_a_node(monkeypatch):
    monkeypatch.setattr(parts, "BATCH_ROWS", 100)
    source, target = np.random.default_rng(0).integers(5000, size=(2, 20_000), dtype=np.int32)
    groups = list(by_blocks(source, target))
    assert sorted(np.concatenate(groups)) == list(range(20_000))
    nodes = [{*source[group], *target[group]} for group in groups]
    assert np.mean([bool(one & other) for one, other in pairwise(nodes)]) < 0.05
