"""Kinds of network, and the tables of particular programs."""

import pytest

from skewflow.formats.loading import source_files
from skewflow.formats.options import ReadOptions

SIDED = "source,target,capacity,source_side,target_side\na,b,1,out,in\nb,c,1,IN,in\n"
GMNS = (
    "link_id,from_node_id,to_node_id,directed,capacity,lanes\n"
    "07,1,2,TRUE,900.5,2\n8,2,3,0,1200,1.5\n9,3,1,,,2\n"
)


@pytest.mark.parametrize(
    ("kind", "sides"), [(None, ""), ("directed", "out,in"), ("skew-symmetric", "out,in")]
)
def test_kind_of_a_plain_table(read, kind, sides):
    result = read("source,target,capacity\na,b,1\n", kind=kind)
    assert (result.kind, result.sides) == (kind or "undirected", [sides])


def test_sides(read, refusal):
    assert (read(SIDED).kind, read(SIDED).sides) == ("bidirected", ["out,in", "in,in"])
    assert read(SIDED.partition("\n")[2]).sides == ["out,in", "in,in"]
    assert read(SIDED, kind="undirected").sides == ["", ""]
    assert "line 3: the edge's sides are not out,in" in refusal(SIDED, kind="directed")
    assert "line 3: source_side is 'up'" in refusal(SIDED.replace("IN", "up"))
    assert "needs both" in refusal(SIDED.replace("target_side", "other"))
    assert "needs the columns source_side" in refusal("a,b,1\n", kind="bidirected")


def test_gephi(read, refusal):
    text = "Source,Target,Type,Id,Weight\na,b,Directed,e1,2.0\nb,c,Undirected,e2,3.0\n"
    result = read(text)
    assert (result.kind, result.sides, result.capacities) == ("mixed", ["out,in", ""], ["2", "3"])
    assert result.columns == {"id": ["e1", "e2"]}
    assert "share its capacity" in result.notes
    assert read(text.replace("Undirected", "directed")).kind == "directed"
    assert "line 3: Type is 'Both'" in refusal(text.replace("Undirected", "Both"))
    assert read("from,to,type,capacity\na,b,fibre,1\n").columns == {"type": ["fibre"]}


def test_gmns(read, refusal, write):
    nodes = write("node_id,name,x_coord,y_coord\n1,Depot,5.5,6\n4,,7,8\n", "node.csv")
    result = read(GMNS, "link.csv", default_capacity=50)
    assert result.capacities == ["1801", "1800", "50"]
    assert (result.kind, result.sides) == ("mixed", ["out,in", "", "out,in"])
    assert result.columns["id"] == ["07", "8", "9"]
    assert result.nodes["x"] == {"1": "5.5", "2": None, "3": None, "4": "7"}
    assert result.nodes["label"]["1"] == "Depot"
    assert "times 'lanes'" in result.notes
    assert source_files(nodes.with_name("link.csv"), ReadOptions())[1:] == [nodes]
    assert read(GMNS, capacity="capacity", default_capacity=5).capacities == ["900.5", "1200", "5"]
    assert "line 2: lanes is blank" in refusal(GMNS.replace("900.5,2", "900.5,"))


def test_pypsa(read, write):
    write("name,x,y\nn,9.1,52.5\n", "buses.csv")
    write("name,bus0,bus1,s_nom\n", "transformers.csv")
    result = read("name,bus0,bus1,x,s_nom\nl1,n,s,0.1,495.25\n", "lines.csv")
    assert (result.kind, result.edges) == ("undirected", [("n", "s", 495.25)])
    assert (result.columns["id"], result.nodes["y"]["n"]) == (["l1"], "52.5")
    assert "transformers.csv are not included" in result.notes


@pytest.mark.parametrize("nodes", ["just,anything\n1,2\n", "node_id,x\n,5\n", "x,y\n1,2\n"])
def test_a_bad_file_beside_the_network_is_only_noted(read, write, nodes):
    write(nodes, "node.csv")
    assert "Left out: " in read(GMNS, capacity=1).notes


@pytest.mark.parametrize(
    ("text", "kind", "edge"),
    [
        (":START_ID,:END_ID,:TYPE,capacity:int\n1,2,R,5\n", "undirected", ("1", "2", 5)),
        (":START_ID(A),:END_ID(B),capacity\n1,1,5\n", "undirected", ("A:1", "B:1", 5)),
        ("# Directed graph: x\n# FromNodeId\tToNodeId\tcap\n1\t2\t5\n", "directed", ("1", "2", 5)),
        ("# Undirected graph\n# Nodes: 2 Edges: 1\n1 2 5\n", "undirected", ("1", "2", 5)),
        ("% asym positive\n% 1 2 2\n1 2 5 1700000000 \n", "directed", ("1", "2", 5)),
        ("% bip positive\n1\t1\t5\n", "undirected", ("left:1", "right:1", 5)),
    ],
)
def test_lists(read, text, kind, edge):
    result = read(text, "out.list")
    assert (result.kind, result.edges) == (kind, [edge])


def test_other_columns_get_names_of_their_own(read):
    result = read("from,to,source,capacity,note,note,\na,b,survey,3,x,,z\n", capacity=1)
    assert result.columns == {
        "original_source": ["survey"],
        "original_capacity": ["3"],
        "note": ["x"],
        "note_2": [None],
    }
    assert "source from 'from', target from 'to', capacity 1 for every edge" in result.notes
