"""Stored runs with demands, node capacities and costs."""

import hashlib
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from skewflow.catalogue.tables import runs
from skewflow.errors import InputError
from skewflow.results.figures import OPTIONAL
from tests.support.schedules import BOTH_CATALOGUES
from tests.support.stores import as_flags, chain, graph_size, star

INFINITE = Decimal("Infinity")


def rows(frame, *columns):
    cells = frame[list(columns or frame)].astype(object)
    return list(cells.where(cells.notna(), None).itertuples(index=False, name=None))


def assert_reads_back(workspace, solved):
    stored = workspace.solution(solved)
    assert workspace.verify(solved).faults == ()
    assert stored.headline() == solved.headline()
    assert stored.problem.recorded_options() == solved.problem.recorded_options()
    assert stored.multiflow.factor == solved.multiflow.factor
    if cost := solved.multiflow.cost:
        for name, part in vars(stored.multiflow.cost).items():
            assert np.array_equal(part, getattr(cost, name))
    assert [getattr(stored.run, name) for name in OPTIONAL] == [
        getattr(solved, name) for name in OPTIONAL
    ]


@pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)
def test_a_planners_run_from_file_to_deletion(workspace, stores, command, tmp_path):
    plain = workspace.run(star(tmp_path), [*"abc"]).run
    assert not set(OPTIONAL) & {*workspace.runs(), *command("show", "--json").json}
    file, keywords = chain(tmp_path)
    version = workspace.ingest(file, nodes=keywords["nodes"])
    size = graph_size(stores)

    made = command("run", file, *as_flags(keywords), "--json").json
    figures = {"value": 5, "total_demand": Decimal("8.5"), "cost": 9, "cost_bound": 9}
    shown, listed = command("show", "--json").json, command("runs", "--json").json
    for said in (made, shown, listed[1], command("verify", "--json").json):
        assert figures.items() <= said.items()
        assert "factor" not in said
    assert listed[0]["cost"] is None
    assert "cost_bound" not in command("runs").out
    assert "verifies: value 5, cost 9 (optimal)." in command("verify").out
    digest = hashlib.sha256(keywords["demands"].read_bytes()).hexdigest()
    assert [each["sha256"] == digest for each in shown["source"]["files"]] == [False, False, True]
    assert len(workspace.show().version.source["files"]) == len(version.source["files"]) == 2
    text = command("show").out
    order = ["The demands do not fit", "Value: 5", "Cost: 9", "are short", "Nodes to blame", digest]
    assert sorted(order, key=text.index) == order
    assert shown["options"]["demands"] in text
    assert "cuts" not in text
    assert shown["limits"][0]["node"] == "b"

    for moment in ("stored", "restored"):
        ask = workspace.ask()
        assert rows(ask.demands(1).frame()) == [("a", "c", Decimal("4.5"), 1, Decimal("3.5"))]
        assert rows(ask.nodes().frame()) == [
            ("b", 5, 5, True),
            ("c", 10, 3, False),
            ("spur", Decimal("0.25"), 0, False),
        ]
        assert rows(ask.limits().frame()) == [(None, None, None, "b", 5, 1)]
        assert workspace.verify().faults == ()
        if moment == "stored":
            workspace.restore(workspace.backup(tmp_path / "all.zip").file, replace=True)
    assert command("show", "--json").json == shown
    for question in ("demands", "nodes", "limits"):
        assert command("ask", question).out.count("\n") > 1
        assert len(workspace.query(getattr(ask, question)().cypher))
        assert command("ask", question, plain.id).status == 2
    assert "Ask for its limits" in command("ask", "cuts").err

    workspace.delete_runs("latest")
    assert graph_size(stores) == size


