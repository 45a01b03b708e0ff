"""Exports of solutions with demands, node capacities and costs."""

import json
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import openpyxl
import pytest

import skewflow
from skewflow import InputError, export, to_networkx
from tests.platform.writers.test_tables import amount, exported  # noqa: F401
from tests.support.solutions import AWKWARD, awkward_star, backbone, hub, solved, trunk

UNLIMITED = (None, "inf", "Infinity")


def strict_json(path):
    return json.loads(path.read_bytes(), parse_float=Decimal, parse_constant=pytest.fail)


def test_demands_say_what_each_pair_got(exported):  # noqa: F811
    rows = exported(trunk(), "demands")
    assert list(rows[0]) == ["source", "target", "demand", "amount", "shortfall"]
    got = {(s, t): tuple(map(amount, rest)) for s, t, *rest in map(dict.values, rows)}
    assert got == {("a", "c"): (8, 4, 4), ("c", "a"): (2.5, 2.5, 0), ("a", "b"): (1, 1, 0)}


def test_a_shortfall_is_exact_past_64_bits(exported):  # noqa: F811
    rows, asked = [("a", "b", "0.000000007"), ("c", "d", 1)], 10**14 + 1
    solution = solved(rows, None, demands={("a", "b"): asked, ("c", "d"): "inf"})
    finite, unlimited = exported(solution, "demands")
    assert Fraction(amount(finite["shortfall"])) == asked - Fraction(7, 10**9)
    assert unlimited["demand"] in UNLIMITED
    assert unlimited["shortfall"] in UNLIMITED


@pytest.mark.slow(but=1)
def test_nodes_and_limits(exported):  # noqa: F811
    nodes = {row["node"]: row for row in exported(hub(), "nodes")}
    assert (amount(nodes["v"]["capacity"]), amount(nodes["v"]["load"])) == (4, 4)
    assert [name for name, row in nodes.items() if row["saturated"] in (True, "true")] == ["v"]
    assert nodes["c"]["capacity"] in UNLIMITED
    for solution, named in (hub(), {"node": "v"}), (trunk(), {"source": "v", "target": "c"}):
        [row] = exported(solution, "limits")
        assert {key: row[key] for key in ("source", "target", "node") if row[key]} == named
        assert (amount(row["capacity"]), float(row["share"])) == (4, 1)
    assert exported(trunk(demand_factor="0.1"), "limits") == []


def test_ordered_pairs_keep_their_direction(exported):  # noqa: F811
    pairs = [(r["source"], r["target"], amount(r["amount"])) for r in exported(trunk(), "pairs")]
    assert pairs == [("a", "c", 4), ("c", "a", 2.5), ("a", "b", 1)]
    matrix = {row["source"]: row for row in exported(trunk(), "matrix")}
    assert [amount(matrix[s][t]) for s, t in ("ac", "ca", "ab", "ba")] == [4, 2.5, 1, 0]


@pytest.mark.parametrize("kind", ["directed", "undirected"])
def test_demands_read_back_to_the_same_question(tmp_path, kind):
    rows = [(name, "=hub", 2) for name in AWKWARD]
    demands = {(one, other): "1.25" for one in AWKWARD for other in AWKWARD[:2] if one != other}
    demands[AWKWARD[2], AWKWARD[3]] = "inf"
    first = solved(rows, AWKWARD, kind=kind, demands=demands)
    path = tmp_path / "demands.csv"
    assert export(first, path, "demands") == []
    assert " =1+1" in path.read_text(encoding="utf-8")
    again = solved(rows, AWKWARD, kind=kind, demands=path)
    assert again.problem.demands.digest == first.problem.demands.digest


def test_demands_between_groups_come_with_a_warning(tmp_path):
    groups = {"west": ["a", "b"], "c": ["c"]}
    solution = solved([("a", "c", 1), ("b", "c", 1)], groups, demands={("west", "c"): 3})
    [note] = export(solution, tmp_path / "demands.csv", "demands")
    assert "give the same terminals" in note


@pytest.mark.parametrize(
    ("make", "keywords", "sheets"),
    [
        (trunk, {}, "demands limits paths loads pairs matrix"),
        (hub, {}, "limits nodes paths loads pairs matrix"),
        (trunk, {"value_only": True}, "limits"),
        (backbone, {"cost": "km"}, "paths loads pairs matrix cuts regions"),
    ],
)
def test_the_default_tables_are_those_that_apply(tmp_path, make, keywords, sheets):
    export(make(**keywords), tmp_path / "all.xlsx")
    assert openpyxl.load_workbook(tmp_path / "all.xlsx").sheetnames == ["summary", *sheets.split()]


def test_the_summary_has_the_fit_and_the_figures(tmp_path):
    export(trunk(objective="scale", cost="km"), tmp_path / "all.json")
    summary = strict_json(tmp_path / "all.json")
    assert summary["fit"].startswith("The demands do not fit: 50% of each")
    assert (summary["objective"], summary["total_demand"]) == ("scale", 11.5)
    assert (summary["factor"], summary["cost"]) == (0.5, 32)

    endless = trunk(demands={("a", "c"): "inf"})
    export(endless, tmp_path / "all.json")
    export(endless, tmp_path / "all.xlsx")
    assert strict_json(tmp_path / "all.json")["total_demand"] == "Infinity"
    assert ("total_demand", "inf") in openpyxl.load_workbook(tmp_path / "all.xlsx").active.values


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_table_that_does_not_apply_is_refused(tmp_path, ending):
    for solution, table, message in (
        (trunk(), "cuts", "Ask for the limits"),
        (hub(), "regions", "Ask for the limits"),
        (awkward_star(), "demands", "No demands were given"),
        (trunk(value_only=True), "demands", "Only the value"),
        (hub(value_only=True), "nodes", "Only the value"),
    ):
        with pytest.raises(InputError, match=message):
            export(solution, tmp_path / f"out.{ending}", table)
    assert not any(tmp_path.iterdir())


def test_graphs_have_node_loads_and_no_false_cuts(tmp_path):
    export(hub(), tmp_path / "hub.graphml")
    for graph in to_networkx(hub()), nx.read_graphml(tmp_path / "hub.graphml"):
        assert graph.nodes["v"] == {"capacity": 4, "load": 4, "saturated": True, "most": "4"}
        assert not any("cut" in data for _, data in graph.nodes(data=True))
        assert not any("in_cut" in data for *_, data in graph.edges(data=True))
    assert to_networkx(hub(value_only=True)).nodes["v"] == {"capacity": 4, "most": "4"}
    assert to_networkx(trunk()).nodes["v"] == {"load": 6.5}
    assert skewflow.solve(tmp_path / "hub.graphml", list("abc"), node_capacity="most").value == 4

    export(backbone(node_capacity=400), tmp_path / "map.geojson")
    features = [each["properties"] for each in strict_json(tmp_path / "map.geojson")["features"]]
    assert (features[-1]["capacity"], "load" in features[-1]) == (400, True)
    assert not any({"cut", "in_cut"} & each.keys() for each in features)

    export(trunk(node_capacity=20), tmp_path / "walks.gfa")
    assert "S\tv\t*\tcp:f:20\tld:f:6.5\n" in (tmp_path / "walks.gfa").read_text(encoding="utf-8")
