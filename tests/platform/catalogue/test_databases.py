"""Catalogues in databases that were not made for us: old ones, and those of other encodings."""

import re
import sqlite3

import psycopg
import pytest
import sqlalchemy as sa

from skewflow.errors import SkewflowError
from skewflow.workspace import Workspace
from tests.support.stores import erase_everything, star


def database_in(encoding, server_url):
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {encoding} ENCODING {encoding} TEMPLATE template0")
    return f"{server_url.rpartition('/')[0]}/{encoding}"


def test_a_postgresql_made_with_no_locale_keeps_any_name(workspace, postgres_server_url, tmp_path):
    with Workspace(catalogue_url=database_in("sql_ascii", postgres_server_url)) as opened:
        run = opened.run(star(tmp_path, name="Łódź.csv"), ["a", "b", "c"]).run
        assert (run.version.network, run.source["origin"][-8:]) == ("Łódź", "Łódź.csv")
        assert opened.verify()
        erase_everything(opened)


def test_a_name_that_the_encoding_lacks_gets_a_message(workspace, postgres_server_url, tmp_path):
    with Workspace(catalogue_url=database_in("latin1", postgres_server_url)) as opened:
        with pytest.raises(SkewflowError, match="encoding is UTF8"):
            opened.ingest(star(tmp_path), name="Łódź")
        assert opened.ingest(star(tmp_path), name="Köln").network == "Köln"
        erase_everything(opened)


def test_no_statement_needs_a_sqlite_newer_than_3_34(workspace, command, tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3.dbapi2, "sqlite_version_info", (3, 34, 1))  # SQLAlchemy asks it
    statements, file = [], tmp_path / "backup.zip"

    def listen(connection, cursor, statement, *others):
        statements.append(statement)

    sa.event.listen(sa.Engine, "before_cursor_execute", listen)
    try:
        for arguments in (
            ("run", star(tmp_path), "--terminals", "a,b,c"),
            *(("backup", file), ("restore", file, "--replace"), ("delete", "run", "latest")),
        ):
            assert command(*arguments).status == 0
    finally:
        sa.event.remove(sa.Engine, "before_cursor_execute", listen)
    assert any("ALTER TABLE" in statement for statement in statements)
    assert not re.findall("RETURNING|DROP COLUMN|MATERIALIZED|->>|RIGHT JOIN", str(statements))
