"""Plans on networks that can be worked out by hand."""

from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import skewflow
from benchmarks.networks import generate
from skewflow import InputError
from skewflow_solver.analysis import upgrades
from skewflow_solver.checker.upgrades import price_bound, score_bound
from skewflow_solver.core.offer import Offer
from skewflow_solver.program.whole import search
from skewflow_solver.program.whole.branching import Outcome
from tests.support.array_networks import from_rows

COLUMNS = ["source", "target", "capacity", "price", "top"]
# a - v - b has a narrow first edge, and a - b could be built.
TRIANGLE = [("a", "v", 1, 2, 6), ("v", "b", 4, 3, ""), ("a", "b", 0, 7, "")]


def plan(rows=TRIANGLE, **keywords):
    frame = pd.DataFrame(rows, columns=[*COLUMNS, "state"][: len(rows[0])]).astype(str)
    terminals = None if "demands" in keywords else ["a", "b"]
    return skewflow.plan(frame, terminals, **{"price": "price", "ceiling": "top"} | keywords)


def added(made):
    return dict(zip(made.upgrades()["edge"], made.upgrades()["added"], strict=True))


@pytest.mark.parametrize(
    ("budget", "value", "bought"),
    [(0, 1, {}), (3, 2.5, {0: 1.5}), (11, 5, {0: 4, 1: 1}), (30, 8, {0: 5, 1: 2, 2: 2})],
)
def test_money_goes_first_where_it_carries_most(budget, value, bought):
    made = plan(budget=budget)
    assert (made.value, made.upper_bound, made.status) == (value, value, "optimal")
    assert (added(made), made.spent, made.before.value) == (bought, budget, 1)


def test_the_curve_passes_through_the_plan_and_bends_where_the_price_of_a_unit_rises():
    curve = plan(budget=10).curve().set_index("budget")
    assert curve["value"].loc[[0, 6, 10, 16]].tolist() == [1, 4, Decimal("4.8"), 6]
    assert (len(curve), set(curve["status"])) == (11, {"optimal"})


def test_an_upgrade_with_no_decimal_form_keeps_to_the_budget_or_else_to_the_demands():
    third = plan([("a", "b", 0, 3, "")], budget=1)
    assert (third.status, 1 - Decimal("1e-8") < third.spent <= 1) == ("optimal", True)
    made = plan(demands={("a", "b"): "5.5"})
    assert (made.value, made.spent, made.spent_bound) == (5.5, 13.5, 13.5)
    assert made.verdict().startswith("Proved cheapest, by")


def test_a_budget_is_not_spent_on_what_gains_nothing():
    for budget in (10**15, "inf"):
        assert plan(demands={("a", "b"): 3}, budget=budget).spent == 4
    assert repr(plan(demands={("a", "b"): 1})).endswith("0 to widen for 0, value 1 (optimal)>")


@pytest.mark.parametrize("size", [10**3, 10**9, 10**14])
def test_a_budget_may_dwarf_the_network(size):
    made = plan(
        [("a", "v", 1, 1, ""), ("v", "b", 1, 1, ""), *[("x", "y", 1, 10**6, "")] * 5],
        budget=2 * size,
    )
    assert (made.value, made.status) == (size + 1, "optimal")


def test_the_twins_of_a_duplex_link_gain_the_same_and_both_are_paid_for():
    rows = [("a", "b", 1, 5, ""), ("b", "a", 1, 2, "")]
    one_way = {"demands": {("a", "b"): 5}, "duplex": True}
    assert added(plan(rows, **one_way)) == {3: 3}
    both = plan(rows, **one_way, both_ways=True)
    assert (added(both), both.spent) == ({1: 3, 3: 3}, 12)


def test_rows_that_are_left_out_are_not_built():
    rows = [("a", "b", 0, 5, "", "planned"), ("a", "b", 9, 1, "", "retired")]
    made = plan(rows, budget=10, where="state=planned")
    assert added(made) == {0: 2}
    assert "1 of them have no capacity now" in made.network.notes[-1]


def test_a_search_that_is_cut_short_claims_nothing():
    rich = plan(budget=30, time_limit=0)
    assert (rich.status, rich.value, rich.upper_bound >= 8) == ("feasible", 1, True)
    assert "Not proved best" in rich.verdict()


def test_the_pairs_that_no_upgrade_helps_are_named():
    rows = [
        ("a", "v", 1, 1, 3),
        ("v", "b", 9, "", ""),
        ("v", "c", 9, "", ""),
        ("d", "e", 1, "", ""),
    ]
    for demands, reason in [
        ({("a", "d"): 1, ("b", "c"): 1}, r"1 of 2 is served. Cut off: 'a' and 'd'\. Give"),
        ({("a", "b"): 5}, r"Capped even when alone: 'a' and 'b' \(at most 3 of 5\)"),
        ({("a", "b"): 2, ("a", "c"): 2}, r"share with other pairs: 'a' and '[bc]' \(short by 1\)"),
    ]:
        with pytest.raises(InputError, match=reason):
            plan(rows, demands=demands)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "There are no demands, so give a `budget`"),
        ({"demands": {("a", "b"): "inf"}}, "A demand is unlimited"),
        ({"budget": -1}, "budget is -1"),
        ({"budget": "nan"}, "budget is 'nan'"),
        ({"budget": 1, "price": "cost"}, "no other column 'cost'. Choose from price"),
        ({"budget": 1, "price": -2}, "`price` '-2' is negative"),
        ({"budget": 1, "ceiling": 0}, "no edge can be widened"),
        ({"budget": 1, "price": 0}, "widened without end on the path (a -> b|b -> a)"),
    ],
)
def test_a_wrong_question_is_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        plan(**keywords)


