from decimal import Decimal
from itertools import combinations

import numpy as np
import pytest

from skewflow.analysis.difference import diff
from tests.support.solutions import solved

STAR = [("a", "v", 2), ("b", "v", 2), ("c", "v", 2)]
ENDS = ["a", "b", "c"]


def changes(before, after, columns=(), **keywords):
    solutions = (solved(rows, ["a", "b"], columns, **keywords) for rows in (before, after))
    return diff(*solutions).edges().to_numpy().tolist()


def test_moved_and_turned_rows_are_no_change():
    turned = [(target, source, "2.0") for source, target, _ in reversed(STAR)]
    difference = diff(solved(STAR, ENDS), solved(turned, ENDS[::-1]))
    assert difference.edges().empty
    assert difference.cuts().empty
    assert difference.terminals()["amount_change"].tolist() == [0, 0, 0]


def test_parallel_edges_match_by_capacity_first():
    before = [("a", "b", 5), ("a", "b", 7), ("a", "v", "inf"), ("v", "b", 1)]
    after = [("a", "b", 7), ("v", "a", "inf"), ("a", "b", 5.25), ("a", "b", 9)]
    assert changes(before, after) == [
        ["resized", "a", "b", 5, Decimal("5.25"), 0, 2],
        ["removed", "v", "b", 1, None, 3, None],
        ["added", "a", "b", None, 9, None, 3],
    ]


def test_other_columns_tell_parallel_edges_apart():
    before = [("a", "b", 5, "red"), ("a", "b", 7, "blue")]
    after = [("a", "b", 9, "blue"), ("a", "b", 7, "red")]
    assert [row[3:5] for row in changes(before, after, ["line"])] == [[5, 7], [7, 9]]


def test_ids_come_before_capacities():
    before = [("a", "b", 5, "x"), ("a", "b", 7, "y"), ("a", "v", 1, "z"), ("v", "b", 1, "old")]
    after = [("a", "b", 5, "y"), ("a", "b", 7, "x"), ("a", "w", 1, "z"), ("v", "b", 1, "new")]
    assert changes(before, after, ["id"]) == [
        ["resized", "x", "a", "b", 5, 7, 0, 1],
        ["resized", "y", "a", "b", 7, 5, 1, 0],
        ["rewired", "z", "a", "w", 1, 1, 2, 2],
    ]


def test_a_reversed_arc_is_rewired():
    assert changes([("a", "b", 1)], [("b", "a", 1)], kind="directed") == [
        ["rewired", "b", "a", 1, 1, 0, 0]
    ]


@pytest.mark.parametrize("value_only", [False, True])
def test_terminals_and_their_amounts(value_only):
    rows = [*STAR, ("d", "v", 0.5), ("e", "v", 1)]
    after = solved(rows, {"a": ["a"], "b": ["b", "e"], "d": ["d"]}, value_only=value_only)
    difference = diff(solved(rows, ENDS), after)
    assert difference.value_change == Decimal("-0.5")
    assert difference.terminals().to_numpy().tolist() == [
        ["a", "kept", 2, 2, 0],
        ["b", "regrouped", 2, Decimal("2.5"), Decimal("0.5")],
        ["c", "removed", 2, None, -2],
        ["d", "added", None, Decimal("0.5"), Decimal("0.5")],
    ]


def test_a_renamed_terminal_and_a_huge_change_are_exact():
    before = solved([("a", "b", 10**18)], {"x": ["a"], "b": ["b"]})
    difference = diff(before, solved([("a", "b", "0.000000000000000001")], ["a", "b"]))
    assert str(difference.value_change) == f"-{'9' * 18}.{'9' * 18}"
    assert difference.terminals()["change"].tolist() == ["removed", "kept", "added"]


def test_a_cut_that_both_runs_have_did_not_move_whichever_the_solver_chose():
    def chain(*capacities):
        return solved(zip("auvw", "uvwb", capacities, strict=True), ["a", "b"])

    assert diff(chain(1, 2, 1, 2), chain(2, 1, 1, 1)).cuts().empty
    moved = diff(chain(1, 2, 2, 2), chain(2, 2, 1, 2)).cuts()
    assert moved.to_numpy().tolist() == [[end, "moved", 1, 1, [0], [2]] for end in "ab"]


def minimum_cuts(rows, terminal):
    """By trying every set of inner nodes."""
    sides = [{terminal, *inner} for size in range(5) for inner in combinations("uvwx", size)]
    widths = [sum(c for s, t, c in rows if (s in side) != (t in side)) for side in sides]
    return [side for side, width in zip(sides, widths, strict=True) if width == min(widths)]


@pytest.mark.slow(but=10)
@pytest.mark.parametrize("seed", range(40))
def test_a_cut_moves_just_when_no_cut_is_minimum_in_both(seed):
    rng = np.random.default_rng(seed)
    ends = [*zip("abcuvw", "uvwxxx", strict=True)]
    ends += [tuple(rng.choice(list("abcuvwx"), 2)) for _ in range(3)]
    before, after = ([(*pair, rng.integers(1, 4)) for pair in ends] for _ in range(2))
    after = [after[row] for row in rng.permutation(len(after))]
    keywords = [{}, {"kind": "directed"}, {"integer": True}][seed % 3]
    cuts = diff(solved(before, ENDS, **keywords), solved(after, ENDS, **keywords)).cuts()
    assert cuts["terminal"][cuts["change"] == "moved"].tolist() == [
        terminal
        for terminal in ENDS
        if not any(cut in minimum_cuts(after, terminal) for cut in minimum_cuts(before, terminal))
    ]
