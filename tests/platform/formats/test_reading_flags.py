"""The flags that fit any file to its meaning: products, conditions, directions and names."""

import io
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest

import skewflow
from tests.support.format_samples import GFA, TNTP
from tests.support.packing import gzipped

CABLES = (
    "source,target,pairs,waves,phase,ring\np,m,4,20,live,1.0\nm,q,2,12,Live,2\nm,q,1,,planned,2\n"
)
STREETS = "from,to,capacity,oneway,both_ways\np,m,9,yes,no\nq,m,5,-1,yes\nq,p,2,no,yes\n"
COUNTED = """graph [
  node [ id 0 label "2" code "x" ] node [ id 1 label "0" code "x" ] node [ id 2 label "1" ]
  edge [ source 0 target 1 capacity 11 ] edge [ source 1 target 2 capacity 3 ]
]"""


@pytest.mark.parametrize(
    ("flags", "value"),
    [
        ("--capacity 'pairs * waves * 2.5' --default-capacity 7", 67),
        ("--capacity 0.5*PAIRS*pairs", "2.5"),
        ("--capacity '2 * 10G'", 20 * 10**9),
        ("--capacity pairs*waves --where phase=live", 24),
        ("--capacity pairs --where phase=live --where phase=planned", 3),
        ("--capacity pairs --where ring=2", 0),
        ("--capacity pairs --where ring=1 --where ring=2 --where 'phase = LIVE'", 2),
        ("--capacity pairs --duplex", 6),
        ("--capacity pairs --duplex --where phase=live", 4),
    ],
)
def test_value(answer, flags, value):
    assert answer(CABLES, f"--terminals p,q {flags}").value == Decimal(value)


def test_a_product_is_exact(read):
    draw = random.Random(3)
    rows = [
        [Decimal(draw.randrange(10**4)) / 10 ** draw.randrange(4) for _ in "xy"] for _ in range(50)
    ]
    text = "from,to,x,y\n" + "".join(f"p,q,{x:f},{y:f}\n" for x, y in rows)
    found = read(text, capacity="x * 0.125 * y").capacities
    assert [*map(Fraction, found)] == [Fraction(x) * Fraction(y) / 8 for x, y in rows]
    unlimited = read("from,to,x,y\np,q,inf,0\np,q,inf,0.5\n", capacity="x*y")
    assert unlimited.capacities == ["0", "Infinity"]


def test_a_product_keeps_its_columns_and_a_title_may_have_a_star(read):
    assert read(CABLES, capacity="pairs * 2").columns["pairs"] == ["4", "2", "1"]
    assert read("from,to,a,b,a*b\np,q,2,3,7\n", capacity="a*b").capacities == ["7"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacity": "pairs + waves"}, "no column or attribute 'pairs + waves'"),
        ({"capacity": "pairs ** 2"}, "no column or attribute ''"),
        ({"capacity": "len('abc') * 2"}, "no column or attribute \"len('abc')\""),
        ({"capacity": "pairs * -2"}, "--capacity '-2' is negative"),
        ({"capacity": "pairs * waves"}, "line 4: waves is blank"),
        ({"capacity": "pairs * phase"}, "line 2: phase 'live' is not a number"),
        ({"capacity": 1, "where": "phase"}, "Write COLUMN=VALUE"),
        ({"capacity": 1, "where": "stage=live"}, "no column or attribute 'stage'"),
        ({"capacity": 1, "where": "phase=lit"}, "'phase' holds 'live', 'Live', 'planned'"),
        ({"capacity": 1, "direction": "phase"}, "line 2: phase is 'live'"),
        ({"direction": "ring", "kind": "directed"}, "not both"),
        ({"capacity": 1, "names": "label"}, "no attribute 'label'. Drop --names"),
    ],
)
def test_refusal(refusal, options, message):
    assert message in refusal(CABLES, **options)


