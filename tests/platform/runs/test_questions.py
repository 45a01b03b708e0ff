"""The questions' answers are checked against the solution in memory. All share one catalogue."""

from dataclasses import replace
from decimal import Decimal

import pandas as pd
import pytest
from neo4j.graph import Node, Relationship

from skewflow.errors import InputError
from skewflow.runs.questions import Questions
from skewflow.store.question import with_literals
from skewflow.workspace import Workspace, stores_of
from tests.support.solutions import AWKWARD
from tests.support.stores import erase_everything

HUB = "it's \\u0027 $run \\"
HUGE = Decimal("12345678901234567.5")  # no float holds it
ROWS = [
    ("a", HUB, HUGE, "first"),
    (HUB, "b", "inf", "twice"),
    ("007", HUB, 1, "twice"),
    (HUB, "007", "0.5", "parallel"),
    ("a", "b", 2, "direct"),
    ("b", "idle", 1, "spur"),
    ("alone", "alone", 1, "loop"),
]
TERMINALS = ["a", "b", "007", "alone"]


@pytest.fixture(scope="module")
def shared(neo4j_address, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SKEWFLOW_HOME", str(tmp_path_factory.mktemp("questions")))
        patch.setenv("SKEWFLOW_NEO4J_URI", neo4j_address.uri)
        patch.setenv("SKEWFLOW_NEO4J_PASSWORD", neo4j_address.password)
        with Workspace() as workspace:
            yield workspace
            erase_everything(workspace)


@pytest.fixture(scope="module")
def solution(shared):
    frame = pd.DataFrame(ROWS, columns=["source", "target", "capacity", "id"]).astype(str)
    return shared.run(frame, TERMINALS, name="hub")


@pytest.fixture(scope="module")
def ask(shared, solution):
    return Questions(stores_of(shared), solution.run)


def assert_paths(question, solution, wanted):
    paths = [path for path in solution.paths().reset_index().to_dict("records") if wanted(path)]
    assert paths
    assert question.frame().to_dict("records") == sorted(paths, key=lambda path: -path["amount"])


def test_paths(ask, solution):
    assert_paths(
        ask.paths_between("b", "a"), solution, lambda p: {p["source"], p["target"]} == {"a", "b"}
    )
    assert_paths(ask.paths_through(HUB), solution, lambda p: HUB in p["nodes"])
    assert_paths(ask.paths_along(2), solution, lambda p: 2 in p["edges"])
    assert_paths(ask.paths_along(id="parallel"), solution, lambda p: 3 in p["edges"])
    assert_paths(ask.paths_along(("007", HUB)), solution, lambda p: {2, 3} & set(p["edges"]))
    assert len(ask.paths_through(HUB, limit=1).frame()) == 1
    assert ask.paths_through("idle").frame().empty


def test_busiest_edges(ask, solution):
    frame = ask.busiest_edges(3).frame().set_index("edge")
    assert frame.index.tolist() == [1, 0, 4]
    assert frame["capacity"].tolist() == [Decimal("Infinity"), HUGE, 2]
    assert frame["load"].tolist() == solution.loads()["load"][[1, 0, 4]].tolist()
    assert frame["utilisation"].tolist() == pytest.approx([*solution.utilisation[[1, 0, 4]]], abs=0)
    assert [*frame][-2:] == ["paths", "utilisation"]


def test_cuts(ask, solution):
    frame = ask.cuts().frame()
    for terminal, capacity, _, edges in solution.cuts().to_numpy():
        rows = frame[frame["terminal"] == terminal]
        assert rows["edge"].tolist() == (edges or [None])
        assert set(rows["cut_capacity"]) == {capacity} == {sum(rows["capacity"].dropna())}
    assert ask.cuts("007").frame()["edge"].tolist() == [2, 3]


def test_share(ask, solution):
    assert ask.share().frame()[["node", "amount"]].to_numpy().tolist() == [
        [HUB, solution.value - 2]
    ]
    assert ask.share("007").frame()["share"][0] == pytest.approx(
        1.5 / float(solution.value), 1e-9, 0
    )
    assert ask.share("idle").frame().to_numpy().tolist() == [["idle", 0, 0, 0]]


def test_one_path_is_real_nodes_and_relationships(ask, solution, shared):
    for number, path in solution.paths().iterrows():
        frame = ask.path(number).frame()
        assert [*frame["leaves"], frame["enters"].iloc[-1]] == path["nodes"]
        assert (frame["edge"].tolist(), set(frame["amount"])) == (path["edges"], {path["amount"]})
    row = stores_of(shared).graph.rows(ask.path(0).cypher)[0]
    assert isinstance(row["leaves"], Node)
    assert isinstance(row["edge"], Relationship)


def operators(plan):
    return [
        plan["operatorType"],
        *(o for child in plan.get("children", ()) for o in operators(child)),
    ]


def test_pasted_cypher_gives_the_same_paths_by_index(ask, shared):
    for question in (ask.paths_through(HUB), ask.paths_along(2), ask.paths_between("a", "b")):
        assert shared.query(question.cypher)["path"].tolist() == question.frame()["path"].tolist()
        explained = f"EXPLAIN {question.cypher}"
        plan = stores_of(shared).graph.transact(lambda t, q=explained: t.run(q).consume().plan)
        scans = [name for name in operators(plan) if "Scan" in name]
        assert len(scans) <= 1  # among the runs


def test_any_text_stays_text_in_pasted_cypher(shared):
    texts = [*AWKWARD, HUB, "\\\\u0027", "\x1b[2J\u2028\x00\U000e0001", "😀 // */ `", "\\u00"]
    parameters = {f"p{place}": text for place, text in enumerate(texts)}
    cypher = with_literals(f"RETURN [${', $'.join(parameters)}] AS texts", parameters)
    assert cypher.isprintable()
    assert shared.query(cypher)["texts"][0] == texts


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("paths --node IDLE", "'IDLE' is not a node of hub@1. Did you mean 'idle'?"),
        ("share --node zzz", "Its nodes are "),
        ("paths --between a idle", "Its terminals are a, b, 007, alone."),
        ("paths --between a a", "given twice"),
        ("cuts --terminal 7", "'7' is not a terminal"),
        ("paths --edge 7", "has no edge 7. Give a number from 0 to 6."),
        ("paths --ends a idle", "No edge of hub@1 joins 'a' and 'idle'."),
        ("paths --edge-id twice", "More than one edge"),
        ("paths --edge-id none", "No edge of hub@1 has the id 'none'."),
        ("paths", "Say which paths"),
        ("path --number 99", "has no path 99"),
        ("busiest --limit 0", "--limit is 0"),
        ("busiest 999999", "There is no run 999999"),
    ],
)
def test_a_slip_gets_a_message(solution, command, arguments, message):
    outcome = command("ask", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_commands(ask, solution, command):
    run = solution.run.id
    assert command("ask", "busiest", run, "--limit", 2, "--json").json[1]["capacity"] == HUGE
    assert command("ask", "cuts", run, "--cypher").out == f"{ask.cuts().cypher};\n"
    assert "goes that way" in command("ask", "paths", run, "--node", "idle").out
    assert "> 99.9%" in command("ask", "share", run).out
    rows = command("ask", "bottlenecks", run, "--json").json
    assert [row["edge"] for row in rows if row["verdict"] == "bottleneck"] == [0, 2, 3, 4]
    assert command("ask", "bottlenecks", run).out.startswith("4 edges would raise the value")


def test_whole_amounts_of_decimal_capacities(shared, solution):
    whole = shared.run("hub", ["007", "b"], integer=True)
    frame = Questions(stores_of(shared), whole.run).busiest_edges().frame()
    assert frame[["load", "capacity"]].to_numpy().tolist() == [[1, Decimal("Infinity")], [1, 1]]


def test_runs_with_no_paths(shared, solution):
    ask = Questions(stores_of(shared), shared.run("hub", TERMINALS, value_only=True).run)
    assert ask.cuts("007").frame()["cut_capacity"][0] == Decimal("1.5")
    for question in (ask.busiest_edges, ask.share, ask.bottlenecks, lambda: ask.paths_through("a")):
        with pytest.raises(InputError, match="made with `value_only`"):
            question()
    with pytest.raises(InputError, match="failed, so it has no paths"):
        Questions(stores_of(shared), replace(solution.run, state="failed", error="Killed."))
