from decimal import Decimal

import pytest

import skewflow
from skewflow.analysis.bottlenecks import find_bottlenecks
from skewflow.errors import InputError
from tests.support.solutions import short_of_bound, solved


def test_a_full_edge_is_not_always_a_bottleneck():
    rows = [("a", "v", 1.5), ("v", "b", 1.5), ("a", "w", 1), ("w", "b", 4)]
    found = find_bottlenecks(solved(rows, ["a", "b"]))
    assert found.frame().to_numpy().tolist() == [
        [2, "a", "w", 1, 1, "bottleneck", 3, 3],
        [0, "a", "v", Decimal("1.5"), Decimal("1.5"), "merely full", 0, 0],
        [1, "v", "b", Decimal("1.5"), Decimal("1.5"), "merely full", 0, 0],
    ]
    assert found.summary().startswith("1 edge would raise the value")


@pytest.mark.parametrize("kind", ["undirected", "directed"])
def test_tied_cuts_leave_no_single_edge_to_widen(kind):
    found = find_bottlenecks(solved([("a", "v", 2), ("v", "b", 2)], ["a", "b"], kind=kind))
    assert (found.edges.tolist(), found.merely_full.tolist()) == ([], [0, 1])
    assert found.tied == ("a", "b")
    assert "No single edge" in found.summary()
    assert "Several cuts tie" in found.summary()


def test_an_edge_of_no_capacity_is_a_bottleneck_though_nothing_flows():
    found = find_bottlenecks(solved([("a", "v", 0), ("v", "b", "inf"), ("a", "w", 0)], ["a", "b"]))
    assert found.edges.tolist() == [0]


def test_an_arc_against_a_one_way_flow_is_no_bottleneck(tmp_path):
    (tmp_path / "n.max").write_text("p max 2 2\nn 1 s\nn 2 t\na 1 2 3\na 2 1 3\n")
    assert find_bottlenecks(skewflow.solve(tmp_path / "n.max")).edges.tolist() == [0]


def test_an_arc_is_widened_with_its_mate():
    rows = [("a", "v", 1), ("v", "b", 3), ("v'", "a'", 1), ("b'", "v'", 3)]
    found = find_bottlenecks(solved(rows, ["a", "b"], kind="skew-symmetric"))
    assert (found.edges.tolist(), found.undecided.tolist()) == ([0, 2], [])


def test_an_unproved_value_leaves_edges_undecided():
    rows = [("a", "v", 2), ("b", "v", 2), ("v", "c", 2), ("a", "b", 1)]
    found = find_bottlenecks(short_of_bound(solved(rows, ["a", "b", "c"], kind="directed"), 1))
    assert (found.edges.tolist(), found.undecided.tolist()) == ([3], [0, 1, 2])
    assert "not proved maximum, which leaves 3 edges undecided" in found.summary()


def test_what_cannot_be_asked_is_refused():
    with pytest.raises(InputError, match="`value_only`"):
        find_bottlenecks(solved([("a", "b", 1)], ["a", "b"], value_only=True))
    with pytest.raises(InputError, match="time_limit is -1"):
        find_bottlenecks(solved([("a", "b", 1)], ["a", "b"]), -1)