def test_rows_that_are_left_out_keep_their_numbers(read):
    for where in ("phase=planned", ["phase=planned"], {"phase": "planned", "ring": [2, 3]}):
        assert read(CABLES, capacity="pairs", where=where).capacities == ["0", "0", "1"]
    notes = read(CABLES, capacity="pairs", where={"phase": ["live", "lvie"]}).notes
    assert "2 of 3. The others carry nothing. No row has 'lvie' in 'phase'." in notes


def test_a_column_of_directions(read):
    result = read(STREETS, direction="oneway")
    assert result.edges == [("p", "m", 9), ("m", "q", 5), ("q", "p", 2)]
    assert (result.kind, result.sides) == ("mixed", ["out,in", "out,in", ""])
    assert read(STREETS, direction="both_ways").sides == ["out,in", "", ""]


def test_duplex_doubles_only_two_way_edges(read):
    result = read(STREETS, direction="oneway", duplex=True)
    assert (result.kind, result.edges[2:]) == ("directed", [("q", "p", 2), ("p", "q", 2)])
    assert result.columns["twin_of"] == [None, None, None, "2"]
    assert "changes nothing" in read(STREETS, kind="directed", duplex=True).notes
    assert read(GFA, "g.gfa", duplex=True).kind == "bidirected"
    assert read(STREETS, duplex=False).kind == "undirected"


@pytest.mark.parametrize("seed", range(5))
def test_duplex_is_the_graph_made_directed(seed):
    draw, graph = random.Random(seed), nx.gnm_random_graph(9, 20, seed)
    nx.set_edge_attributes(graph, {edge: draw.randrange(9) for edge in graph.edges}, "capacity")
    wanted = skewflow.solve(graph.to_directed(), [0, 1, 2]).value
    assert skewflow.solve(graph, [0, 1, 2], duplex=True).value == wanted > 0


def test_names_by_an_attribute(answer, read, refusal):
    by_id = answer(COUNTED, "--terminals 0,2", "g.gml")
    assert by_id.value == 3
    assert "clash: '2' means the node with that id" in by_id.notes
    assert "--names label" in by_id.notes
    by_label = answer(COUNTED, "--terminals 0,2 --names label", "g.gml")
    assert (by_label.value, "clash" in by_label.notes) == (11, False)
    igraph = read(COUNTED.replace("label", "name"), "g.gml", names="name")
    assert (igraph.edges[0], igraph.nodes["id"]["2"]) == (("2", "0", 11), "0")
    assert "the nodes '0' and '1' would both be 'x'" in refusal(COUNTED, "g.gml", names="code")
    assert "Give --names one of 'label', 'code'" in refusal(COUNTED, "g.gml", names="title")


def test_a_node_table_may_go_by_the_new_names(read, write):
    graph = COUNTED.replace('"2"', '"Ayr"').replace('"0"', '"Ely"').replace('label "1"', "")
    nodes = write("node,terminal\nAyr,yes\n1,yes\n", "places.csv")
    result = read(graph, "g.gml", names="label", nodes=nodes)
    assert (result.names, list(result.terminals)) == (["Ayr", "Ely", "2"], ["Ayr", "Ely"])
    assert "except 1 that" in result.notes


def test_new_names_reach_the_formats_terminals_and_closed_nodes(read, write):
    nodes = write("node,label\n1,North\n3,Depot\n", "places.csv")
    result = read(TNTP, "a.tntp", names="label", nodes=nodes)
    assert result.terminals == {"North": ("North",), "2": ("2",)}
    assert result.network.meaning.closed == ("North", "2", "Depot")


@pytest.mark.parametrize(
    "content", [STREETS.encode(), gzipped(STREETS.encode())], ids=["csv", "gz"]
)
def test_standard_input(command, monkeypatch, content):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(content))))
    printed = command("solve", "-", "--terminals", "p,q").out
    assert printed.startswith("standard input: undirected")
    assert "Value: 7 (optimal)" in printed
