import io
import random

import networkx as nx
import pytest

import skewflow
from skewflow.formats.loading import source_files
from skewflow.formats.options import ReadOptions
from tests.support.format_samples import (
    DIMACS,
    EDGE_LIST,
    GEOJSON,
    GEXF,
    GFA,
    GML,
    GRAPHML,
    MATPOWER,
    MATSIM,
    SAMPLES,
    SNDLIB,
    SNDLIB_XML,
    TNTP,
)
from tests.support.packing import gzipped


@pytest.mark.parametrize("name", SAMPLES)
def test_a_format_is_known_by_its_content_however_it_was_saved(read, name):
    edges = read(SAMPLES[name], format=name).edges
    text = SAMPLES[name]
    for content in (
        gzipped(text.encode()),
        text.replace("\n", "\r\n").encode("utf-16"),
        ("\n" + text.replace("\n", " \r")).encode("utf-8-sig"),
    ):
        assert read(content, "network").edges == edges


def test_tntp(read, write):
    nodes = write("Node\tX\tY\t;\n1\t-96.5\t43\t;\n5 7 8;\n", "Town_Node.tntp")
    result = read(TNTP, "Town_net.tntp")
    assert result.edges == [("1", "4", 10.5), ("4", "2", 7), ("1", "3", 100), ("3", "2", 100)]
    assert (result.kind, list(result.terminals)) == ("directed", ["1", "2"])
    assert result.network.meaning.closed == ("1", "2", "3")
    assert result.columns["length"] == ["3", None, "5", "6"]
    assert (result.nodes["x"]["1"], result.nodes["y"]["5"]) == ("-96.5", "8")
    assert source_files(nodes.with_name("Town_net.tntp"), ReadOptions())[1:] == [nodes]


def test_tntp_with_every_node_a_zone_and_no_titles(read):
    result = read("<NUMBER OF ZONES> 2\n<NUMBER OF LINKS> 1\n500 70 1 2;\n", "a.tntp")
    assert (list(result.terminals), result.columns["length"]) == (["70", "500"], ["2"])


def test_dimacs(read):
    result = read(DIMACS, "flow.max")
    assert result.edges == [("2", "1", 5), ("1", "4", 3), ("4", "2", 9)]
    assert (list(result.terminals), result.network.meaning.one_way) == (["2", "4"], True)
    assert read("p max 3 1\nn 1 s\nn 3 t\na 1 2 1\n", "apart.max").names == ["1", "2", "3"]


def test_gfa(read):
    result = read(GFA, "genes.gfa")
    assert result.edges == [("a", "b", 3), ("b", "c", 2), ("c", "c", 0)]
    assert (result.kind, result.sides) == ("bidirected", ["out,out", "in,in", "out,out"])
    assert list(result.terminals) == ["a", "c", "b"]
    assert result.nodes["length"] == {"a": "4", "b": "20", "c": "1", "spare": "1"}
    assert read(GFA, "genes.gfa", capacity="RC").capacities == ["9", "4", "1"]
    assert read("L\ta\t+\tb\t+\t*\n", "bare.gfa", capacity=1).sides == ["out,in"]


def test_graphml(read):
    result = read(GRAPHML, "g.graphml")
    assert result.capacities == ["4", "9007199254740993.5", "4"]
    assert (result.kind, result.sides) == ("mixed", ["out,in", "", "out,in"])
    assert result.columns == {"id": [None, "e1", None], "weight": [None, None, "1"]}
    assert [result.nodes[key]["007"] for key in ("label", "x", "y")] == ["A & Ö", "4.5", "52"]
    latin = GRAPHML.replace("UTF-8", "ISO-8859-1").encode("latin-1")
    assert read(latin, "g.graphml").nodes == result.nodes


def test_gml(read):
    result = read(GML, "g.gml")
    assert (result.kind, result.capacities) == ("directed", ["0.1", "Infinity"])
    assert [result.nodes[key]["1"] for key in ("label", "x", "y")] == ["Köln &\nco", "1.5", "-2"]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("save", [nx.write_graphml, nx.write_gml])
def test_what_networkx_writes(read, kind, save):
    draw, graph = random.Random(5), kind()
    graph.add_nodes_from(range(9))
    for _ in range(30):
        capacity = draw.choice([draw.randrange(2**40), draw.randrange(999) / 100, 1e-5])
        graph.add_edge(draw.randrange(9), draw.randrange(9), capacity=capacity)
    save(graph, content := io.BytesIO())
    result = read(content.getvalue(), "network")
    assert result.kind == ("directed" if graph.is_directed() else "undirected")
    found = [(int(u), int(v), float(capacity)) for u, v, capacity in result.edges]
    assert found == list(graph.edges(data="capacity"))


