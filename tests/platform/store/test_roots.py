"""Batches that may be repeated, erasing, and the graph's migrations."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from skewflow.errors import SkewflowError
from skewflow.store import erasing, roots
from skewflow.store.migrate import migrate
from skewflow.store.parts import Batch
from skewflow.store.version_writing import NODES
from tests.support.stores import BACKBONE, CAPITALS


def test_a_batch_is_written_once_and_not_after_its_root_is_closed(stores):
    graph = stores.graph
    id = roots.next_id(graph, "version", 0)
    key = f"test-{id}"
    batch = Batch(NODES, {"number": [0], "name": ["a"], "others": [{}]})
    roots.write_root(graph, key, id, {}, [batch], lambda _: None)
    with ThreadPoolExecutor(4) as pool:
        list(
            pool.map(lambda number: roots.write_batch(graph, key, id, number, batch), [0, 1, 1, 1])
        )
    assert len(graph.rows("MATCH (n:NetworkNode {version_id: $id}) RETURN n", id=id)) == 2
    roots.close_root(graph, key)
    with pytest.raises(SkewflowError, match="deleted meanwhile"):
        roots.write_batch(graph, key, id, 2, batch)
    assert not roots.reveal(graph, "version", key, {})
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


def test_migrating_from_several_threads_at_once(stores):
    graph = stores.graph
    graph.rows("DROP INDEX skewflow_terminal_number")
    graph.rows("MATCH (s:SkewflowStore) SET s.schema = 0")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(migrate, [graph] * 4))
    assert graph.rows("SHOW INDEXES YIELD name WHERE name = 'skewflow_terminal_number'")
