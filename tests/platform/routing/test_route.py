"""`route`, from the files to its figures, frames and exports."""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, permutations

import pandas as pd
import pytest

import skewflow
from tests.support.failures import RING, SHIFTS, TRAFFIC, ring_files, table
from tests.support.routers import routed_exactly


def routed(text=RING, **keywords):
    return skewflow.route(table(text), **{"demands": TRAFFIC} | keywords)


def test_the_command(command, home, tmp_path):
    arguments = ("route", *ring_files(tmp_path), "--metric", "km", "--fail", "edges")
    assert (
        "With no failure, the fullest edge is West - South, at 120.0%.\n"
        "The best that any routing can do is 80.0% (proved).\n"
        "At worst (West - North), the fullest edge is West - South, at 240.0%.\n"
        "Some edge is overloaded in 4 of 5 scenarios.\n"
        "Demand is cut off in 1 scenario. The most is 20, in East - Spur.\n"
    ) in command(*arguments).out
    found = command(*arguments, "--json").json
    figures = [found[f"{which}utilisation"] for which in ("", "best_", "worst_")]
    assert figures == [*map(Decimal, ("1.2", "0.8", "2.4"))]
    assert (found["status"], found["cut_off"], found["worst_scenario"]) == (
        "optimal",
        0,
        "West - North",
    )
    names = ("load", "utilisation", "worst_utilisation", "worst_scenario")
    assert [found["edges"][0][name] for name in names] == [
        *(60, Decimal("0.6"), Decimal("1.2")),
        "West - South",
    ]
    assert found["edges"][4]["worst_scenario"] == "intact"
    assert found["scenarios"][-1] == {
        "scenario": "East - Spur",
        "utilisation": 1,
        "fullest_edge": 2,
        "cut_off": 20,
    }
    assert not home.exists()


def test_exports(command, tmp_path):
    arguments = ("route", *ring_files(tmp_path), "--fail", "duct")
    command(*arguments, "-o", tmp_path / "out.xlsx", "-o", tmp_path / "edges.csv")
    command(*arguments, "-o", tmp_path / "out.parquet", "--what", "scenarios")
    assert pd.read_csv(tmp_path / "edges.csv")["load"].tolist() == [60, 60, 60, 60, 20]
    assert {"edges", "scenarios"} < set(pd.read_excel(tmp_path / "out.xlsx", sheet_name=None))
    scenarios = pd.read_parquet(tmp_path / "out.parquet")
    assert scenarios["cut_off"].tolist() == [0, 120]
    assert scenarios["fullest_edge"].isna().tolist() == [False, True]
    for wrong in (("-o", "out.graphml"), ("-o", "out.csv", "--what", "paths"), ("--what", "edges")):
        outcome = command(*arguments, *wrong)
        assert (outcome.status, outcome.out) == (2, "")


def test_metrics_tie_exactly():
    rows = "source,target,capacity,delay\na,b,1,0.1\nb,c,1,0.2\na,c,1,{}\n"
    asked = {"demands": {("a", "c"): 1}, "metric": "delay"}
    assert routed(rows.format("0.3"), **asked).edges()["load"].tolist() == [0.5] * 3
    assert routed(rows.format("0.300000000001"), **asked).edges()["load"].tolist() == [1, 1, 0]


def test_an_edge_of_capacity_0_is_down_and_an_unlimited_one_never_full():
    rows = "source,target,capacity,metric\na,b,0,0\na,c,inf,1\nc,b,4,1\nd,e,1,1\n"
    found = routed(rows, demands={("a", "b"): 3, ("a", "d"): "0.5"}, metric="metric")
    assert found.edges()["utilisation"].tolist() == [0, 0, 0.75, 0]
    assert (found.cut_off, found.best_utilisation) == (Decimal("0.5"), 0.75)
    assert found.scenarios().empty
    assert "no edge with a limit" in routed(rows, demands={("a", "c"): 3}).verdict()


def test_tables_of_demands_do_not_add_up():
    found = routed(demands=table(SHIFTS), each="shift", fail="duct")
    assert (found.utilisation, found.best_utilisation) == (1.2, 0.8)
    assert (found.worst_utilisation, found.worst_scenario) == (2.4, "hills at day")
    assert found.verdict().startswith("With no failure at day, the fullest edge")
    assert "At worst (hills at day), the fullest edge" in found.verdict()
    by_name = found.scenarios().set_index("scenario")
    assert by_name.loc["intact at night", ["each", "utilisation"]].tolist() == ["night", 0.4]
    assert routed(demands=table(SHIFTS)).utilisation == 1.6


def test_a_best_that_is_not_proved_says_so():
    found = routed(time_limit=0)
    assert found.best_utilisation_bound <= 0.8 <= found.best_utilisation <= found.utilisation
    assert ("(proved)" in found.verdict()) == (found.status == "optimal")


@pytest.mark.parametrize("seed", range(3))
def test_a_mixed_network_against_exact_routing(seed):
    chance, nodes = random.Random(seed), "abcdef"
    ends = [*pairwise(nodes), *chance.sample([*permutations(nodes, 2)], 6)]
    rows = [(*e, chance.randint(1, 9), chance.randint(1, 2), chance.random() < 0.4) for e in ends]
    demands = {pair: chance.randint(1, 9) / 4 for pair in permutations(nodes, 2)}
    edges = pd.DataFrame(rows, columns=["source", "target", "capacity", "metric", "oneway"])
    found = skewflow.route(
        edges, demands=demands, metric="metric", direction="oneway", fail="nodes"
    )
    arcs = [(k, one, other, metric) for k, (one, other, _, metric, _) in enumerate(rows)]
    arcs += [(k, other, one, metric) for k, one, other, metric in arcs if not rows[k][4]]
    asked = [([one], [other], Fraction(amount)) for (one, other), amount in demands.items()]
    for row in found.scenarios().itertuples():
        load, cut_off = routed_exactly([arc for arc in arcs if row.scenario not in arc], asked)
        assert row.utilisation == pytest.approx(max(load[k] / rows[k][2] for k in load), rel=1e-9)
        assert row.cut_off == cut_off


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        (RING, {"demands": None}, "nothing to route"),
        (RING, {"demands": {("West", "East"): "inf"}}, "cannot be routed"),
        (RING, {"metric": 0}, "above 0"),
        (RING.replace(",5,", ",0,"), {"metric": "km"}, "Spur.* is 0.* above 0"),
        (RING.replace(",5,", ",-5,"), {"metric": "km"}, "negative.* above 0"),
        (RING, {"metric": "delay"}, "delay"),
        (
            "source,target,source_side,target_side\nWest,East,in,in\nEast,Spur,out,in\n",
            {"capacity": 1},
            "bidirected, so where a path may go on depends on the side",
        ),
    ],
)
def test_refusals(text, keywords, message):
    with pytest.raises(skewflow.InputError, match=message):
        routed(text, **keywords)
