"""Demands, node capacities and costs, in people's names and units."""

from decimal import Decimal
from fractions import Fraction

import pandas as pd
import pytest

import skewflow
from skewflow import InputError
from skewflow.results.fit import fit_in_words
from skewflow.solving.solve import find_faults
from tests.support.solutions import hub, solved, trunk
from tests.support.stores import BACKBONE, EXAMPLES

CHAIN = [("a", "b", 5, 2), ("b", "c", 5, 3)]
ASKED = {("a", "b"): 1, ("b", "c"): 3, ("a", "c"): 4}
STAR = [(terminal, "v", 5) for terminal in "abc"]


def chain(terminals=None, **keywords):
    return solved(CHAIN, terminals, ["km"], **keywords)


def notes(solution):
    return " ".join(solution.network.notes)


@pytest.mark.parametrize(
    ("keywords", "value"),
    [
        ({"demands": ASKED}, 6),
        ({"demands": ASKED, "closed_terminals": True}, 4),
        ({"demands": ASKED, "demand_factor": 0.5}, 4),
        ({"demands": ASKED, "node_capacity": "4.25"}, Decimal("4.25")),
        ({"demands": {("a", "c"): 4, ("c", "a"): 4}}, 5),
        ({"demands": {("a", "c"): 4, ("c", "a"): 4}, "duplex": True}, 8),
        ({"demands": {("a", "c"): 4, ("c", "a"): 4}, "kind": "directed"}, 4),
        ({"demands": {("a", "c"): "inf", ("c", "a"): 1}}, 5),
        ({"demands": {("a", "c"): "0.001"}}, Decimal("0.001")),
        ({"demands": {("a", "c"): "1.7", ("c", "a"): "1.7"}, "integer": True}, 3),
        ({"demands": {("a", "c"): 7}, "capacity": "inf"}, 7),
        ({"terminals": ["a", "c"], "capacity": "inf", "node_capacity": 2}, 2),
    ],
)
def test_the_value(keywords, value):
    solution = chain(**keywords)
    assert (solution.value, solution.upper_bound, solution.status) == (value, value, "optimal")
    assert not find_faults(solution)


def test_what_each_pair_got():
    solution = trunk()
    assert solution.demands().to_numpy().tolist() == [
        ["a", "c", 8, 4, 4],
        ["a", "b", 1, 1, 0],
        ["c", "a", 2.5, 2.5, 0],
    ]
    assert solution.pairs()["amount"].tolist() == [4, 2.5, 1]
    assert solution.limits()[["source", "target", "share"]].to_numpy().tolist() == [["v", "c", 1]]
    assert solution.total_demand == Decimal("11.5")


def test_a_factor_with_no_decimal_form_is_kept_by_every_pair():
    solution = chain(demands=ASKED, objective="scale")
    assert (
        solution.factor < Fraction(5, 7) < solution.factor_bound < solution.factor + Decimal("1e-9")
    )
    assert solution.status == "optimal"
    assert all(
        row.amount >= solution.factor * row.demand for row in solution.demands().itertuples()
    )
    assert solution.loads()["saturated"].tolist() == [False, True]
    assert solution.value <= solution.upper_bound


@pytest.mark.parametrize("written", ["2.9999999999999996", "3.0000000000000004"])
def test_the_noise_of_floats_is_rounded_to_the_safe_side(written):
    demands, exact = {("a", "c"): written}, Fraction(written)
    assert exact - Fraction(1, 10**13) < chain(demands=demands).value <= exact
    scaled = chain(demands=demands, objective="scale", capacity=6)
    assert (scaled.value >= Fraction(scaled.factor) * exact, scaled.status) == (True, "optimal")


@pytest.mark.parametrize("objective", ["served", "scale"])
@pytest.mark.parametrize("demand", ["1e-25", "1.2345678901234567e-7", "1e-17", "4e18"])
def test_a_demand_far_from_the_capacities_in_size(demand, objective):
    solution = chain(demands={("a", "c"): demand}, objective=objective, cost="km")
    assert not find_faults(solution)
    assert solution.upper_bound > 0
    assert solution.status == "optimal" or (demand, objective) == ("1e-25", "served")


def test_cost_comes_second_to_the_value():
    rows = [("a", "b", 2, "0.5"), ("a", "v", 9, 2), ("v", "b", 1, 2)]
    solution = solved(rows, ["a", "b"], ["km"], cost="km")
    assert (solution.value, solution.cost, solution.cost_bound) == (3, 5, 5)
    assert (solution.status, solution.proof, solution.factor) == ("optimal", "cuts", None)
    assert solved(rows, ["a", "b"], ["km"], cost=1).cost == 4


def test_a_node_bounds_its_visits_and_a_blank_is_unlimited():
    solution = hub()
    loads = solution.node_loads().set_index("node")
    assert (solution.value, *loads.loc["v"]) == (4, 4, 4, True)
    assert loads.loc["c", "capacity"].is_infinite()
    assert solution.limits()["node"].tolist() == ["v"]
    with pytest.raises(InputError, match="cuts do not set the bound"):
        solution.cuts()


