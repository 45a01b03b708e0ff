"""Batches that may be repeated, erasing, and the graph's migrations."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count
from queue import SimpleQueue

import pytest

from skewflow.errors import SkewflowError
from skewflow.store import erasing, pieces, roots, writing
from skewflow.store.migrate import migrate
from skewflow.store.parts import Batch
from skewflow.store.schema import EDGES, NODES
from tests.support.stores import BACKBONE, CAPITALS, graph_size


def node(number):
    return Batch(NODES, {"number": [number], "name": [str(number)], "others": [{}]})


def claimed(graph):
    id = roots.next_id(graph, "version", 0)
    roots.claim_id(graph, f"test-{id}", id)
    return {"key": f"test-{id}", "id": id}


def test_a_batch_is_written_once_and_not_after_its_root_is_closed(stores):
    def interfering():
        with ThreadPoolExecutor(6) as pool:
            list(pool.map(lambda k: writing.write_batch(graph, root, k, node(k)), [0, 1] * 3))
        yield from map(node, range(5))
        yield Batch(EDGES, {name: [{} if name == "others" else 4] for name in EDGES.columns})
        assert sorted(k for [k] in graph.rows(numbers, id=root["id"])) == [0, 1, 2, 3, 4]
        roots.close_root(graph, root["key"])
        yield node(5)

    graph, before = stores.graph, graph_size(stores)
    root, numbers = claimed(graph), "MATCH (n:NetworkNode {version_id: $id}) RETURN n.number"
    with pytest.raises(SkewflowError, match="deleted meanwhile"):
        writing.write_root(graph, root["key"], {}, interfering(), lambda _: None)
    assert not roots.reveal(graph, "version", root["key"], {})
    erasing.erase(graph, root["key"])
    assert graph_size(stores) == before


def test_each_piece_of_a_batch_is_written_once(stores, monkeypatch):
    monkeypatch.setattr(pieces, "TRANSACTION_BYTES", 50)
    numbers = list(range(20))
    batch = Batch(NODES, {"number": numbers, "name": [*map(str, numbers)], "others": [{}] * 20})

    def repeated():
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda _: writing.write_batch(graph, root, 0, batch), range(4)))
        yield from (batch.rows(0, 0), batch, *map(node, (20, 21, 22)))

    graph = stores.graph
    root, written = claimed(graph), "MATCH (n:NetworkNode {version_id: $id}) RETURN n.number"
    writing.write_root(graph, root["key"], {}, repeated(), lambda _: None)
    assert sorted(k for [k] in graph.rows(written, id=root["id"])) == list(range(23))
    erasing.erase(graph, root["key"])


def test_erasing_a_root_that_is_being_written_leaves_nothing(stores):
    graph, before, written = stores.graph, graph_size(stores), SimpleQueue()
    key = claimed(graph)["key"]
    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(writing.write_root, graph, key, {}, map(node, count()), written.put)
        assert written.get(timeout=60) == 1
        erasing.erase(graph, key)
        with pytest.raises(SkewflowError, match="deleted meanwhile"):
            writer.result()
    assert graph_size(stores) == before


def test_no_edge_is_written_among_nodes_that_have_lost_one(stores):
    graph = stores.graph
    key = claimed(graph)["key"]
    ends = {"source": [0], "target": [3], "others": [{}]}
    edge = Batch(EDGES, {name: [1] for name in EDGES.columns} | ends)
    with pytest.raises(SkewflowError, match="nodes in the graph were changed"):
        writing.write_root(graph, key, {}, [*map(node, (0, 2, 3, 4)), edge], lambda _: None)
    erasing.erase(graph, key)


def test_erasing_takes_all_of_one_run_and_none_of_another(workspace, stores, monkeypatch):
    monkeypatch.setattr(erasing, "BATCH_ROWS", 8)
    first, second = (workspace.run(BACKBONE, CAPITALS).run for _ in range(2))
    left = """
    RETURN COUNT { (n) WHERE n.run_id = $run OR n.key = $key OR n.version_id = $version }
        + COUNT { ()-[f:FLOW {run_id: $run}]->() }"""
    erasing.erase(stores.graph, first.key)
    assert stores.graph.rows(left, run=first.id, key=first.key, version=None)[0][0] == 0
    assert workspace.verify(second)
    for key in (second.key, second.version.key):
        erasing.erase(stores.graph, key)
    assert stores.graph.rows(left, run=second.id, key=key, version=second.version.id)[0][0] == 0


def test_two_may_erase_one_root_at_once(workspace, stores, monkeypatch):
    monkeypatch.setattr(erasing, "BATCH_ROWS", 3)
    monkeypatch.setattr(erasing, "LISTED_ROWS", 20)
    before, run = graph_size(stores), workspace.run(BACKBONE, CAPITALS).run
    with ThreadPoolExecutor(2) as pool:
        for key in (run.key, run.version.key):
            list(pool.map(erasing.erase, [stores.graph] * 2, [key] * 2))
    assert graph_size(stores) == before


def test_an_id_that_now_is_anothers_is_spared(workspace, stores):
    kept, erased = (workspace.run(BACKBONE, CAPITALS, name=name).run for name in ("one", "two"))
    [[ids]] = stores.graph.rows("MATCH ()-[x]->() RETURN collect(id(x))")
    for root in (erased, erased.version):
        for rows in erasing._STEPS:
            cypher = f"UNWIND $ids AS id {rows.chosen} DETACH DELETE {rows.going}"
            stores.graph.rows(cypher, ids=ids, key=root.key, run_id=root.id)
    assert workspace.verify(kept)
    assert not stores.graph.rows("MATCH (p:Path {run_id: $id}) RETURN p", id=erased.id)


def test_a_newer_graph_is_refused_untouched(stores, command):
    graph = stores.graph
    graph.rows("CREATE (:SkewflowStore {name: 'test', schema: 9999})")
    try:
        done = command("ingest", BACKBONE)
    finally:
        graph.rows("MATCH (s:SkewflowStore {name: 'test'}) DELETE s")
    assert done.status == 1
    assert "newer skewflow" in done.err
    assert command("networks", "--json").json == []


@pytest.mark.changes_schema
def test_migrating_from_several_threads_at_once(stores):
    graph = stores.graph
    graph.rows("DROP INDEX skewflow_terminal_number")
    graph.rows("MATCH (s:SkewflowStore) SET s.schema = 0")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(migrate, [graph] * 4))
    assert graph.rows("SHOW INDEXES YIELD name WHERE name = 'skewflow_terminal_number'")
