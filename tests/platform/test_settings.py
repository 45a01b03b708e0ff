"""Settings, and that a wrong one gets a message with no password in it."""

import pytest

from skewflow.settings import Neo4jAddress, read_settings
from tests.support.servers import unused_port


def test_arguments_come_before_variables(monkeypatch, tmp_path):
    monkeypatch.setenv("SKEWFLOW_NEO4J_URI", "bolt://127.0.0.1:1")
    monkeypatch.setenv("SKEWFLOW_NEO4J_PASSWORD", "secret")
    settings = read_settings(tmp_path, "127.0.0.1:2", catalogue_url="postgresql://a:secret@b/c")
    assert settings.neo4j == Neo4jAddress("bolt://127.0.0.1:2", "neo4j", "secret")
    assert settings.home == tmp_path
    assert "secret" not in repr(settings)


def test_a_login_in_the_uri_is_taken_out_of_it():
    address = read_settings(neo4j_uri="neo4j+s://ann:p%2Fw@d@127.0.0.1").neo4j
    assert address == Neo4jAddress("neo4j+s://127.0.0.1", "ann", "p/w@d")


@pytest.mark.parametrize(
    ("name", "value", "status"),
    [
        ("CATALOGUE_URL", "postgresql://ann:secret@127.0.0.1:{port}/db", 1),
        ("CATALOGUE_URL", "postgresql://ann@127.0.0.1:{port}/db?password=secret", 1),
        ("CATALOGUE_URL", "postgresql://ann:a@secret@127.0.0.1:{port}/db", 2),
        ("CATALOGUE_URL", "mysql://ann:secret@127.0.0.1:{port}/db", 2),
        ("CATALOGUE_URL", "ann:secret", 2),
        ("NEO4J_URI", "bolt://ann:secret@127.0.0.1:{port}", 1),
        ("NEO4J_URI", "http://ann:secret@127.0.0.1:{port}", 2),
        ("HOME", f"{__file__}/a folder in a file", 1),
        ("NEO4J_HEAP", "lots", 2),
        ("JAVA", "no-such-java", 2),
    ],
)
def test_a_wrong_setting_is_named(command, home, monkeypatch, name, value, status):
    monkeypatch.setenv(f"SKEWFLOW_{name}", value.format(port=unused_port()))
    done = command("db", "start")
    assert (done.status, done.out) == (status, "")
    assert f"SKEWFLOW_{name}" in done.err
    assert "secret" not in done.err


def test_a_wrong_neo4j_password_is_not_repeated(command, home, neo4j_address, monkeypatch):
    monkeypatch.setenv("SKEWFLOW_NEO4J_URI", neo4j_address.uri)
    monkeypatch.setenv("SKEWFLOW_NEO4J_USER", "ann")
    monkeypatch.setenv("SKEWFLOW_NEO4J_PASSWORD", "secret")
    done = command("query", "RETURN 1")
    assert done.status == 1
    assert "refused the login of 'ann'" in done.err
    assert "secret" not in done.err
