"""What fails together, and what it is called."""

import pytest

from skewflow import InputError, read_network
from skewflow.scenarios.failures import failures
from skewflow.scenarios.options import FailOptions
from tests.support.failures import RING, table


def failing(text, fail, both_ways=False, **reading):
    network = read_network(table(text), **reading)
    found = failures(network, FailOptions(fail=fail, both_ways=both_ways))
    return {each.name: each.edges.tolist() for each in found}


def test_edges_nodes_and_groups_add_up():
    found = failing(RING, "edges, nodes,DUCT")
    assert len(found) == 5 + 5 + 2
    assert [found[name] for name in ("West - South", "East", "hills", "river")] == [
        [2],
        [1, 3, 4],
        [0, 1],
        [1, 3],
    ]
    assert failing(RING, ["duct", "duct"]) == {"hills": [0, 1], "river": [1, 3]}


def test_a_row_fails_whole_and_opposite_rows_only_if_asked():
    assert sorted(map(len, failing(RING, "edges,duct", duplex=True).values())) == [2] * 5 + [4] * 2
    streets = "source,target,capacity\na,b,1\nb,a,1\nb,c,1\n"
    assert [*failing(streets, "edges", kind="directed")] == ["a -> b", "b -> a", "b -> c"]
    assert failing(streets, "edges", True, kind="directed") == {"a - b": [0, 1], "b -> c": [2]}


def test_a_column_of_the_nodes_names_groups_too():
    nodes = table("name,site\nNorth,coast\nSouth,coast\nSpur,\n")
    assert failing(RING, "site", nodes=nodes) == {"coast": [0, 1, 2, 3]}


def test_no_two_scenarios_share_a_name():
    rows = "source,target,capacity,duct\na,intact,1,a\na,intact,2,\n"
    assert [*failing(rows, "edges,nodes,duct")] == [
        *("a - intact (edge 0)", "a - intact (edge 1)"),
        *("a (node)", "intact (node)", "a (duct)"),
    ]


@pytest.mark.parametrize(
    ("text", "fail", "message"),
    [
        (RING, "links", "no column 'links'.* edges, nodes, duct"),
        ("source,target,capacity,duct\na,b,1, ; \n", "duct", "names no group"),
        (RING, " , ", "Give edges, nodes or a column"),
    ],
)
def test_refusals(text, fail, message):
    with pytest.raises(InputError, match=message):
        failing(text, fail)