@pytest.mark.parametrize("text", [SNDLIB, SNDLIB_XML])
def test_sndlib(read, text):
    result = read(text, "net.txt")
    assert (result.kind, result.edges) == ("undirected", [("A", "B", 20), ("B", "A", 0)])
    assert (result.columns["id"], result.nodes["y"]["A"]) == (["L1", "L2"], "50.25")
    assert read(text, "net.txt", capacity="module_capacity").capacities == ["40", "10"]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (TNTP, "3 2 1E2 6 1 ;\n", "", "states 4 edges and has 3"),
        (TNTP, "1 3 100", "1 x 100", "line 10: a node is 'x'"),
        (TNTP, "10.5", "-1", "line 8: capacity '-1' is negative"),
        (TNTP, "5 1;", "5 1; 2 3 4 5 6;", "line 10: there are 10 values"),
        (DIMACS, "p max", "p min", "not a DIMACS maximum-flow problem"),
        (DIMACS, "a 4 2 9\n", "", "states 3 edges and has 2"),
        (DIMACS, "a 4 2", "a 5 2", "line 8: there is no node 5"),
        (DIMACS, "n 4 t", "n 2 t", "line 4: give one source and one sink"),
        (DIMACS, "n 4 t\n", "", "lacks a source or a sink"),
        (GFA, "a+,b-,c+", "a+,b+", "line 10: the path steps between"),
        (GFA, "L\tc\t+\tc", "L\tc\t+\td", "line 9: no S line gives the segment 'd'"),
        (GFA, "c\t+\tc", "c\t?\tc", "line 9: an orientation is '?'"),
        (GFA, "VN:Z:1.1", "VN:Z:2.0", "Convert it to GFA 1"),
        (GFA, "S\tspare", "S\ta", "line 5: the node 'a' is listed twice"),
        (GRAPHML, "<default>4</default>", "", "line 9: capacity is blank"),
        (GRAPHML, "</graphml>", "", "broken or cut short"),
        (GRAPHML, "</graphml>", "<graph/></graphml>", "second graph"),
        (GRAPHML, '<node id="in"/>', "<hyperedge/>", "hyperedge"),
        (GRAPHML, ' target="in"', "", "line 9: the target is missing"),
        (GML, "target 2 weight 0.1", "target 3", "line 7: no node has the id '3'"),
        (GML, "INF ]\n]", "INF ]", "line 2: this list is not closed"),
        (GML, "weight 0.1", "weight 0.1 weight 2", "line 7: weight is given twice"),
        (MATPOWER, "0 0 1];", "0 0 1", "this row has"),
        (MATPOWER, "40 0 0", "40 0", "line 14: this row has 10 values, not 11"),
        (MATPOWER, "[BR_R BR_X]) =", "RATE_A) =", "line 17: this code changes the branches"),
        (MATSIM, ' to="m" capacity="1500.0"', "", "line 6: the target is missing"),
        (GEXF, "mutual", "both", "line 9: directed is 'both'"),
        (GEOJSON, "0.1}", "-1}", "feature 2: capacity '-1' is negative"),
        (GEOJSON, "\n]}", "", "broken or cut short"),
        (EDGE_LIST, "p (0", "New York (0", "line 2: this is not two nodes and a dict"),
        (SNDLIB, "(B A)", "(B)", "line 11: this is not a link"),
        (SNDLIB, "  )\n)", "", "not closed"),
    ],
)
def test_faults(refusal, text, old, new, message):
    assert message in refusal(text.replace(old, new), "network")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("%%MatrixMarket matrix coordinate\n3 3 1\n1 2 5\n", "Matrix Market"),
        ("$VISION\n$NODE:NO\n1\n", "VISUM network or attribute file, which is not read. Copy"),
        ('<?xml version="1.0"?>\n<osm version="0.6"/>', "OpenStreetMap"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b"\x89HDF\r\n", "export_to_csv_folder"),
        ('{"nodes": [], "links": []}', "JSON"),
        ('<?xml version="1.0"?><kml/>', "some other XML"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as .xlsx"),
    ],
)
def test_formats_that_are_not_read_are_named(refusal, content, message):
    assert message in refusal(content, "network")


def test_a_flag_for_tables_is_refused(refusal):
    assert "--source does not apply" in refusal(GML, "g.gml", source="a")
    assert "Choose from csv" in refusal(GML, format="dot")


def test_matpower(read):
    result = read(MATPOWER, "three.m")
    assert (result.kind, result.capacities) == ("undirected", ["Infinity", "65.5", "0", "0"])
    assert result.names == ["1", "2", "3", "4"]
    assert result.nodes["label"]["2"] == "St. Anne's; 50%"
    assert (result.nodes["Pd"]["2"], result.columns["rateB"][1]) == ("12.5", "80")
    assert "isolated bus" in result.notes
    assert "Kirchhoff" in result.notes
    assert read(MATPOWER, "three.m", capacity="rateC", names="name").edges[1][1:] == ("Weir", 90)
    assert "mpc.dcline" in read(MATPOWER + "mpc.dcline = [1 3 1];", "three.m").notes


