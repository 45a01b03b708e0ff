"""Tables that are more than a list of edges: matrices, margins, and several in one file."""

import networkx as nx
import pandas as pd
import pytest

import skewflow

HEADER = "source,target,capacity\n"
TRIANGLE = [("p", "q", 7), ("p", "r", 1), ("q", "r", 4)]


@pytest.mark.parametrize(
    "text",
    [
        ",p,q,r\np,0,7,1\nq,7,0,4\nr,1,4,0\n",
        "Links\n\nfrom/to;p;q;r;\nr;1;4;-;\np;-;7,0;1;\nq;7;-;4;\n",
        "Links,,,\n,,,\n,p,q,r\np,0,7,1\nq,7,0,4\nr,1,4,0\n",
        "node,p,q,r,Total\np,,7,1,8\nq,7,,4,11\nr,1,4,,5\nTotal,8,11,5,24\n",
        '"p" "q" "r"\n"p" 9 7 1\n"q" 7 9 4\n"r" 1 4 9\n',
    ],
)
def test_a_matrix_whose_rows_and_columns_have_the_same_names(read, text):
    for options in ({}, {"format": "matrix"}):
        result = read(text, **options)
        assert (result.kind, result.edges) == ("undirected", TRIANGLE)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("0 7 1\n7 0 4\n1 4 0\n", "012"),
        (",7,1\n7,,4\n1,4,\n", "012"),
        ("p,q,r\n0,7,1\n7,0,4\n1,4,0\n", "pqr"),
        ("p,0,7,1\nq,7,0,4\nr,1,4,0\n", "pqr"),
        ("1,2,3\n0,7,1\n7,0,4\n1,4,0\n", "123"),
    ],
)
def test_a_matrix_that_needs_the_flag(read, text, names):
    renamed = dict(zip("pqr", names, strict=True))
    assert read(text, format="matrix").edges == [
        (renamed[u], renamed[v], c) for u, v, c in TRIANGLE
    ]


def test_a_square_table_says_how_to_read_it_as_a_matrix(read, refusal):
    assert "format='matrix'" in read("0,7,1\n7,0,4\n1,4,0\n").notes
    assert "matrix" not in read("p,q,1\nq,r,4\nr,p,2\n").notes
    for text in ("0,1,0,0\n1,0,2,0\n0,2,0,3\n0,0,3,0\n", "p,q\n0,7\n7,0\n"):
        assert "If it is a matrix, pass --format matrix" in refusal(text)


def test_a_matrix_that_is_not_symmetric_has_arcs(read):
    text = ",p,q,alone\np,5,7,\nq,,0,\nalone,0,0,0\n"
    result = read(text)
    assert (result.kind, result.edges, result.names[2]) == ("directed", [("p", "q", 7)], "alone")
    assert "kind='undirected'" in result.notes
    assert "diagonal is left out" in result.notes
    assert read(text, kind="undirected").sides == [""]
    assert len(read(",p,q\np,0,7\nq,7,0\n", kind="directed").edges) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,2,3\n1,0,2,3\n", "has 2 rows and 4 columns"),
        (",p,q\np,0,1\nr,1,0\n", "the label 'q' does not name one row and one column"),
        (",p,q\np,0,-1\nq,1,0\n", "line 2, column 'q': '-1' is negative"),
        ("graph [ ]", "does not apply"),
    ],
)
def test_a_bad_matrix(refusal, text, message):
    assert message in refusal(text, "table.txt", format="matrix")


@pytest.mark.parametrize("size", [4, 300])
def test_what_pandas_makes_of_a_graph(read, size):
    graph = nx.relabel_nodes(nx.wheel_graph(size), lambda node: node + 10)
    square = nx.to_pandas_adjacency(graph) * 1.125
    wanted = sorted((str(min(edge)), str(max(edge)), 1.125) for edge in graph.edges)
    for source in (square, square.to_csv()):
        assert sorted(read(source).edges) == wanted
    assert skewflow.solve(square, [10, 11]).paths().nodes[0][0] in (10, 11)
    assert len(read(pd.DataFrame(square.to_numpy()), format="matrix").edges) == len(wanted)


@pytest.mark.parametrize(
    ("above", "below", "note"),
    [
        (",,MW\n", "", "line 2: left out as a row of units ('MW')"),
        (",,-\n", "", "row of units"),
        ("[-],[-],[veh/h]\n", "", "row of units"),
        ("text,text,Gbit/s\n", "", "row of units"),
        ("", "Total,,6.5\n", "line 4: left out as a row of totals"),
        ("", "\nSumme:,,7\n", "row of totals"),
        ("", ",,6.5\n", "row of totals"),
        (",,t\n", ",Grand total,\n", "row of totals"),
    ],
)
def test_units_and_totals_are_left_out(read, above, below, note):
    result = read(f"{HEADER}{above}p,m,4\nm,q,2.5\n{below}")
    assert result.edges == [("p", "m", 4), ("m", "q", 2.5)]
    assert note in result.notes


@pytest.mark.slow
def test_a_total_is_last_wherever_blocks_end(read, refusal, small_blocks):
    for count in range(100, 145):
        rows = "p,q,1\n" * count
        assert len(read(f"{HEADER}{rows}Total,,{count}\n").edges) == count
        assert "target is blank" in refusal(f"{HEADER}{rows}Total,,{count}\np,q,1\n")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("p,q,4\nTotal,,9\n", "line 3: this total is not the sum of the capacities above it"),
        ("p,q,4\n,,9\n", "line 3: source is blank"),
        ("p,q,4\nr,,4\n", "line 3: target is blank"),
        ("p,q,unknown\nq,r,4\n", "line 2: capacity 'unknown' is not a number"),
        ("p,q,MW\nq,r,4\n", "line 2: capacity 'MW' is not a number"),
        ("p,x,(ask)\nq,r,4\n", "line 2: capacity '(ask)' is not a number"),
        (",,MW\n", "no edges"),
    ],
)
def test_what_is_no_margin_is_refused(refusal, rows, message):
    assert message in refusal(HEADER + rows)


@pytest.mark.parametrize(
    "text",
    [
        "TRUNKS\nnear,far,cost,capacity\np,q,1,9\nq,p,1,9\n\nLOADS\nsource,dest,traffic\np,q,3\n",
        HEADER + "p,q,9\n\nsource,target,demand\np,q,3\n",
        HEADER + "p,q,9\n,,\nPlaces,,\nnode,x,y\np,1,2\n",
        HEADER + "p,q,9\n" * 300 + "\nname,lon,lat,height\np,1,2,3\n",
    ],
    ids=["titled", "demands", "padded", "far down"],
)
@pytest.mark.parametrize("options", [{}, {"capacity": 1}])
def test_stacked_tables_are_refused(refusal, text, options):
    assert "more than one table" in refusal(text, **options)


def test_a_table_of_nodes_above_the_edges_is_noted(read):
    result = read("name,x,y\np,1,2\nq,3,4\n\n" + HEADER + "p,q,9\n")
    assert result.edges == [("p", "q", 9)]
    assert "The table that starts at line 1, above the header, is not read" in result.notes
