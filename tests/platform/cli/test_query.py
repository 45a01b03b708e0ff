"""`skewflow query`: read-only, with parameters that keep names as they are."""

import pytest

from skewflow.cli.commands.query import parse_parameters
from tests.support.stores import star


@pytest.mark.parametrize(
    ("cypher", "text", "value"),
    [
        ("MATCH (r:Run {id: $x})", "12", 12),
        ("WHERE p.amount > $x", "0.50", 0.5),
        ("RETURN $x", "007", "007"),
        ("RETURN $x", "1e5", "1e5"),
        ("RETURN $x", "NaN", "NaN"),
        ("RETURN $x", "a=b", "a=b"),
        ("RETURN $x", "[a", "[a"),
        ("RETURN $x", '"12"', "12"),
        ("RETURN $x", "true", True),
        ("RETURN $x", '[1, "a"]', [1, "a"]),
        ("MATCH (n {name: $xy}) LIMIT $x", "3", 3),
        ("MATCH (n {name: $x})", "12", "12"),
        ("WHERE $x = n.name", "1.50", "1.50"),
        ("WHERE n.name IN $x", "[1, 2.0]", ["1", "2.0"]),
        ("WHERE $x IN p.nodes", "null", "null"),
        ("WHERE $x IN p.edges", "4", 4),
        ("WHERE p.nodes[-1] = $x", "4", "4"),
    ],
)
def test_parameters(cypher, text, value):
    assert repr(parse_parameters([f"x={text}"], cypher)) == repr({"x": value})


def test_rows_keep_their_types(workspace, command):
    cypher = "UNWIND [9007199254740993, null, 0.5] AS n RETURN n, $s AS s, date('2020-01-02') AS d"
    rows = command("query", cypher, "--param", "s=' OR 1=1", "--json").json
    assert [row["n"] for row in rows] == [9007199254740993, None, 0.5]
    assert (rows[0]["s"], rows[0]["d"]) == ("' OR 1=1", "2020-01-02")
    assert command("query", "UNWIND [] AS n RETURN n", "--json").json == []
    assert command("query", "profile RETURN 1 AS one;").out.split() == ["one", "1"]


def test_nodes_and_paths_come_as_properties(workspace, tmp_path):
    version = workspace.ingest(star(tmp_path))
    cypher = "MATCH p = (:NetworkNode {version_id: $id, name: 'a'})-[:EDGE]->() RETURN p"
    [[a, edge, v]] = workspace.query(cypher, id=version.id)["p"]
    assert (a["name"], edge["capacity"], v["name"]) == ("a", 2, "v")


@pytest.mark.parametrize(
    ("cypher", "message"),
    [
        ("CREATE (:Scribble)", "read-only"),
        ("PROFILE CREATE (:Scribble)", "read-only"),
        ("CALL { CREATE (:Scribble) } IN TRANSACTIONS", "read-only"),
        ("CALL db.createLabel('Scribble')", "read-only"),
        ("CREATE INDEX FOR (n:Scribble) ON n.x", "read-only"),
        ("CREATE USER scribble SET PASSWORD 'scribble'", "read-only"),
        ("LOAD CSV FROM 'file:///none.csv' AS row RETURN row", "LOAD CSV"),
        ("MATCH (n RETURN n", "line 1, column 10"),
        ("RETURN $x", "--param x=VALUE"),
        ("UNWIND [0] AS n RETURN 1 / n", "by zero"),
        (" ", "empty"),
    ],
)
def test_a_query_that_writes_or_is_wrong_gets_one_message(workspace, command, cypher, message):
    done = command("query", cypher)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert workspace.query("MATCH (n:Scribble) RETURN n").empty
