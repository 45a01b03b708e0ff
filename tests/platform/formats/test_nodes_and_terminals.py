from pathlib import Path

import pytest

from skewflow.errors import InputError
from skewflow.formats.nodes.terminals import read_terminals

LINKS = "source,target,capacity\na,b,1\nb,c,1\n"
EXAMPLES = Path(__file__).parents[3] / "examples"


def test_the_example(read):
    result = read(EXAMPLES / "backbone.csv", nodes=EXAMPLES / "cities.csv")
    assert result.terminals["London"] == ("London",)
    assert None not in result.nodes["x"].values()


def test_a_name_is_composed_however_it_was_typed(read):
    result = read("source,target,capacity\n\u00c5s,e,1\n\u0301x,A\u030as,1\n")
    assert result.names == ["\u00c5s", "e", "\u0301x"]


def test_a_node_table(read, write):
    nodes = write("Cities\nID;Name;Lat;Lon;Size\nc;Cee;52,375;4,9;007\nz;;1;2;\n", "nodes.csv")
    result = read(LINKS, nodes=nodes)
    assert result.names == ["a", "b", "c", "z"]
    cells = {key: column["c"] for key, column in result.nodes.items()}
    assert cells == {"label": "Cee", "x": "4.9", "y": "52.375", "Size": "007"}


@pytest.mark.parametrize(
    ("marks", "terminals"),
    [
        (("yes", "no", "TRUE"), {"a": ("a",), "c": ("c",)}),
        (("1", "1", "0"), {"a": ("a",), "b": ("b",)}),
        (("west", "west", "yes"), {"west": ("a", "b"), "c": ("c",)}),
        (("1", "1", "2"), {"1": ("a", "b"), "2": ("c",)}),
        (("NO", "", "SE"), {"NO": ("a",), "SE": ("c",)}),
    ],
)
def test_the_terminal_column(read, write, marks, terminals):
    rows = "".join(f"{node},{mark}\n" for node, mark in zip("abc", marks, strict=True))
    assert read(LINKS, nodes=write("node,terminal\n" + rows, "nodes.csv")).terminals == terminals


def test_a_node_table_adds_to_the_formats_own(read, write):
    graph = 'graph [ node [ id 1 label "A" x 3 y 4 ] node [ id 2 ] edge [ source 1 target 2 ] ]'
    result = read(graph, "g.gml", capacity=1, nodes=write("node,label\n1,B\n", "nodes.csv"))
    assert (result.nodes["label"]["1"], result.nodes["x"]["1"]) == ("B", "3")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,x,y\na,1,2\n a,3,4\n", "line 3: the node 'a' is listed twice"),
        ("a,1,2\n", "not recognised as the header"),
        ("node,terminal\na,yes\nb,a\n", "both a terminal node and a group"),
    ],
)
def test_a_bad_node_table(refusal, write, text, message):
    assert message in refusal(LINKS, nodes=write(text, "nodes.csv"))


@pytest.mark.parametrize(
    ("content", "terminals"),
    [
        ("007\nNew York\n\n# a remark\nNA\n", ["007", "New York", "NA"]),
        ("a, b, c\n", ["a", "b", "c"]),
        ("a,b", ["a", "b"]),
        ('"Portland, OR"\nb\n', ["Portland, OR", "b"]),
        ("\ufeffTerminal\r\nä\r\nb\r\n".encode("utf-16-le"), ["ä", "b"]),
        ("a,west\nb,west\nc,east\n", {"west": ["a", "b"], "east": ["c"]}),
        ("a,west\nb,west\nc\n", {"west": ["a", "b"], "c": ["c"]}),
        ("node,terminal\na,0\nb,1\nc,1\nd,\n", {"0": ["a"], "1": ["b", "c"]}),
        ("region;node\nwest;a\neast;c\n", {"west": ["a"], "east": ["c"]}),
        ("name,x,y,terminal\na,1,2,yes\nb,1,2,\nc,1,2,1\n", {"a": ["a"], "c": ["c"]}),
    ],
)
def test_terminals_file(write, content, terminals):
    assert read_terminals(write(content, "terminals.txt")) == terminals


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("node,terminal\n", "no terminals"),
        ("a,west\nb,east\na,east\n", "line 3: the node 'a' is in the terminals 'west' and 'east'"),
        ("a,b,c\nd,e,f\n", "not clear which columns"),
    ],
)
def test_a_bad_terminals_file(write, text, message):
    with pytest.raises(InputError, match=message):
        read_terminals(write(text, "terminals.txt"))


@pytest.mark.parametrize(
    "nodes", ["name\nNew York\nOslo\n", 'name,note\nOslo,"name\tx"\nBodø,"\t"\n']
)
def test_spaces_in_one_column_and_tabs_in_quotes_separate_nothing(read, write, nodes):
    network = read("source,target,capacity\nNew York,Oslo,1\n", nodes=write(nodes, "places.csv"))
    assert set(network.names) - {"Bodø"} == {"New York", "Oslo"}