def test_matsim(read):
    result = read(MATSIM, "network.xml")
    assert (result.kind, result.capacities) == ("directed", ["1500", "Infinity"])
    assert (result.columns["type"], result.nodes["x"]["p"]) == (["primary", None], "10.5")
    assert "'modes' is not used" in result.notes
    assert "'permlanes' is not used" not in result.notes


def test_gexf(read):
    result = read(GEXF, "g.gexf")
    assert result.edges == [("p", "m", 6.5), ("q", "m", 1)]
    assert (result.sides, result.columns["pipes"]) == (["out,in", ""], ["2", "7"])
    assert [result.nodes[key]["p"] for key in ("label", "x", "y")] == ["Port", "1.5", "2"]
    assert read(GEXF.replace("pipes", "capacity"), "g.gexf").capacities == ["2", "7"]
    assert read(GEXF.replace(' defaultedgetype="directed"', ""), "g.gexf").kind == "undirected"


def test_geojson(read, write):
    result = read(GEOJSON, "map.json")
    assert (result.names, result.capacities) == (["1", "2", "far"], ["9007199254740993.5", "0.1"])
    assert (result.columns["id"], result.terminals) == (["7", None], {"far": ("far",)})
    assert "neither lines nor points, and not read: 1" in result.notes
    placed = read("from,to,capacity\nnear,far,1\n", nodes=write(GEOJSON, "places.geojson"))
    assert (placed.nodes["x"]["far"], placed.nodes["y"]["far"]) == ("8.25", "47.5")


def test_a_networkx_edge_list(read):
    result = read(EDGE_LIST, "list.txt")
    assert (result.names, result.capacities) == (["p", "(0, 1)", "q"], ["2.5", "Infinity"])
    assert result.columns == {"owner": ["A, B {and} C", None], "via": [None, "[1, 2]"]}
    assert read("New York,q,{'weight': 3, 'a': 1}\n").edges == [("New York", "q", 3)]


def test_gml_edges_with_directions_of_their_own(read):
    result = read(GML.replace("weight 0.1", "weight 0.1 directed 0"), "g.gml")
    assert (result.kind, result.sides) == ("mixed", ["", "out,in"])
    assert "not used" not in result.notes.lower()


RING = "".join(f"L\t{a}\t+\t{b}\t+\t0M\tRC:i:8\n" for a, b in ("xy", "yz", "zx"))


@pytest.mark.parametrize(
    ("lines", "capacities", "note"),
    [
        ("P\tc\tx+,y+,z+\t*\tTP:Z:circular\n", "111", ""),
        ("P\tc\tz-,y-,x-\t*\tTP:Z:circular\nP\td\tx+,y+,z+\t*\tTP:Z:linear\n", "221", ""),
        ("P\tc\tx+,y+\t*\tTP:Z:circular\n", "100", "that no line joins"),
        ("P\te\t\t\nP\tf\t*\t*\nW\ts\t0\tc\t0\t0\t*\nP\tg\ty+,z+\t*\n", "010", "left out: 3"),
        ("J\ty\t+\tz\t+\t120\nP\ts\tx+,y+;z+\t*\n", "1001", "Jumps (J lines)"),
        ("J\tx\t-\tw\t+\t*\tSC:i:1\nP\ts\tw-;x+,y+\t.,0M\n", "1001", "Jumps (J lines)"),
    ],
)
def test_gfa_paths(read, lines, capacities, note):
    result = read(f"H\tVN:Z:1.2\n{RING}{lines}", "g.gfa")
    assert result.capacities == list(capacities)
    assert note in result.notes


def test_a_gfa_path_with_no_link_matters_only_if_paths_give_the_capacity(read, refusal):
    text = f"{RING}P\tcontig\tx+,z+\t*\n"
    assert "or pass --capacity" in refusal(text, "g.gfa")
    assert read(text, "g.gfa", capacity="RC").capacities == ["8", "8", "8"]
    assert "with a column ('RC') or one number" in refusal(RING, "g.gfa")


@pytest.mark.parametrize(
    "more",
    [
        "\n\n",
        ",directed\n,1\n,1",
        ",directed\n,1\n,0",
        ",source_side,target_side\n,in,in\n,out,in",
        ",reverse_capacity\n,4\n,-1",
    ],
)
def test_our_own_geojson_reads_back(read, write, tmp_path, more):
    rows = zip(("source,target,capacity", "p,m,1.5", "q,m,inf"), more.split("\n"), strict=True)
    places = write("node,x,y\np,1,2\nm,3,4\n", "places.csv")
    before = read("\n".join(map("".join, rows)), nodes=places)
    skewflow.export(before.network, tmp_path / "map.geojson")
    after = read(tmp_path / "map.geojson")
    assert (after.kind, after.edges, after.sides) == (before.kind, before.edges, before.sides)
    assert after.nodes["x"] == before.nodes["x"]