def test_a_stored_network_takes_demands_in_their_own_encoding(workspace, tmp_path):
    (file := tmp_path / "line.csv").write_text("source,target,capacity\nŁódź,b,4\n", "utf-8")
    (trips := tmp_path / "trips.csv").write_text("from;to;demand\nŁódź;b;1,5\n", "cp1250")
    version = workspace.ingest(file)
    solved = workspace.run("line", demands=trips, encoding="cp1250")
    source = solved.run.source
    assert solved.value == Decimal("1.5")
    assert [each["path"] for each in source["files"]] == [str(file), str(trips)]
    assert len(set(source["notes"])) == len(source["notes"])
    again = workspace.run("line", demands={("Łódź", "b"): 1}).run
    assert again.source["files"] == version.source["files"]
    with pytest.raises(InputError, match="stored already"):
        workspace.run("line", demands=trips, kind="directed", encoding="cp1250")


@pytest.mark.parametrize("demands", ["a,b,-1\n", "a,nowhere,1\n"])
def test_faulty_demands_store_nothing(workspace, tmp_path, demands):
    file, keywords = chain(tmp_path, demands)
    with pytest.raises(InputError, match="line 2"):
        workspace.run(file, **keywords)
    assert workspace.networks().empty
    assert workspace.runs().empty


def edges(*listed):
    return pd.DataFrame(listed, columns=["source", "target", "capacity", "km"])