def test_any_lengths_give_bounds_that_hold():
    """On a line of two edges of 1, with prices 1 and 3, each more unit costs 4."""
    line = from_rows([(0, 0, 2, 0, 1), (2, 0, 1, 0, 1)], [0, 1, -1])
    prices, rooms = np.array([1, 3], object), np.array([np.inf] * 2, object)
    offer = Offer(np.arange(2, dtype=np.int32), prices, rooms, Fraction(8))
    tried = [np.array(lengths) for lengths in ([1, 3], [1, 1], [0, 5], [0, 0], [-1, 2])]
    assert [score_bound(line, offer, each) for each in tried] == [3, 5, Fraction(11, 3), None, None]
    assert [price_bound(line, offer, each, Fraction(3)) for each in tried] == [8, 4, 6, 0, 0]


def test_with_no_time_to_search_the_demands_still_fit_and_the_price_has_a_bound():
    made = plan(demands={("a", "b"): 5}, time_limit=0)
    assert made.value == 5
    assert 0 <= made.spent_bound <= 11 <= made.spent
    assert made.status == "feasible"


def test_whole_amounts_buy_nothing_that_only_halves_could_use():
    claw = pd.DataFrame([("a", "v", 0, 1), ("b", "v", 1, 1), ("c", "v", 1, 1)], columns=COLUMNS[:4])
    made = skewflow.plan(claw, ["a", "b", "c"], price="price", budget=1, integer=True)
    assert (made.value, made.spent, made.status) == (1, 0, "optimal")


def test_a_plan_in_whole_amounts_may_be_proved_by_branch_and_bound():
    """Halves would carry 3 through the two hubs, but each has room for only one whole path."""
    stars = pd.DataFrame([(leaf, hub, 0) for leaf in "abc" for hub in "vw"], columns=COLUMNS[:3])
    made = skewflow.plan(stars, ["a", "b", "c"], price=1, ceiling=1, budget=9, integer=True)
    assert (made.value, made.upper_bound, made.spent, made.status) == (2, 2, 4, "optimal")
    assert made.verdict().startswith("Proved best, by branch and bound")


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("price", ["1e9", "1e15", "1e18", "1e20"])
def test_a_prohibitive_price_is_never_paid_unless_it_must_be(price, integer):
    rows = [("a", "b", 10, price, ""), ("a", "v", 10, 1, 40), ("v", "b", 10, 3, "")]
    for budget, demand, value, spent in (
        (80, 100, 40, 80),
        (10**4, 45, 45, 100),
        (None, 45, 45, 100),
    ):
        made = plan(rows, demands={("a", "b"): demand}, budget=budget, integer=integer)
        assert (made.value, made.spent, made.status) == (value, spent, "optimal")
    made = plan(rows, demands={("a", "b"): 52}, integer=integer)
    assert (made.value, added(made)[0], made.gap < 1e-7) == (52, 2, True)


def test_to_be_met_in_whole_amounts_demands_are_rounded_up():
    rows = [("a", "b", 1, 10, ""), ("b", "c", 1, 10, "")]
    made = plan(rows, demands={("a", "c"): 0.9, ("a", "b"): 0.9, ("b", "c"): 1.9}, integer=True)
    assert (made.value, made.spent, made.status) == (4, 30, "optimal")
    assert "each demand is rounded up to a whole number" in str([*made.summary_blocks()])


@pytest.mark.slow
@pytest.mark.parametrize("budget", [5_000, None])
def test_whole_amounts_keep_their_rounding_if_branch_and_bound_finds_nothing(budget, monkeypatch):
    network, rng = generate("grid", "undirected", 300, 8), np.random.default_rng(0)
    frame = pd.DataFrame({name: getattr(network, name) for name in COLUMNS[:3]})
    frame["price"] = rng.integers(1, 30, len(frame))
    ends = rng.permutation(frame["source"].unique())[:12].tolist()
    demands = {pair: int(rng.integers(1, 600)) for pair in combinations(ends, 2)}
    asked = {"demands": demands, "price": "price", "budget": budget}
    monkeypatch.setattr(search, "branch_and_bound", lambda *_: Outcome(complete=False))
    linear, whole = skewflow.plan(frame, **asked), skewflow.plan(frame, **asked, integer=True)
    assert whole.before.value < linear.value * Decimal("0.99") <= whole.value
    if budget is None:
        assert whole.solution.shortfall == 0 < whole.spent <= linear.spent * Decimal("1.05")


def test_a_plan_that_may_spend_more_than_its_value_takes_is_not_called_optimal(monkeypatch):
    claw = pd.DataFrame(
        {"source": ["a", "b", "c"], "target": "v", "capacity": 0, "price": [2, 3, 9]}
    )
    asked = {"price": "price", "ceiling": 1, "budget": 99, "integer": True}
    assert skewflow.plan(claw, ["a", "b", "c"], **asked).spent == 5
    monkeypatch.setattr(search, "branch_and_bound", lambda *_: Outcome(complete=False))
    monkeypatch.setattr(upgrades, "price_bound", lambda *_: 0)
    made = skewflow.plan(claw, ["a", "b", "c"], **asked)
    assert (made.value, made.upper_bound, made.status) == (1, 1, "feasible")
    assert "but cheaper ones may carry as much" in made.verdict()
