"""Versions: what comes back, when a new one is made, and snapshots of the user's own graph."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest

from skewflow.errors import InputError
from skewflow.network.batches import Meaning
from skewflow.network.network import Network
from skewflow.store import parts
from tests.support.stores import star

NAMES = ["007", "7", "NA", "a'b\"c`", "}) DELETE n //", "日本\n語", "é" * 4000, "alone"]


def awkward_network():
    return Network(
        origin="awkward",
        meaning=Meaning("mixed", {"z": ("7", "NA"), "a": ("007",)}, True, ("alone",)),
        names=pa.array(NAMES),
        source=np.array([0, 2, 4, 6, 6], np.int32),
        target=np.array([1, 3, 5, 6, 0], np.int32),
        source_side=np.array([-1, 0, -1, 0, -1], np.int8),
        target_side=np.array([1, 0, 1, 0, 1], np.int8),
        capacity=np.array([150, -1, 0, 2**61 + 1, 200]),
        decimals=2,
        edge_columns={
            "id": pa.array(["1", "2", "3", "4", "5"]),
            "number": pa.array(["10", None, "-3", "0", "1"]),
            "km`: 1}) //": pa.array(["4.90", "1e-05", "2", None, "0.1"]),
            "code": pa.array(["007", "1", None, None, "2"]),
        },
        node_columns={"name": pa.array(["first", *[None] * 6, "last"])},
        notes=("A note.",),
    )


def test_a_version_comes_back_the_same(workspace, monkeypatch):
    monkeypatch.setattr(parts, "BATCH_ROWS", 2)
    monkeypatch.setattr(parts, "BATCH_ITEMS", 40)
    network = awkward_network()
    version = workspace.ingest(network, "it's")
    loaded = workspace.network("it's@1")
    for name, value in vars(replace(network, origin="it's@1")).items():
        found = getattr(loaded, name)
        assert np.array_equal(found, value) if isinstance(value, np.ndarray) else found == value
    assert list(loaded.meaning.terminals) == ["z", "a"]
    assert workspace.ingest(loaded, "it's") == version

    cypher = "MATCH (:NetworkVersion {id: $id})-->()-[e:EDGE]->() RETURN e ORDER BY e.number"
    edges = workspace.query(cypher, id=version.id)["e"]
    assert edges[0] == {
        "number": 0,
        "capacity": 1.5,
        "capacity_units": 150,
        "source_side": "out",
        "target_side": "in",
        "id": "1",
        "code": "007",
        "column_number": 10,
        "km`: 1}) //": 4.9,
        "km`: 1}) //_text": "4.90",
    }
    assert [repr(edges[k]["capacity"]) for k in (1, 4)] == ["inf", "2"]


@pytest.mark.parametrize("catalogue_url", ["sqlite", "postgresql"], indirect=True)
def test_only_new_content_makes_a_version(workspace, command, tmp_path):
    numbers = [
        command("ingest", star(tmp_path, capacities), "--json").json["version"]
        for capacities in ((2, 2, 2), (2, 2, 2), (4, 2, 2), (2, 2, 2))
    ]
    assert numbers == [1, 1, 2, 1]
    listed = command("networks", "--all", "--json").json
    assert [(row["version"], row["current"]) for row in listed] == [(1, True), (2, False)]
    assert "star 1 undirected 4 3" in " ".join(command("networks").out.split())
    assert [workspace.run(name, ["a", "b", "c"]).value for name in ("star", "star@2")] == [3, 4]


@pytest.mark.parametrize(
    ("capacities", "arguments", "message"),
    [
        ((2, 2, "x"), ["ingest"], "line 4"),
        ((2, 2, 2), ["ingest", "--name", "a@1"], "version number"),
        ((2, 2, -1), ["run", "--terminals", "a,b"], "line 4"),
        ((2, 2, 2), ["run", "--terminals", "a,z"], "'z' is not a node"),
        ((2, 2, 2), ["run"], "two terminals"),
        ((2, 2, 2), ["run", "--terminals", "a,b", "--length", "km"], "km"),
        (("inf", "inf", 2), ["run", "--terminals", "a,b"], "unbounded|unlimited"),
    ],
)
def test_bad_input_opens_no_store(command, home, tmp_path, capacities, arguments, message):
    done = command(*arguments, star(tmp_path, capacities))
    assert done.status == 2
    assert any(words in done.err for words in message.split("|"))
    assert not home.exists()


@pytest.fixture
def roads(stores):
    """A user's own graph, with labels that we use too, and a function that describes it."""
    type = "ROAD `1"
    quoted = f"`{type.replace('`', '``')}`"
    stores.graph.rows(
        f"""CREATE (v:Node:Path {{code: 0, town: 'Ely'}})
        WITH v UNWIND [1, 2, 3] AS k
        CREATE (:Node {{code: k, town: 'Ely'}})-[:{quoted} {{lanes: 0.2, source: 'map'}}]->(v)"""
    )
    match = f"MATCH (a)-[e:{quoted}]->(b)"
    describe = f"{match} RETURN a, e, b, labels(b), COUNT {{ (b)--() }} ORDER BY a.code"
    before = repr(stores.graph.rows(describe))
    yield type, match
    assert repr(stores.graph.rows(describe)) == before
    stores.graph.rows(f"{match} DETACH DELETE a, b")


def test_a_snapshot_by_relationship_type(workspace, command, roads):
    call = "ingest", "--from-relationship", roads[0], "--capacity", "lanes", "--name", "roads"
    assert "no 'name'; one has" in command(*call).err
    assert "4 of their nodes have the town 'Ely'" in command(*call, "--node-key", "town").err
    assert [command(*call, "--node-key", "code", "--json").json["version"] for _ in "12"] == [1, 1]
    solution = workspace.run("roads", [1, 2, 3])
    assert str(solution.value) == "0.3"
    assert solution.network.edge_columns["column_source"].to_pylist() == ["map"] * 3


def test_a_snapshot_by_query(workspace, roads):
    rows = "RETURN a.code AS source, b.code AS target, 2 * a.code AS capacity ORDER BY source"
    version = workspace.snapshot("roads", query=f"{roads[1]} {rows}", kind="directed")
    assert workspace.network(version).capacity.tolist() == [2, 4, 6]
    assert version.kind == "directed"
    for query, message in {
        f"{roads[1]} SET e.seen = true {rows}": "read-only",
        f"{roads[1]} WHERE false {rows}": "no edges",
        f"{roads[1]} RETURN a AS source, b AS target, 1 AS capacity": "whole node",
    }.items():
        with pytest.raises(InputError, match=message):
            workspace.snapshot("roads", query=query)
    with pytest.raises(InputError, match="no 'NONE' relationships"):
        workspace.snapshot(relationship="NONE")
