"""Frames, graphs, Arrow tables, options, and networks that are in memory already."""

import json
from dataclasses import asdict
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, strategies as st

from skewflow.errors import InputError, called_from_shell
from skewflow.formats.loading import stream_tables
from skewflow.formats.options import ReadOptions
from skewflow.network import numbering
from skewflow.network.collect import collect, stream_of


def frame(capacity=(1, 2), **columns):
    return pd.DataFrame({"source": [1, 2], "target": [2, 3], "capacity": capacity} | columns)


@pytest.mark.parametrize(
    ("column", "capacities"),
    [
        ([0.1, 1e-7], ["0.1", "0.0000001"]),
        (np.array([0.1, np.inf], np.float32), ["0.1", "Infinity"]),
        (pd.array([2**53 + 1, None], "Int64"), [str(2**53 + 1), "9"]),
        ([Decimal("1.125"), Fraction(1, 8)], ["1.125", "0.125"]),
        (pd.Categorical(["1,5", None]), ["1.5", "9"]),
        (["2", 0.5], ["2", "0.5"]),
    ],
)
def test_a_frames_numbers_are_exact(read, column, capacities):
    assert read(frame(column), default_capacity=9).capacities == capacities


def test_a_frame_keeps_its_own_nodes(read):
    result = read(frame(source=[(0, 1), "007"], target=[7.0, 2.5], when=pd.Timestamp(2031, 5, 1)))
    assert result.names == ["(0, 1)", "7", "007", "2.5"]
    assert result.network.objects == {"(0, 1)": (0, 1), "7": 7, "2.5": 2.5}
    assert result.columns["when"][0].startswith("2031-05-01")


def test_frames_of_other_shapes(read):
    edges = read(frame()).edges
    assert read(frame().set_index(["source", "target"])).edges == edges
    assert read(pd.DataFrame([(1, 2, 1), (2, 3, 2)])).edges == edges
    assert read(pd.DataFrame([(1, 2, 1), (2, 3, 2)]), source=1, target=0).names == ["2", "1", "3"]
    assert read(pd.concat([frame(), frame()]).astype("str").iloc[1:3]).edges == edges[::-1]


@pytest.mark.parametrize("index", [[], ["node"]])
def test_a_frame_of_nodes(read, index):
    nodes = pd.DataFrame({"node": [1, 3, 4], "terminal": [True, True, False]})
    result = read(frame(), nodes=nodes.set_index(index) if index else nodes)
    assert result.terminals == {"1": ("1",), "3": ("3",)}
    assert result.network.objects["4"] == 4


def test_a_bad_frame(refusal):
    assert "row y: capacity is blank" in refusal(frame([1, np.nan]).set_axis(["x", "y"]))
    assert "row 1: target is blank" in refusal(frame(target=[2, None]))
    assert "'1/3' is not a number" in refusal(frame([1, Fraction(1, 3)]))
    assert "too large" in refusal(frame([0.5, 1e19]))
    assert "no edges" in refusal(frame().iloc[:0])
    assert "empty" in refusal(pd.DataFrame())
    assert "The network is a list" in refusal([(1, 2, 3)])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_graphs(read, kind):
    graph = kind()
    graph.add_edge((0, 0), 1, capacity=0.1, weight=5, source="survey")
    graph.add_edge(1, "b", capacity=2)
    graph.add_edge(1, "b", capacity=3)
    graph.add_node("alone", pos=(1.5, 2), label="Alone")
    result = read(graph)
    assert result.kind == ("directed" if graph.is_directed() else "undirected")
    objects = result.network.objects
    found = [(objects[u], objects[v], float(capacity)) for u, v, capacity in result.edges]
    assert found == list(graph.edges(data="capacity"))
    assert (result.nodes["x"]["alone"], result.nodes["label"]["alone"]) == ("1.5", "Alone")
    assert result.columns["original_source"][0] == "survey"


def test_a_bidirected_graph(read, refusal):
    edge = ("a", "b", {"capacity": 1, "source_side": "in", "target_side": "in"})
    assert read(nx.MultiDiGraph([edge])).sides == ["in,in"]
    assert "Use a DiGraph" in refusal(nx.Graph([edge]))


def test_a_bad_graph(read, refusal):
    assert "both named '1'" in refusal(nx.Graph([(1, "1")]), capacity=1)
    assert "--capacity" in refusal(nx.path_graph(3))
    assert read(nx.path_graph(3), default_capacity=2).capacities == ["2", "2"]
    assert "edge (2, 3): capacity is blank" in refusal(nx.Graph([(1, 2, {"capacity": 1}), (2, 3)]))
    assert "no edges" in refusal(nx.empty_graph(2))


def test_arrow_tables():
    first = pa.table({"source": ["a"], "target": ["b"], "capacity": [0.5]})
    second = pa.record_batch({"capacity": ["7"], "source": ["b"], "target": ["c"]})
    network = collect(stream_tables("query", [first, second], ReadOptions(kind="directed")))
    assert (network.kind, network.capacity.tolist(), network.decimals) == ("directed", [5, 70], 1)
    with pytest.raises(InputError, match="query: there are no edges"):
        stream_tables("query", [], ReadOptions())


def test_a_network_streams_back_to_itself(read):
    nodes = pd.DataFrame({"node": [9, 1], "label": ["far", None], "terminal": ["t", "u"]})
    before = read(frame([1.5, np.inf], km=[None, 3]), nodes=nodes, kind="directed")
    after = read(collect(stream_of(before.network)))
    assert vars(after) | {"network": None} == vars(before) | {"network": None}


def test_options_are_plain_data():
    options = ReadOptions(capacity=0.1, default_capacity=Decimal(2), nodes=Path("n.csv"), source=1)
    assert ReadOptions(**json.loads(json.dumps(asdict(options)))) == options
    assert options.to_json()["capacity"] == "0.1"
    assert ReadOptions(nodes=frame()).to_json()["nodes"] == "a frame of 2 rows"


@pytest.mark.parametrize(
    "wrong",
    [{"kind": "x"}, {"decimals": -1}, {"separator": "ab"}, {"encoding": "hex"}, {"encoding": "?"}],
)
def test_wrong_options_name_their_flag(wrong):
    with called_from_shell(), pytest.raises(InputError, match=f"--{next(iter(wrong))}"):
        ReadOptions(**wrong)


def numbered(batches):
    numbers = numbering.Numbering()
    for batch in batches:
        numbers.add(*(pa.array(["pad", *column])[1:] for column in zip(*batch, strict=True)))
    names, found = numbers.finish()
    listed = [name for batch in batches for pair in batch for name in pair]
    assert names.to_pylist() == list(dict.fromkeys(listed))
    return names.take(found).to_pylist() == listed


NAME = st.builds(
    str.__add__, st.sampled_from(["", "a" * 7, "a" * 15, "é" * 15]), st.text("ab\0", min_size=1)
)


@given(st.lists(st.lists(st.tuples(NAME, NAME), min_size=1, max_size=4), min_size=1, max_size=3))
def test_names_are_numbered_as_they_first_appear(batches):
    assert numbered(batches)


def test_names_that_share_a_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(numbering, "_MIXER", np.uint64(0))
    assert numbered([[("station 1", "station 2")]])
