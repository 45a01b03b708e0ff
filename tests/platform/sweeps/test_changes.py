from decimal import Decimal

import pandas as pd
import pytest

from skewflow.errors import InputError
from skewflow.formats.loading import load_network
from skewflow.formats.options import ReadOptions
from skewflow.scenarios.changes import change_scenarios, read_changes
from skewflow.sweeps.options import SweepOptions

EDGES = pd.DataFrame(
    [("L1", "a", "v", 2), ("L2", "b", "v", 2), ("L3", "v", "c", 1), ("L4", "v", "c", 1)],
    columns=["id", "source", "target", "capacity"],
)


@pytest.fixture
def read(tmp_path):
    def scenarios(table, kind=None, edges=EDGES):
        if isinstance(table, str):
            (tmp_path / "changes.csv").write_text(table)
            table = tmp_path / "changes.csv"
        network = load_network(edges, ReadOptions(kind=kind))
        table = SweepOptions(changes=table).changes
        found = change_scenarios(network, read_changes(table, ReadOptions()))
        return {name: dict(change) for name, change, _ in found}

    return scenarios


@pytest.mark.parametrize(
    "table",
    [
        "edge,capacity\n1,2.50\n",
        "id,capacity\nL2,2.5\n",
        "source,target,capacity\nv,b,2.5\n",
        "Plans for next year\n\nFrom;To;New capacity (Gbps)\n b ;v;2,5\n",
        "edge,id,source,target,capacity,new_capacity\n1,L2,b,v,2,2.5\n",
        pd.DataFrame({"edge": [1.0], "capacity": [2.5]}),
        pd.DataFrame({"capacity": [Decimal("2.5")]}, pd.Index([1], name="edge")),
    ],
)
def test_ways_to_name_an_edge(read, table):
    assert read(table) == {"b - v at 2.5": {1: Decimal("2.5")}}


def test_rows_of_one_scenario_apply_together(read):
    table = "scenario,edge,capacity\nboth,0,3\n,2,inf\nboth,1,0\n"
    assert read(table) == {"both": {0: 3, 1: 0}, "v - c at inf": {2: Decimal("inf")}}


def test_an_arc_changes_with_its_mate(read):
    arcs = pd.DataFrame([("a", "b", 1), ("b'", "a'", 1), ("a", "a'", 1), ("a", "a'", 1)])
    found = read("source,target,capacity\na,b,4\na,a',5\n", "skew-symmetric", arcs)
    assert found == {"a -> b at 4": {0: 4, 1: 4}, "a -> a' at 5": {2: 5, 3: 5}}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("source,target,extra\na,v,1\n", "needs the new capacity"),
        ("edge,capacity\n", "there are no changes"),
        (pd.DataFrame(), "it has no columns"),
        (7, "changes is 7. Give a file's path or a frame"),
        ("edge,capacity\n0,1\n4,1\n", "line 3: there is no edge '4'. Give a number from 0 to 3"),
        ("edge,capacity\n-1,1\n", "there is no edge '-1'"),
        ("edge,capacity\n,1\n", "no edge is named"),
        ("id,capacity\nL9,1\n", "no edge has the id 'L9'"),
        ("edge,id,capacity\n0,L2,1\n", "the edge and the id mean different edges"),
        ("source,target,capacity\nA,v,1\n", "Did you mean 'a'"),
        ("source,target,capacity\nv,a,1\n", "no edge leads from 'v' to 'a'"),
        ("source,target,capacity\nv,c,1\n", "any of the edges 2, 3"),
        ("edge,capacity\n0,\n", "line 2: capacity is blank"),
        ("edge,capacity\n0,+5\n", "looks like an increase"),
        ("edge,capacity\n0,-5\n", "is negative"),
        ("edge,capacity\n0,lots\n", "is not a number"),
        ("edge,capacity\n0,1e-19\n", "line 2: in units of 19 decimal places"),
        ("edge,capacity\n0,1e19\n", "passes the limit"),
        (
            "scenario,edge,capacity\nx,0,1\nx,0,2\n",
            "line 3: the scenario 'x' gives a -> v a second",
        ),
    ],
)
def test_bad_tables_are_refused(read, table, message):
    with pytest.raises(InputError, match=message):
        read(table, "directed")
