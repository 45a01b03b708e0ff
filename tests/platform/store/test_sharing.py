"""A graph that also holds the user's own nodes and constraints, under the labels that we use."""

import pytest

from skewflow.errors import SkewflowError
from skewflow.runs.questions import Questions
from tests.support.stores import star

ABC = ("--terminals", "a,b,c")

# Look-alikes of all that the next version and run will hold, joined as ours are.
LOOK_ALIKES = """
MATCH (s:SkewflowStore) WITH s.last_run + 1 AS run, s.last_version + 1 AS version
CREATE (r:Run:Theirs {id: run, version_id: -1}), (v:NetworkVersion:Theirs {id: version})
WITH r, v, run, version UNWIND range(0, 3) AS k
CREATE (n:NetworkNode:Theirs {version_id: version, number: k, name: ['a', 'v', 'b', 'c'][k]}),
    (t:RunTerminal:Theirs {run_id: run, number: k, name: 'theirs'}),
    (v)-[:HAS_NODE]->(n), (r)-[:HAS_TERMINAL]->(t), (r)-[:VISITS {paths: [k]}]->(n),
    (r)-[:HAS_PATH]->(:Path:Theirs {run_id: run, number: k, amount: 99, nodes: ['theirs']}),
    (n)-[:EDGE {number: k, capacity: 99}]->(n), (n)-[:FLOW {run_id: run, edge: k}]->(n),
    (t)-[:EXCHANGES {paths: [k]}]->(t)"""
THEIRS = "RETURN COUNT { (:Theirs) }, COUNT { (:Theirs)-->() }"


@pytest.fixture
def graph(stores):
    return stores.graph


def answers(ask):
    questions = [
        *(ask.paths_between("a", "b"), ask.paths_through("v"), ask.paths_along(1), ask.path(0)),
        *(ask.paths_along(("a", "v")), ask.busiest_edges(), ask.cuts(), ask.share()),
        ask.share("v"),
    ]
    return [question.frame().to_dict("records") for question in questions]


def test_look_alikes_are_neither_read_nor_changed(workspace, stores, graph, command, tmp_path):
    graph.rows(LOOK_ALIKES)
    before, run = graph.rows(THEIRS), workspace.run(star(tmp_path), ["a", "b", "c"]).run
    among_theirs = answers(Questions(stores, run))
    assert workspace.verify(run)
    assert "Did you mean 'v'" in command("ask", "share", "--node", "V").err
    for arguments in (("backup", tmp_path / "b.zip"), ("restore", tmp_path / "b.zip", "--replace")):
        assert command(*arguments).status == 0
    assert graph.rows(THEIRS) == before

    taken = command("ingest", "--from-relationship", "EDGE", "--json")
    assert taken.json["edges"] == 4
    graph.rows("MATCH (n:Theirs) DETACH DELETE n")
    assert among_theirs == answers(workspace.ask("latest"))
    assert all(among_theirs)


@pytest.mark.parametrize(("label", "last"), [("Run", "run"), ("NetworkVersion", "version")])
@pytest.mark.changes_schema
def test_a_run_that_a_constraint_forbids_fails_alone(
    workspace, graph, command, tmp_path, label, last
):
    graph.rows(f"CREATE CONSTRAINT theirs FOR (n:{label}) REQUIRE n.id IS UNIQUE")
    graph.rows(f"MATCH (s:SkewflowStore) CREATE (:{label}:Theirs {{id: s.last_{last} + 1}})")
    status, _, said = command("run", star(tmp_path), *ABC)
    assert status == 1
    assert all(words in said.splitlines()[-1] for words in (f"`{label}`", "SHOW CONSTRAINTS"))
    assert workspace.runs()["state"].tolist() == ["failed"] * (label == "Run")
    assert_nothing_is_blocked(command, tmp_path)


@pytest.mark.changes_schema
def test_a_run_that_cannot_get_its_label_at_the_end_is_kept(
    workspace, stores, graph, command, tmp_path, caplog
):
    graph.rows("CREATE CONSTRAINT theirs FOR (r:Run) REQUIRE (r.id, r.value) IS UNIQUE")
    graph.rows("MATCH (s:SkewflowStore) CREATE (:Run:Theirs {id: s.last_run + 1, value: 3})")
    run = workspace.run(star(tmp_path), ["a", "b", "c"], name="hidden").run
    with pytest.raises(SkewflowError, match="SHOW CONSTRAINTS"):
        Questions(stores, run)
    assert caplog.text.count(f"Run {run.id} is stored, but hidden from queries") == 1
    assert_nothing_is_blocked(command, tmp_path)
    graph.rows("DROP CONSTRAINT theirs")
    assert len(Questions(stores, run).paths_through("v").frame()) == 3
    assert workspace.verify(run)


def assert_nothing_is_blocked(command, folder):
    for arguments in (
        ("run", star(folder), *ABC),
        ("query", "RETURN 1"),
        ("ask", "busiest"),
        ("backup", folder / "backup.zip"),
        ("clean",),
        ("delete", "network", "star", "--with-runs"),
    ):
        assert command(*arguments).status == 0, arguments
