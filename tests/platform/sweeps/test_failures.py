"""Sweeps of `fail` and `each`, their verdicts, and sweeps with no store."""

import random
from decimal import Decimal
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest

import skewflow
from tests.support.failures import RING, SHIFTS, TRAFFIC, ring_files, table
from tests.support.schedules import BOTH_CATALOGUES


def swept(**keywords):
    return skewflow.sweep(table(RING), **{"demands": TRAFFIC} | keywords)


def test_the_verdict_leads_and_nothing_is_stored(command, home, tmp_path):
    arguments = ("sweep", *ring_files(tmp_path), "--fail", "edges,duct", "--no-store")
    assert command(*arguments).out.startswith(
        "The demands do not survive 7 of 7 failures. The worst, river, loses 120 of 120 (100%), "
        "and hits West to East, West to Spur.\n"
    )
    rows = command(*arguments, "--json").json
    assert [(row["scenario"], row["value"], row["cut_off"]) for row in rows] == [
        ("river", 0, 120),
        *((name, 50, 0) for name in ("West - North", "North - East", "hills")),
        ("East - Spur", 100, 20),
        *((name, 100, 0) for name in ("West - South", "South - East")),
    ]
    assert rows[4]["hit"] == [["West", "Spur"]]
    assert not home.exists()
    assert "--no-store" in command(*arguments, "--name", "ring").err


def test_demands_that_survive_and_their_margin():
    light = {"demands": {("West", "East"): 40}, "fail": "edges"}
    assert swept(**light).verdict() == "The demands survive all 5 failures."
    assert swept(**light, objective="scale").verdict().endswith("grow by 25% in the worst.")
    assert swept(demands=None, terminals=["West", "East"], fail="nodes").verdict() == ""


def test_a_failed_node_takes_only_its_own_pairs_from_the_factor():
    rows = swept(fail="nodes", objective="scale").scenarios().set_index("scenario")
    assert rows.loc["Spur", ["factor", "cut_off"]].tolist() == [Decimal("1.5"), 20]
    assert rows.loc["West", ["factor", "cut_off", "shortfall"]].tolist() == [0, 120, 120]
    [*_, remark] = swept(fail_each_node=True, objective="scale").remarks()
    assert "in 3 of the scenarios. fail='nodes' leaves such pairs out" in remark


