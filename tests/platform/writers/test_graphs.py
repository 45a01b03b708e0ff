import json
from collections import Counter
from decimal import Decimal

import networkx as nx
import pandas as pd
import pytest

import skewflow
from skewflow import InputError
from skewflow.writers import columns
from skewflow.writers.exporting import export
from skewflow.writers.networkx_graph import to_networkx
from tests.support.solutions import AWKWARD, awkward_star, backbone, solved

WALKS = [">a<v>b", "<c>v<a", ">b>w>w<c"]
GENOME = "\n".join(
    [
        *(f"S\t{name}\tACG" for name in "abcvw"),
        *(
            f"L\t{a}\t{s}\t{b}\t{t}\t0M"
            for a, s, b, t in ("a+v-", "b-v+", "c-v+", "b+w+", "w+w+", "c+w-")
        ),
        *(f"W\tsample\t0\tchr{k}\t*\t*\t{walk}" for k, walk in enumerate(WALKS)),
    ]
)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_gives_back_the_callers_own_nodes(kind):
    start, middle, end = (0, 0), frozenset({1}), 7
    graph = kind()
    graph.add_edges_from([(start, middle), (middle, end)], capacity=Decimal("0.1"), load="own")
    graph.add_node("alone", colour="red")
    result = to_networkx(skewflow.solve(graph, [start, end]))
    assert list(result) == [start, middle, end, "alone"]
    assert result.is_directed() == graph.is_directed()
    assert (result.nodes[end]["terminal"], result.nodes["alone"]) == (end, {"colour": "red"})
    edge = result.edges[middle, end, 1]
    assert (edge["load"], edge["saturated"], edge["input_load"]) == (Decimal("0.1"), True, "own")
    assert skewflow.solve(result, [start, end]).value == result.graph["value"] == Decimal("0.1")


def test_networkx_keeps_sides(tmp_path):
    (tmp_path / "in.gfa").write_text(GENOME)
    solution = skewflow.solve(tmp_path / "in.gfa")
    graph = to_networkx(solution.network)
    assert [graph.edges["a", "v", 0][f"{end}_side"] for end in ("source", "target")] == ["out"] * 2
    assert skewflow.solve(graph).value == solution.value == 3


def test_graphml_opens_in_networkx_and_reads_back(tmp_path):
    solution = backbone()
    export(solution, path := tmp_path / "out.graphml")
    graph = nx.read_graphml(path)
    for edge in solution.loads().itertuples():
        data = graph.edges[edge.source, edge.target]
        assert (data["load"], data["capacity"], data["saturated"]) == (
            edge.load,
            edge.capacity,
            edge.saturated,
        )
    assert graph.nodes["London"] == {"terminal": "London", "cut": "London", "x": -0.13, "y": 51.51}
    assert skewflow.solve(path).value == 1500


def test_graphml_keeps_names_amounts_and_directions(tmp_path):
    export(awkward_star(), path := tmp_path / "out.graphml")
    assert set(nx.read_graphml(path)) == {*AWKWARD, "=hub"}
    export(solved([("a", "b", "1234567890.12345678")], ["a", "b"], kind="directed"), path)
    again = skewflow.solve(path)
    assert (again.value, again.network.kind) == (Decimal("1234567890.12345678"), "directed")
    with pytest.raises(InputError, match="control character"):
        export(solved([("a", "b\x01c", 1)], ["a", "b\x01c"]), path)


def test_geojson_has_a_line_an_edge_and_a_point_a_node(tmp_path, monkeypatch):
    monkeypatch.setattr(columns, "BATCH_ROWS", 5)
    path = tmp_path / "out.geojson"
    assert export(backbone(), path) == []
    features = json.loads(path.read_text())["features"]
    assert Counter(f["geometry"]["type"] for f in features) == {"LineString": 36, "Point": 21}
    last = features[35]
    assert last["geometry"]["coordinates"] == [[9.19, 45.46], [12.5, 41.9]]
    assert [last["properties"][k] for k in ("target", "load", "in_cut")] == ["Rome", 500, True]


def test_geojson_says_what_is_wrong_with_coordinates(tmp_path):
    path, rows = tmp_path / "out.geojson", [("a", "b", 1)]
    with pytest.raises(InputError, match="no node has coordinates"):
        export(solved(rows, ["a", "b"]), path)
    nodes = pd.DataFrame({"node": ["a", "b"], "x": ["690309", "far"], "y": ["1976022", "1"]})
    missing, projected = export(solved(rows, ["a", "b"], nodes=nodes), path)
    assert "without coordinates (1)" in missing
    assert "not longitudes" in projected
    shapes = [feature["geometry"] for feature in json.loads(path.read_text())["features"]]
    assert shapes == [None, {"type": "Point", "coordinates": [690309, 1976022]}, None]


def test_gfa_walks_follow_the_links(tmp_path):
    (tmp_path / "in.gfa").write_text(GENOME)
    solution = skewflow.solve(tmp_path / "in.gfa")
    export(solution, path := tmp_path / "out.gfa")
    lines = [line.split("\t") for line in path.read_text().splitlines()]
    assert ["S", "a", "*", "LN:i:3"] in lines
    assert [line for line in lines if line[0] == "L"] == [
        line.split("\t") for line in GENOME.splitlines() if line[0] == "L"
    ]
    walks = [line for line in lines if line[0] == "W"]
    assert [list(walk[6][1::2]) for walk in walks] == list(solution.paths()["nodes"])
    assert sum(Decimal(walk[7].removeprefix("am:f:")) for walk in walks) == 3
    assert skewflow.solve(path).value == 3  # The reader refuses a step that no link allows.


def test_gfa_refuses_what_it_cannot_say(tmp_path):
    with pytest.raises(InputError, match="needs a side"):
        export(backbone(), tmp_path / "out.gfa")
    with pytest.raises(InputError, match="'b>c' cannot name a segment"):
        export(solved([("a", "b>c", 1)], ["a", "b>c"], kind="directed"), tmp_path / "out.gfa")
    assert not list(tmp_path.iterdir())
