"""A terminal or a node means the same everywhere, whether it is given by name or by label."""

import re

import pandas as pd
import pytest

import skewflow
from skewflow import InputError

EDGES = "source,target,capacity\n1,2,4\n2,3,2\n3,4,4\n4,5,6\n5,1,3\n2,5,1\n5,6,1\n5,7,1\n7,8,1\n"
# Two nodes share a label, and one has another's name for its label.
NODES = "node,label\n1,Oslo\n2,Bodø\n3,Voss\n4,Hamar\n5,Moss\n6,Vik\n7,Vik\n8,3\n"
BY_NAME, BY_LABEL = "1,3,4", "Oslo,Voss,Hamar"


@pytest.fixture
def ring(tmp_path):
    (tmp_path / "ring.csv").write_text(EDGES)
    (tmp_path / "towns.csv").write_text(NODES)
    return tmp_path / "ring.csv", "--nodes", tmp_path / "towns.csv"


@pytest.fixture
def network(ring):
    return skewflow.read_network(ring[0], nodes=ring[2])


def test_a_name_comes_before_a_label_and_a_shared_label_is_refused(network):
    def groups(terminals):
        return skewflow.solve(network, terminals).problem.terminals.groups

    assert groups(["Oslo", "3"]) == {"Oslo": ("1",), "3": ("3",)}
    assert groups({"w": ["Oslo", "1", "Bodø"], "e": [4]}) == {"w": ("1", "2"), "e": ("4",)}
    assert network.directory.shown()[4:] == ["Moss", "Vik (6)", "Vik (7)", "3 (8)"]
    for terminals, message in (
        (["Oslo", "Vik"], "'Vik' is the label of 2 nodes. Name one of them: 6, 7."),
        (["Oslo", "1"], "the node '1' is in both the terminals 'Oslo' and '1'"),
        (["Oslo", "hamar"], "'hamar' is not a node of the network. Did you mean 'Hamar'?"),
    ):
        with pytest.raises(InputError) as caught:
            groups(terminals)
        assert message in str(caught.value)


def test_the_summary_goes_by_labels_and_the_json_by_names(command, ring):
    by_name, by_label = (command("solve", *ring, "--terminals", t).out for t in (BY_NAME, BY_LABEL))
    assert by_name == by_label
    assert "Bodø - Voss, Voss - Hamar" in by_label
    assert "Oslo is node 1, Voss is node 3" in by_label
    paths = [
        command("solve", *ring, "--terminals", t, "--json").json["paths"]
        for t in (BY_NAME, BY_LABEL)
    ]
    assert paths[0] == paths[1]
    assert {node for path in paths[0] for node in path["nodes"]} <= set("12345")


def test_a_label_names_its_pair_in_a_skew_symmetric_network(workspace):
    arcs = pd.DataFrame([("s", "v", 2), ("v'", "s'", 2), ("v", "t'", 3), ("t", "v'", 3)])
    nodes = pd.DataFrame({"node": ["s", "t'"], "label": ["Start", "End"]})
    solution = workspace.run(arcs, ["Start", "End"], kind="skew-symmetric", nodes=nodes)
    assert solution.value == skewflow.solve(arcs, ["s", "t"], kind="skew-symmetric").value == 4
    assert set(workspace.ask().share().frame()["node"]) == {"v", "v'"}
    assert workspace.verify()


def test_flow_goes_one_way_between_a_source_and_a_sink_given_by_label(tmp_path):
    (tmp_path / "n.max").write_text("p max 2 2\nn 1 s\nn 2 t\na 1 2 5\na 2 1 3\n")
    nodes = pd.DataFrame({"node": [1, 2], "label": ["well", "town"]})
    for terminals in (None, [2, 1], ["town", "well"]):
        assert skewflow.solve(tmp_path / "n.max", terminals, nodes=nodes).value == 5