def test_each_table_meets_every_failure():
    found = swept(demands=table(SHIFTS), each="shift", fail="duct")
    rows = found.scenarios().set_index("scenario")
    names = [
        f"{duct} at {shift}" for shift in ("day", "night") for duct in ("intact", "hills", "river")
    ]
    assert rows.loc[names, "shortfall"].tolist() == [0, 70, 120, 0, 0, 40]
    assert rows.loc["river at night", ["each", "change"]].tolist() == ["night", -40]
    assert swept(demands=table(SHIFTS), each="shift").verdict().endswith("all 2 scenarios.")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"each": "shift"}, "no column 'shift'"),
        ({"each": "hour", "demands": table(SHIFTS)}, "hour"),
        ({"each": "demand", "demands": table(SHIFTS), "demand_columns": "demand"}, "another col"),
        ({"each": "shift", "demands": None, "terminals": ["West", "East"]}, "demands"),
        ({"fail": "edges", "fail_each_edge": True}, "Give one of"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(skewflow.InputError, match=message):
        swept(**keywords)


def test_the_worst_change_shows_however_many_are_harmless(command, tmp_path):
    harmless = "".join(f"wider {k},L1,{101 + k}\n" for k in range(25))
    (changes := tmp_path / "changes.csv").write_text(
        f"scenario,id,capacity\n{harmless}outage,L1,0\noutage,L3,0\n"
    )
    text = command("sweep", *ring_files(tmp_path), "--changes", changes, "--no-store").out
    assert "The worst, outage, loses 120 of 120" in text
    assert text.partition("The worst of the rest:")[2].split("\n")[2].split()[:2] == [
        "26",
        "outage",
    ]


def test_a_circuit_changes_both_ways_by_its_id_and_one_way_with_a_note():
    asked = {"demands": {("Spur", "East"): 9, ("East", "Spur"): 5}, "duplex": True}
    for both_ways in (False, True):
        by_id = swept(**asked, changes=table("id,capacity\nL5,0\n"), both_ways=both_ways)
        assert by_id.scenarios()["value"].tolist() == [0]
        assert "one direction" not in " ".join(by_id.notes)
    by_ends = swept(**asked, changes=table("source,target,capacity\nEast,Spur,0\n"))
    assert by_ends.scenarios()["value"].tolist() == [9]
    assert "in one direction only: 1." in by_ends.notes[-1]
    assert "fail='edges'" in swept(**asked, fail_each_edge=True).notes[-1]


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("objective", ["served", "scale"])
@pytest.mark.parametrize("kind", ["undirected", "directed"])
def test_each_failure_matches_a_solve_of_what_is_left(kind, objective):
    chance, asked = random.Random(7), {"kind": kind, "objective": objective}
    ends = [*zip("abcdef", "bcdefa", strict=True), "ad", "eb", "ca", "fg"]
    edges = pd.DataFrame([(*pair, chance.randint(4, 12)) for pair in ends])
    demands = {
        pair: chance.randint(1, 4) for pair in chance.sample([*combinations("abcdefg", 2)], 8)
    }
    found = skewflow.sweep(edges, demands=demands, fail="edges,nodes", **asked).scenarios()
    for row in found.itertuples():
        left = edges.copy()
        left.loc[row.edges, 2] = 0
        graph = nx.empty_graph("abcdefg", nx.DiGraph if kind == "directed" else nx.Graph)
        graph.add_edges_from(pair for k, pair in enumerate(map(tuple, ends)) if k not in row.edges)
        routable = {pair: amount for pair, amount in demands.items() if nx.has_path(graph, *pair)}
        right = skewflow.solve(left, demands=routable, **asked)
        assert row.cut_off == sum(demands.values()) - sum(routable.values())
        assert (row.status, float(row.value)) == ("optimal", pytest.approx(float(right.value)))


@pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)
def test_a_stored_sweep_keeps_what_is_cut_off(workspace, stores, command, tmp_path):
    arguments = ("sweep", *ring_files(tmp_path, SHIFTS), "--each", "shift", "--fail", "duct")
    rows = command(*arguments, "--json").json
    in_memory = command(*arguments, "--json", "--no-store").json
    assert [{name: row[name] for name in in_memory[0]} for row in rows] == in_memory
    assert command(*arguments, "--json").json == command("sweeps", "latest", "--json").json == rows
    with stores.catalogue.connected() as connection:
        query = "SELECT scenario, cut_off FROM skewflow_scenario_results WHERE pairs_hit = 2"
        assert ("river at day", 120) in connection.exec_driver_sql(query).all()
    command("report", "-o", tmp_path / "out.html")
    assert "The demands do not survive 3 of 6 scenarios" in (tmp_path / "out.html").read_text()
    ring_files(tmp_path, SHIFTS.replace("40", "41"))  # The base run's table stays the same.
    assert command(*arguments, "--json").json[0]["sweep"] != rows[0]["sweep"]


def test_a_stored_sweep_makes_its_changes_before_each_failure(workspace, command, tmp_path):
    (changes := tmp_path / "plan.csv").write_text("id,capacity\nL3,100\nL4,100\n")
    ring = ring_files(tmp_path, "source,target,demand\nWest,East,100\n")
    assert "do not survive 2 of 5" in command("sweep", *ring, "--fail", "edges").out
    swept = command("sweep", *ring, "--fail", "edges", "--changes", changes)
    assert swept.out.startswith("The demands survive all 6 scenarios.")
    assert command("sweeps", "latest").out.startswith("The demands survive all 6 scenarios.")