def test_node_capacities_may_have_units_and_are_not_called_unused():
    nodes = pd.DataFrame({"node": ["v"], "capacity": ["0.0025 kW"]})
    solution = solved(STAR, list("abc"), nodes=nodes, node_capacity="capacity")
    assert solution.value == 2.5
    assert "no limit" not in notes(solution)


def test_a_walk_that_turns_round_visits_a_node_twice():
    rows = [("a", "v", 9, "out", "in"), ("v", "v", 9, "out", "out"), ("v", "b", 9, "in", "in")]
    sides = ["source_side", "target_side"]
    assert solved(rows, ["a", "b"], sides, node_capacity=5).value == 2.5
    assert solved(rows, None, sides, node_capacity=5, demands={("b", "a"): 9}).value == 2.5


@pytest.mark.parametrize(
    ("keywords", "value", "cost"),
    [
        ({"terminals": ["s", "t"]}, 10, 5 * 10),
        ({"terminals": ["s", "t"], "node_capacity": 2}, 4, 2 * 10),
        ({"demands": {("s", "t"): 2, ("t'", "s'"): 1}}, 3, 15),
        ({"demands": {("s", "t"): 4}, "objective": "scale"}, 10, 5 * 10),
    ],
)
def test_a_skew_symmetric_network_counts_each_path_and_its_mate(keywords, value, cost):
    rows = [("s", "v", 5, 1), ("v", "t", 5, 2), ("v'", "s'", 5, 3), ("t'", "v'", 5, 4)]
    keywords = {"terminals": None, "kind": "skew-symmetric", "cost": "km"} | keywords
    solution = solved(rows, columns=["km"], **keywords)
    assert (solution.value, solution.cost, solution.status) == (value, cost, "optimal")
    assert solution.factor in (None, 2.5)
    assert not find_faults(solution)


def test_given_terminals_gather_demands_and_what_is_left_out_is_noted():
    demands = {("a", "b"): 1, ("a", "c"): 2, ("b", "c"): 1, ("west", "c"): 1, ("a", "v"): 7}
    solution = solved(STAR, {"west": ["a", "b"], "c": ["c"]}, demands=demands)
    assert solution.demands().to_numpy().tolist() == [["west", "c", 4, 4, 0]]
    assert "that is no terminal are left out: 1, for 7 in all" in notes(solution)
    assert "within a terminal are left out: 1, for 1 in all" in notes(solution)


def test_a_zone_is_its_centroid_or_else_all_of_its_nodes(tmp_path):
    rows = [("1", "9", 3), ("5", "9", 50), ("9", "6", 1), ("9", "7", 1), ("9", "2", 50)]
    nodes = pd.DataFrame({"node": list("1567"), "zone_id": [1.0, 1.0, 2.0, 2.0]})
    (file := tmp_path / "demand.csv").write_text("o_zone_id,d_zone_id,volume\n1,2,60\n")
    solution = solved(rows, None, nodes=nodes, demands=file)
    assert (solution.value, solution.problem.terminals.groups) == (
        2,
        {"1": ("1",), "2": ("6", "7")},
    )
    assert solved(rows, None, demands=file).value == 3
    file.write_text("o_zone_id,d_zone_id,volume\n1,9,60\n")
    with pytest.raises(InputError, match="line 2: no node has the zone_id '9'"):
        solved(rows, None, nodes=nodes, demands=file)


@pytest.mark.parametrize(("first_through", "value"), [(1, 4), (3, 1)])
def test_a_format_may_close_its_zones(tmp_path, first_through, value):
    head = f"<NUMBER OF ZONES> 3\n<FIRST THRU NODE> {first_through}\n<NUMBER OF LINKS> 2\n"
    (file := tmp_path / "n_net.tntp").write_text(head + "1 2 9 ;\n2 3 9 ;\n")
    solution = skewflow.solve(file, demands={(1, 3): 3, (1, 2): 1})
    assert solution.value == value
    assert ("no route: '1' to '3'" in notes(solution)) == (value == 1)


