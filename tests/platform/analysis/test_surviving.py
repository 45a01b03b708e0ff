"""Plans for failures and in modules, on networks that can be worked out by hand."""

import json
from decimal import Decimal

import pandas as pd
import pytest

import skewflow
from skewflow import InputError
from skewflow.analysis.upgrades import surviving
from skewflow.display import as_text
from tests.support.failures import RING, SHIFTS, TRAFFIC, ring_files, table
from tests.support.format_samples import SNDLIB, SNDLIB_XML

CIRCUIT = "id,source,target,capacity,km\nc1,A,B,100,2\n"
BOTH_WAYS = {("A", "B"): 130, ("B", "A"): 250}


def plan(network=RING, **keywords):
    return skewflow.plan(table(network), **{"demands": TRAFFIC} | keywords)


def added(made):
    return dict(zip(made.upgrades()["id"], made.upgrades()["added"], strict=True))


def test_either_way_round_must_carry_all_and_the_spur_cannot_be_saved():
    made = plan(price="km", fail="edges")
    assert (made.status, made.spent, made.spent_bound) == ("optimal", 1800, 1800)
    assert added(made) == {"L1": 20, "L2": 20, "L3": 70, "L4": 70}
    assert made.upgrades()["forced_by"].tolist()[1:3] == [
        ["West - South", "South - East"],
        ["West - North", "North - East"],
    ]
    assert made.cut_off().to_numpy().tolist() == [["East - Spur", "West", "Spur", 20]]
    edges = made.edges().set_index("id")
    assert edges["utilisation_before"].tolist()[:4] == [1.2, 1.2, 2.4, 2.4]
    assert edges["utilisation_after"].tolist() == pytest.approx([1, 1, 1, 1, 2 / 3])
    assert (made.value, made.solution.shortfall) == (120, 0)


def test_a_new_edge_that_saves_a_pair_must_be_built():
    made = plan(RING + "L6,North,Spur,0,100,\n", price="km", fail="edges")
    assert (added(made)["L6"], len(made.cut_off())) == (20, 0)


def test_each_table_must_fit_by_itself_and_their_sum_need_not():
    made = plan(demands=table(SHIFTS), each="shift", price="km", fail="duct")
    assert added(made) == {"L3": 70, "L4": 70}
    assert made.upgrades()["forced_by"][0] == ["hills at day"]
    assert set(made.cut_off()["scenario"]) == {"river at day", "river at night"}
    assert plan(demands=table(SHIFTS), each="shift", price="km").spent == 0


@pytest.mark.parametrize("share", [0.7, "70%"])
def test_the_utilisation_holds_for_what_is_added_and_not_for_nodes(share):
    asked = {"demands": {("A", "B"): 140}, "price": 1, "max_utilisation": share}
    made = plan(CIRCUIT, node_capacity=140, **asked)
    assert (made.status, added(made)) == ("optimal", {"c1": 100})
    assert "with no edge fuller than 70%" in made.outcome()


@pytest.mark.parametrize(
    "modules", [["100:10", "40:3"], {100: 10, 40: 3}, [(100, "km*5"), ("40", "km * 1.5")]]
)
def test_one_module_serves_both_ways_and_the_circuit_is_listed_once(modules):
    made = plan(CIRCUIT, demands=BOTH_WAYS, duplex=True, module=modules)
    assert (made.status, made.spent, made.upgrades()["spent"].sum()) == ("optimal", 12, 12)
    assert made.upgrades()["modules"].tolist() == [[{"size": 40, "count": 4}]] * 2
    summary = as_text(made.summary_blocks())
    assert ("Widen 1 circuit, for 12." in summary, summary.count("4 x 40")) == (True, 1)
    assert ("by branch and bound" in summary, made.headline()["proof"]) == (True, "search")


def test_opposite_rows_gain_the_same_modules_and_each_is_paid_for():
    rows = "id,source,target,capacity\nthere,A,B,100\nback,B,A,100\n"
    made = plan(rows, demands=BOTH_WAYS, kind="directed", both_ways=True, module="40:3")
    assert (added(made), made.spent, made.upgrade_count) == ({"there": 160, "back": 160}, 24, 1)


def test_a_circuit_that_is_bought_by_the_unit_shows_each_way():
    made = plan(CIRCUIT, demands=BOTH_WAYS, duplex=True, price=1)
    *_, header, row = as_text(made.summary_blocks()).splitlines()
    assert (header.split()[-3:], row.split()[-3:]) == (
        ["added", "added_back", "spent"],
        ["30", "150", "180"],
    )


def test_a_size_is_converted_to_the_capacities_unit_and_a_price_is_not():
    rows = "id,source,target,capacity (Mbps),km\nc1,A,B,100,2\n"
    made = plan(rows, demands={("A", "B"): 1500}, module="1 Gbps:km")
    assert (added(made), made.spent) == ({"c1": 2000}, 4)


def test_a_budget_goes_to_the_worst_scenario_and_no_more_is_spent_than_that_takes():
    made = plan(module="25:km", fail="edges", budget=30)
    assert (made.status, made.spent, added(made)) == ("optimal", 20, {"L3": 25, "L4": 25})
    assert made.factor == Decimal("0.625") < made.solution.factor
    assert float(made.factor_before) == pytest.approx(50 / 120)
    curve = made.curve(floats=True).set_index("budget")["factor"]
    assert curve.loc[[17.5, 20]].tolist() == pytest.approx([50 / 120, 0.625])