FORK = edges(("a", "v", 4, 1), ("v", "b", 3, 2), ("b", "c", 2, 0.5), ("v", "c", 1, 9))
SKEW = edges(("a", "v", 3, 1), ("v'", "a'", 3, 1), ("v", "b", 2, 2), ("b'", "v'", 2, 2))
TRIPS = {("a", "b"): 2.125, ("a", "c"): 3}
CASES = {
    "scale": (FORK, {"demands": TRIPS, "objective": "scale", "cost": "km"}),
    "no route": (FORK, {"demands": {("c", "a"): 1}, "objective": "scale", "kind": "directed"}),
    "frame": (FORK, {"demands": pd.DataFrame({"from": ["a"], "to": ["c"], "demand": ["inf"]})}),
    "whole": (FORK, {"demands": TRIPS, "integer": True, "node_capacity": 3.5}),
    "groups": (FORK, {"terminals": {"it's $x": ["b", "c"], "a": ["a"]}, "demands": TRIPS}),
    "finer nodes": (FORK, {"terminals": [*"abc"], "node_capacity": 2.125}),
    "cost alone": (FORK, {"terminals": [*"abc"], "cost": "km"}),
    "skew": (
        SKEW,
        {"kind": "skew-symmetric", "demands": {("a", "b"): 9}, "node_capacity": 1.5, "cost": "km"},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_graph_says_what_the_solution_does(workspace, case):
    network, keywords = CASES[case]
    solved = workspace.run(network, **keywords)
    assert_reads_back(workspace, solved)
    ask = workspace.ask(solved)
    if "demands" in keywords:
        found = ask.demands().frame()
        assert sorted(rows(found)) == sorted(rows(solved.demands()))
        assert found["shortfall"].is_monotonic_decreasing
    if "node_capacity" in keywords:
        assert sorted(rows(ask.nodes().frame())) == sorted(rows(solved.node_loads()))
    limits, expected = ask.limits().frame(), solved.limits()
    assert rows(limits.drop(columns="share")) == rows(expected.drop(columns="share"))
    assert limits["share"].tolist() == pytest.approx(expected["share"].tolist())
    loads = solved.loads().reset_index().query("load > 0")
    columns = ("edge", "load", "capacity", "saturated")
    assert sorted(rows(ask.busiest_edges().frame(), *columns)) == rows(loads, *columns)
    terminals = {node for nodes in solved.problem.terminals.groups.values() for node in nodes}
    visited = solved.node_loads().query("load > 0")
    visited = visited[~visited["node"].isin(terminals)]
    assert sorted(rows(ask.share().frame(), "node", "amount")) == sorted(
        rows(visited, "node", "load")
    )
    if solved.has_cuts:
        assert set(ask.cuts().frame()["cut_capacity"]) == set(solved.cuts()["capacity"])


def test_a_run_without_paths_keeps_what_was_asked(workspace, command, tmp_path):
    file, keywords = chain(tmp_path, "a,b,2\na,c,inf\n")
    solved = workspace.run(file, value_only=True, **keywords)
    assert_reads_back(workspace, solved)
    ask = workspace.ask()
    assert rows(ask.demands().frame()) == [
        ("a", "c", INFINITE, None, None),
        ("a", "b", 2, None, None),
    ]
    assert rows(ask.nodes(1).frame()) == [("b", 5, None, None)]
    assert command("ask", "demands", "--json").json[0]["demand"] == "Infinity"
    assert "has limits but no paths" in command("ask", "busiest").err


def test_nodes_that_are_objects_or_have_labels(workspace, command):
    graph = nx.Graph([((0, 0), (0, 1), {"capacity": 2}), ((0, 1), (1, 1), {"capacity": 5})])
    nx.set_node_attributes(graph, {(0, 0): "Oslo", (0, 1): "Voss", (1, 1): "Ås"}, "label")
    assert workspace.verify(workspace.run(graph, demands={((0, 0), (1, 1)): 3}, node_capacity=4))
    assert command("ask", "demands").out.splitlines()[1].split() == ["Oslo", "Ås", "3", "2", "1"]
    assert command("ask", "limits").out.splitlines()[1].split()[:3] == ["0", "Oslo", "Voss"]
    assert "Voss" in command("ask", "nodes").out


DEMAND = "MATCH (r)-[:HAS_TERMINAL]->({name: 'a'})-[x:DEMANDS]->({name: 'c'})"
CAP = "MATCH (r)-[x:CAPS]->({name: 'spur'})"
ROOT = "WITH r AS x"
TAMPERINGS = [
    (DEMAND, "demand_units", "46", "digest"),
    (DEMAND, "demand_units", "'many'", "integer"),
    (DEMAND, "demand", "1", "demands in the graph"),
    (DEMAND, "shortfall_exact", "'0'", "demands in the graph"),
    (CAP, "load", "1", "node capacities in the graph"),
    ("MATCH (r)-[:HAS_LIMIT]->(x)", "node", "'a'", "limits in the graph"),
    ("MATCH (r)-[:HAS_PATH]->(x {number: 0})", "amount_units", "1", "value"),
    ("MATCH (r)-[:HAS_LENGTHS]->(x)", "lengths", "[l IN x.lengths | 0]", "the bound"),
    ("MATCH (r)-[:HAS_COST_LENGTHS]->(x)", "lengths", "[l IN x.lengths | l + 9]", "of the cost"),
    ("MATCH (r)-[:HAS_COST_LENGTHS]->(x)", "lengths", "x.lengths[..3]", "edge and node a length"),
    (ROOT, "demand_decimals", "2", "digest"),
    (ROOT, "factor_fraction", "'1'", "less than the factor"),
    (ROOT, "factor_fraction", "'1/0'", "wrong type"),
    (ROOT, "factor", "2", "gives the factor"),
    (ROOT, "cost_fractions", "['1', '1', x.cost_fractions[2]]", "cost"),
    (ROOT, "has_cuts", "true", "cuts"),
]


def test_verify_catches_tampering(workspace, stores, tmp_path):
    file, keywords = chain(tmp_path)
    run = workspace.run(file, objective="scale", **keywords).run

    def change(match, action, **parameters):
        cypher = f"MATCH (r:Run {{id: $run}}) {match} {action}"
        return stores.graph.rows(cypher, run=run.id, **parameters)

    for match, name, value, fault in TAMPERINGS:
        [[was]] = change(match, f"WITH x, x.{name} AS was SET x.{name} = {value} RETURN was")
        assert any(fault in each for each in workspace.verify(run).faults), (name, value)
        change(match, f"SET x.{name} = $was", was=was)
    assert workspace.verify(run)
    with stores.catalogue.writing() as connection:
        highlights = {**run.highlights, "limits": []}
        connection.execute(runs.update().values(cost=Decimal(1), highlights=highlights))
    assert len(workspace.verify(run).faults) == 2
    change(DEMAND, "DELETE x")
    assert "2 demands in place of 3" in workspace.verify(run).faults[0]
