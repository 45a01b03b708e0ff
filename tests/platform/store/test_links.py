"""Paths as relationships, the marks of the newest, and what an analyst's own Cypher finds."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pandas as pd
import pytest

from skewflow.catalogue import tables
from skewflow.store import completing, run_writing, steps, writing
from skewflow.store.graph import Graph
from skewflow.workspace import Workspace
from tests.support.stores import BACKBONE, CAPITALS, graph_size, star

MARKED = """RETURN COLLECT { MATCH (v:NetworkVersion {current: true}) RETURN v.number },
    COLLECT { MATCH (r:Run {latest: true}) RETURN r.id }"""


def links(*rows):
    return pd.DataFrame(rows, columns=["id", "source", "target", "capacity"])


def test_the_flow_can_be_followed(workspace):
    frame = links(("x", "A", "v", 5), ("y", "B", "v", 6), ("z", "C", "B", "inf"))
    workspace.run(frame, {"A": ["A"], "far": ["C"]}, tag={"dag": "a=b"})
    followed = (
        "MATCH p = ({name: 'A'})-[:STEP*]->({name: 'C'}) RETURN [s IN relationships(p) | s.edge]"
    )
    assert workspace.query(followed).values.tolist() == [[[0, 1, 2]]]
    stops = "MATCH (:Path)-[t:THROUGH]->(n) RETURN n.name ORDER BY t.step"
    assert workspace.query(stops)["n.name"].tolist() == [*"AvBC"]
    flows = workspace.query("MATCH ()-[f:FLOW]->() RETURN f.id, f.utilisation ORDER BY f.id")
    assert flows.values.tolist() == [["x", 1.0], ["y", 5 / 6], ["z", 0.0]]
    run = """MATCH (v)<-[:SOLVES]-(r)-[:HAS_TERMINAL]->({name: 'far'})-[:AT]->(n)
        RETURN v.number, n.name, r.tags, r.schedule, r.has_steps"""
    assert workspace.query(run).values.tolist() == [[1, "C", ["dag=a=b"], None, True]]


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        ("MATCH ()-[s:STEP]->() WITH s LIMIT 1 SET s.amount = 9", "The steps"),
        ("MATCH ()-[t:THROUGH]->() WITH t LIMIT 1 DELETE t", "The paths' nodes"),
        ("MATCH ()-[a:AT]->() WITH a LIMIT 1 DELETE a", "The terminals' nodes"),
        ("MATCH ()-[f:FLOW]->() SET f.utilisation = 0.5", "The edge loads"),
        ("MATCH ()-[s:SOLVES]->() DELETE s", "by SOLVES"),
        ("MATCH (r:Run) SET r.tags = ['a=b']", "the tags"),
    ],
)
def test_verify_covers_them(harm, words, workspace, stores, tmp_path):
    workspace.run(star(tmp_path), [*"abc"])
    stores.graph.rows(harm)
    [fault] = workspace.verify().faults
    assert words in fault


def test_steps_are_for_small_runs_or_on_request(
    workspace, stores, command, monkeypatch, caplog, tmp_path
):
    monkeypatch.setattr(run_writing, "STEPS_BY_DEFAULT", 10)
    workspace.ingest(BACKBONE)
    empty, asked = graph_size(stores), ("backbone", "--terminals", ",".join(CAPITALS))
    for flags in ([], ["--steps"], ["--value-only"]):
        assert command("run", *asked, *flags).status == 0
    command("run", "backbone", "--terminals", "Milan,Rome", "--no-steps")
    assert "drop --steps" in command("run", *asked, "--steps", "--value-only").err
    assert "has no paths" in command("steps", 3).err
    counting = "MATCH ()-[s:STEP]->() RETURN s.run_id, count(*) ORDER BY s.run_id"
    [[run, count]] = workspace.query(counting).values.tolist()
    assert (run, "finds none of theirs: 4, 1. Add them" in caplog.text) == (2, True)
    assert [command("steps", id, "--json").json["added"] for id in (1, 1, 4)] == [True, False, True]
    workspace.backup(tmp_path / "b.zip")
    workspace.restore(tmp_path / "b.zip", replace=True)
    caplog.clear()
    assert (workspace.query(counting).values.tolist()[:2], caplog.text) == (
        [[1, count], [2, count]],
        "",
    )
    assert all(map(workspace.verify, (1, 2, 3, 4)))
    workspace.delete_runs(1, 2, 3, 4)
    assert graph_size(stores) == empty


def test_steps_go_on_after_a_stop_and_in_several_processes_at_once(
    workspace, monkeypatch, tmp_path
):
    monkeypatch.setattr(steps, "_ROWS", 8)
    workspace.run(BACKBONE, CAPITALS, steps=False)
    write = writing.write_batch
    with monkeypatch.context() as patch:
        patch.setattr(
            writing, "write_batch", lambda *given: write(*given) if given[2] < 4 else 1 / 0
        )
        with pytest.raises(ZeroDivisionError):
            workspace.add_steps()
    half_done = "MATCH (r:Run) RETURN r.has_steps, COUNT { ()-[:THROUGH]->() } > 0"
    assert workspace.query(half_done).values.tolist() == [[False, True]]
    assert workspace.verify()
    workspace.backup(tmp_path / "b.zip")

    def add(_):
        with Workspace() as own:
            own.add_steps()

    with ThreadPoolExecutor(3) as threads:
        list(threads.map(add, range(3)))
    assert (workspace.add_steps(), workspace.verify().faults) == (False, ())


def test_an_older_run_is_completed_in_small_batches(workspace, stores, monkeypatch):
    frame = pd.read_csv(BACKBONE).rename_axis("id").reset_index()
    workspace.run(frame, CAPITALS, steps=False)
    stores.graph.rows("MATCH ()-[f:FLOW]->() REMOVE f.id, f.utilisation")
    stores.graph.rows("MATCH ()-[link:AT|SOLVES]->() DELETE link")
    stores.graph.rows("MATCH (r:Run) REMOVE r.schema, r.latest, r.tags, r.has_steps")
    with stores.catalogue.writing() as connection:
        connection.execute(tables.runs.update().values(revealed=False))
    monkeypatch.setattr(completing, "_NODES_AT_ONCE", 8)
    monkeypatch.setattr(completing, "_FLOWS_AT_ONCE", 3)
    assert workspace.verify().faults == ()


def test_the_marks_are_true_after_every_commit(workspace, stores, monkeypatch, tmp_path):
    """So they are after a kill too, for a reader who runs no command first."""
    transact, other = Graph.transact, Graph(stores.graph.address)
    seen = """RETURN COUNT { (:NetworkVersion) } > 0, COUNT { (:NetworkVersion {current: true}) },
        COLLECT { MATCH (r:Run) RETURN max(r.id) },
        COLLECT { MATCH (r:Run {latest: true}) RETURN r.id }"""

    def checked(graph, *given, **keywords):
        result = transact(graph, *given, **keywords)
        some, current, [newest], latest = transact(other, lambda tx: tx.run(seen).single())
        assert (current, latest) == (int(some), [newest] if newest else [])
        return result

    def marked():
        return list(transact(other, lambda tx: tx.run(MARKED).single()))

    monkeypatch.setattr(Graph, "transact", checked)
    for size in (2, 3, 4):
        workspace.run(star(tmp_path, [size] * 2), [*"ab"])
    workspace.ingest(star(tmp_path, [2] * 2))
    assert marked() == [[1], [3]]
    workspace.backup(tmp_path / "b.zip")
    workspace.delete_runs(3)
    assert marked() == [[1], [2]]
    workspace.delete_network("star@1", with_runs=True)
    assert marked() == [[3], [2]]
    workspace.restore(tmp_path / "b.zip", replace=True)
    assert marked() == [[1], [3]]
    other.close()


def test_each_catalogue_has_its_own_marks(workspace, stores, tmp_path):
    workspace.run(star(tmp_path), [*"ab"])
    with Workspace(tmp_path / "other") as other:
        other.run(star(tmp_path), [*"ab"])
        other.run(star(tmp_path), [*"ac"])
    workspace.query("RETURN 1")
    assert sorted(stores.graph.rows(MARKED)[0][1]) == [1, 3]


def test_a_history_follows_an_edge_wherever_its_row_moves(workspace, command):
    first = [("x", "A", "v", "0.5"), ("y", "B", "v", 6), ("z", "v", "C", 9)]
    for rows in (first, [("z", "v", "C", 9), ("y", "v", "B", 6), ("x", "A", "v", 4)], first[:2]):
        workspace.run(links(*rows), ["A", "B"], name="net")
    workspace.run("net", ["A", "B"], value_only=True)
    workspace.run(links(*first), ["A", "C"], name="other")

    def history(*words):
        return [
            (row["run"], row["amount"]) for row in command("ask", "history", *words, "--json").json
        ]

    loads = [(1, Decimal("0.5")), (2, 4), (3, Decimal("0.5"))]
    for way in (("--edge-id", "y"), ("--ends", "v", "B"), ("--between", "B", "A")):
        assert history("net", *way) == loads
    assert history("net", "--edge-id", "z") == [(1, 0), (2, 0), (3, None)]
    assert history("net", "--ends", "C", "v") == [(1, 0), (2, 0), (3, None)]
    assert history("--edge-id", "z") == [(5, Decimal("0.5"))]
    pasted = command("ask", "history", "net", "--edge-id", "x", "--cypher").out
    assert workspace.query(pasted)["amount"].tolist() == [0.5, 4, 0.5]
    assert "No run of net" in command("ask", "history", "net", "--between", "A", "C").err
    assert "by one of --edge-id" in command("ask", "history").err