def test_what_is_stopped_at_once_survives_all_the_same():
    made = plan(module=["30:km", "100:km*2.5"], fail="edges,nodes", time_limit=0)
    assert made.spent_bound < made.spent
    assert (made.status, "a gap of" in made.verdict()) == ("feasible", True)
    swept = skewflow.sweep(table(RING), demands=TRAFFIC, fail="edges", changes=made.upgrades())
    scenarios = swept.scenarios()
    assert (scenarios["shortfall"] == scenarios["cut_off"]).all()


def test_the_last_module_is_bought_however_little_of_it_is_needed():
    made = plan(CIRCUIT, demands={("A", "B"): 10**11 + 110}, module="25:1")
    assert made.upgrades()["new_capacity"].tolist() == [10**11 + 125]


def test_a_ceiling_may_leave_room_for_only_one_mix_of_modules():
    asked = {"demands": {("A", "B"): 139}, "module": ["9:1", "5:1", "3:1"], "time_limit": 0}
    made = plan(CIRCUIT, ceiling=139, **asked)
    assert added(made) == {"c1": 39}


@pytest.mark.parametrize("text", [SNDLIB, SNDLIB_XML])
def test_an_sndlib_file_offers_its_own_modules(text, tmp_path):
    priced = text.replace("</addModule>", "<cost>3</cost></addModule>")
    (file := tmp_path / "net.txt").write_text(priced)
    made = skewflow.plan(file, demands={("A", "B"): 70})
    assert (made.status, made.spent) == ("optimal", 6)
    assert any("set-up, routing and pre-installed costs" in note for note in made.network.notes)
    by_unit = skewflow.plan(file, demands={("A", "B"): 70}, price="unit_price")
    assert by_unit.spent == 50 * (Decimal(9) / 160 if "160" in text else Decimal(3) / 40)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "nothing is on offer"),
        ({"price": 1, "module": "1:1"}, "Give `price` or `module`, not both"),
        ({"module": "100"}, "Give SIZE:PRICE"),
        ({"module": "0:5"}, "Give a finite size above 0"),
        (
            {"module": "1e-20:1"},
            "a module's size is 0.00000000000000000001, and the demands total 120",
        ),
        ({"module": "1e30:1"}, "within a factor of 10\\^12"),
        ({"module": "10:miles"}, "no other column 'miles'"),
        ({"price": 1, "max_utilisation": 80}, "a share above 0 and up to 1"),
        ({"module": "1:1", "integer": True}, "`integer` cannot go with `module`"),
        ({"price": 1, "max_utilisation": 0.5, "cost": "km"}, "cheapest paths fill their edges"),
        ({"price": 1, "fail": "edges", "budget": 1, "objective": "served"}, "largest factor"),
        (
            {"price": 1, "fail": "edges", "demands": None, "terminals": ["West", "East"]},
            "no demands",
        ),
        ({"price": 1, "fail": "edges", "demands": {("West", "East"): "inf"}}, "is unlimited"),
        (
            {"price": 1, "fail": "edges", "ceiling": 110},
            "in the scenario 'West - North'.*110 of 120",
        ),
        ({"module": "45:1", "fail": "edges", "ceiling": 125}, "no upgrades make"),
        ({"module": "20:1", "fail": "edges", "ceiling": 125}, "no whole modules within"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(InputError, match=message):
        plan(**keywords)


def test_sides_too_many_scenarios_and_a_faulty_column_are_refused(monkeypatch):
    sided = "source,target,source_side,target_side,capacity\nA,B,out,out,1\n"
    with pytest.raises(InputError, match="is bidirected, and `module`"):
        plan(sided, demands={("A", "B"): 2}, module="1:1")
    with pytest.raises(InputError, match=r"edge 0 \(A, B\): '40' is no module"):
        plan("source,target,capacity,modules\nA,B,1,10:2;40\n", demands={("A", "B"): 2})
    monkeypatch.setattr(surviving, "_LARGEST", 40)
    with pytest.raises(InputError, match="the 6 scenarios have 42 pairs and edges"):
        plan(price=1, fail="edges")


def test_the_command_writes_changes_that_a_sweep_confirms(tmp_path, command):
    ring = ring_files(tmp_path, "source,target,demand\nWest,East,120\n")
    outputs = [tmp_path / f"plan.{ending}" for ending in ("csv", "json", "xlsx", "parquet")]
    asked = "--fail", "edges", "--module", "50:km", "--module", "12.5:km*0.3"
    made = command("plan", *ring, *asked, "--json", *(f"--output={file}" for file in outputs)).json
    assert (made["status"], made["spent"], made["cut_off"]) == ("optimal", 44, [])
    modules = [{"size": 50, "count": 1}, {"size": 12.5, "count": 2}]
    assert made["upgrades"][2]["modules"] == modules
    assert json.loads(outputs[1].read_text())["upgrades"][2]["modules"] == modules
    assert {"upgrades", "edges", "cut_off"} < pd.read_excel(outputs[2], sheet_name=None).keys()
    swept = command("sweep", *ring, "--fail", "edges", "--changes", outputs[0], "--no-store")
    assert swept.out.startswith("The demands survive all 6 scenarios.")


def test_failures_go_with_the_changes_of_one_scenario_only():
    changes = table("scenario,id,capacity\none,L3,200\ntwo,L4,200\n")
    asked = {"demands": {("West", "East"): 100}, "fail": "edges"}
    with pytest.raises(InputError, match="this is a second scenario"):
        skewflow.sweep(table(RING), changes=changes, **asked)
    swept = skewflow.sweep(table(RING), changes=changes.drop(columns="scenario"), **asked)
    assert swept.verdict() == "The demands survive all 6 scenarios."