def test_only_a_name_with_a_demand_must_be_a_node(tmp_path):
    (file := tmp_path / "d.csv").write_text("source,target,demand\na,c,1\na,x,0\n")
    assert chain(demands=file).value == 1
    file.write_text("source,target,demand\na,c,1\na,B,2\n")
    with pytest.raises(InputError, match=r"d\.csv, line 3: 'B' is not a node.*Did you mean 'b'"):
        chain(demands=file)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"objective": "scale"}, "`objective` is about demands"),
        ({"demand_factor": 2}, "`demand_factor` is about demands"),
        ({"demand_columns": "trips"}, "`demand_columns` is about demands"),
        ({"closed_terminals": True}, "`closed_terminals` is about demands"),
        ({"demands": ASKED, "demand_factor": 0}, "a number above zero"),
        ({"demands": ASKED, "demand_columns": "a,b"}, "three columns"),
        ({"demands": ASKED, "objective": "scale", "integer": True}, "seldom whole"),
        ({"demands": {("a", "c"): "inf"}, "objective": "scale"}, "'a' to 'c' is unlimited"),
        ({"demands": {("a", "c"): "inf"}, "capacity": "inf"}, "unbounded.*a -> b -> c"),
        ({"demands": {("a", "b"): 1}}, "no demand is between two different terminals"),
        ({"demands": ASKED, "length": "km"}, "pass cost='km'"),
        ({"cost": "km", "shorten": True}, "cannot go with `cost`"),
        ({"node_capacity": 3, "method": "augment"}, "free multiflow only"),
        ({"node_capacity": "most"}, "the nodes have no column 'most'"),
        ({"node_capacity": -1}, "`node_capacity` '-1' is negative"),
        ({"cost": "miles"}, "no other column 'miles'"),
    ],
)
def test_a_refusal(keywords, message):
    with pytest.raises(InputError, match=message):
        chain(["a", "c"], **keywords)


def test_costs_that_are_rounded_get_a_note():
    solution = solved([("a", "b", 1, "0.1234567891")], ["a", "b"], ["km"], cost="km")
    assert solution.cost == Decimal("0.123456789")
    assert "Costs are rounded down" in notes(solution)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "do not fit: 6 of 8 is served (75%), and 2 is short, in 1 of 3 pairs."),
        ({"value_only": True}, "do not fit: 6 of 8 is served (75%), and 2 is short."),
        ({"demand_factor": 0.5}, "fit: 4 in all. They could all grow by at least 42.8%."),
        ({"objective": "scale"}, "71.4% of each fits at once. All would, were each capacity 40%"),
        ({"objective": "scale", "capacity": 7}, "All demands fit, with nothing to spare."),
        ({"objective": "scale", "capacity": 14}, "fit, and could all grow by 100% at once."),
        ({"objective": "scale", "capacity": 0}, "a pair has no route"),
    ],
)
def test_the_fit_in_words(keywords, words):
    assert words in fit_in_words(chain(demands=ASKED, **keywords))


@pytest.mark.slow(but=1)
@pytest.mark.parametrize("objective", ["served", "scale"])
@pytest.mark.parametrize("node_capacity", [None, 700])
def test_bottlenecks_are_the_edges_whose_widening_helps(objective, node_capacity):
    edges = pd.read_csv(BACKBONE)
    asked = {"demands": EXAMPLES / "demands.csv", "objective": objective}
    asked |= {"node_capacity": node_capacity, "demand_factor": 0.9}
    solution = skewflow.solve(edges, **asked)
    helps = []
    for edge in edges.index[solution.saturated]:
        wider = edges.assign(capacity=edges["capacity"].mask(edges.index == edge, 10**4))
        if skewflow.solve(wider, **asked).value > solution.upper_bound * Decimal("1.000001"):
            helps.append(edge)
    found = skewflow.find_bottlenecks(solution)
    assert (found.edges.tolist(), len(found.undecided)) == (helps, 0)
    assert helps or "nodes also hold it down" in found.summary()


def test_the_summary_leads_with_the_fit(command):
    arguments = "solve", BACKBONE, "--demands", EXAMPLES / "demands.csv", "--cost", "km"
    arguments += "--nodes", EXAMPLES / "routers.csv", "--node-capacity", "throughput"
    _, lead, short, *blamed = command(*arguments).out.split("\n\n")
    assert lead.startswith("The demands do not fit")
    assert short.startswith("Pairs that are short")
    assert [table[:14] for table in blamed] == ["Edges to blame", "Nodes to blame"]
    answer = command(*arguments, "--json", "--brief").json
    assert (answer["status"], answer["cost"]) == ("optimal", answer["cost_bound"])


def test_an_answer_without_the_new_options_has_none_of_their_fields():
    solution = chain(["a", "c"])
    assert list(solution.headline()) == ["status", "value", "upper_bound", "method", "proof"]
    assert "objective" not in solution.problem.recorded_options().to_json()


def test_check_takes_the_terminals_from_the_demands():
    described = skewflow.check(BACKBONE, demands=EXAMPLES / "demands.csv")
    assert (described.terminals, described.method) == (10, "linear")


def test_an_unbounded_route_is_named_beside_a_limited_node():
    edges = pd.DataFrame(
        {"source": list("avc"), "target": list("vbb"), "capacity": ["inf", "inf", "9"]}
    )
    nodes = pd.DataFrame({"node": ["c"], "most": [1]})
    with pytest.raises(InputError, match=r"unbounded.*(a -> v -> b|b -> v -> a)\."):
        skewflow.solve(edges, list("abc"), nodes=nodes, node_capacity="most")