def test_questions_and_differences_agree(workspace, command, ring):
    runs = [
        command("run", *ring, "--terminals", t, "--json").json["run"] for t in (BY_NAME, BY_LABEL)
    ]
    stored = "MATCH (:Run {id: $id})-->(t:RunTerminal) RETURN t.name, t.nodes ORDER BY t.number"
    assert workspace.query(stored, id=runs[1]).to_numpy().tolist()[0] == ["Oslo", ["1"]]
    for by_name, by_label in (
        ("share", "share"),
        ("share --node 5", "share --node Moss"),
        ("paths --node 2", "paths --node Bodø"),
        ("paths --ends 1 2", "paths --ends Oslo Bodø"),
        ("paths --between 1 4", "paths --between Oslo Hamar"),
        ("cuts --terminal 3", "cuts --terminal Voss"),
        ("path --number 0", "path --number 0"),
        ("busiest", "busiest"),
        ("bottlenecks --all", "bottlenecks --all"),
    ):
        said = {command("ask", *q.split(), run) for q in (by_name, by_label) for run in runs}
        [(status, text, _)] = said
        assert status == 0
        assert any(town in text for town in ("Oslo", "Voss", "Moss", "Hamar")), text
    for run in runs:
        assert {row["node"] for row in command("ask", "share", run, "--json").json} == {"2", "5"}
        assert workspace.verify(run)
    assert "the label of 2 nodes" in command("ask", "share", "--node", "Vik").err
    difference = command("diff", *runs, "--json").json
    assert [row["change"] for row in difference["terminals"]] == ["kept"] * 3
    assert (difference["value_change"], difference["edges"], difference["cuts"]) == (0, [], [])
    ring[0].write_text(EDGES.replace("1,2,4", "1,2,1"))
    command("run", *ring, "--terminals", BY_LABEL)
    assert re.search(r"resized +Oslo +Bodø", command("diff", runs[0]).out)


def test_a_cut_that_moves_is_seen_across_names_and_labels(ring, network):
    ring[0].write_text(EDGES.replace("1,2,4", "1,2,1"))
    narrower = skewflow.read_network(ring[0], nodes=ring[2])
    before = skewflow.solve(network, BY_NAME.split(","))
    by_name, by_label = (
        skewflow.diff(before, skewflow.solve(narrower, t.split(","))) for t in (BY_NAME, BY_LABEL)
    )
    assert "moved" in set(by_name.cuts()["change"])
    assert by_label.cuts().drop(columns="terminal").equals(by_name.cuts().drop(columns="terminal"))


def test_sweeps_agree(workspace, command, ring, tmp_path):
    def sweep(terminals, *flags):
        rows = command(
            "sweep", *ring, "--terminals", terminals, *flags, "--workers", 1, "--json"
        ).json
        return [(row["scenario"], row["value"], row["status"]) for row in rows]

    by_label = sweep(BY_LABEL, "--fail-each-edge")
    assert "Oslo - Bodø" in command("sweeps", "latest").out
    edges = pd.read_csv(ring[0])
    assert sorted(by_label) == sorted(
        (
            f"{row.source} - {row.target}",
            skewflow.solve(edges.drop(row.Index), [1, 3, 4]).value,
            "optimal",
        )
        for row in edges.itertuples()
    )
    (tmp_path / "changes.csv").write_text("source,target,capacity\nBodø,Voss,3\n")
    edges.loc[1, "capacity"] = 3
    wider = skewflow.solve(edges, [1, 3, 4]).value
    assert sweep(BY_NAME, "--changes", tmp_path / "changes.csv") == [
        ("2 - 3 at 3", wider, "optimal")
    ]


def test_a_schedule_by_label_sees_that_nothing_changed(workspace, ring):
    for _ in range(2):
        workspace.schedules.add(
            "s", ring[0], BY_LABEL.split(","), nodes=ring[2], cron="@yearly", settle=0, replace=True
        )
        workspace.schedules.work(once=True)
    assert workspace.schedules.ticks("s")["state"].tolist() == ["succeeded", "unchanged"]
