"""The catalogue on both databases: migrations, and telling a live attempt from a dead one."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from skewflow.catalogue import attempts, tables
from skewflow.catalogue.database import Catalogue, now
from skewflow.catalogue.provenance import this_process
from skewflow.catalogue.versions import current_versions, list_versions, publish_version
from skewflow.errors import SkewflowError

pytestmark = pytest.mark.parametrize("catalogue_url", ["sqlite", "postgresql"], indirect=True)


@pytest.fixture
def catalogue(catalogue_url, home):
    with closing(Catalogue(catalogue_url, home)) as opened:
        yield opened


def version_attempt(catalogue, id=1, content="x"):
    values = {"kind": "directed", "node_count": 2, "edge_count": 1, "source": {"origin": "\0é"}}
    return attempts.attempt(catalogue, "version", id, network="n", content_hash=content, **values)


def row(catalogue):
    with catalogue.connected() as connection:
        return connection.execute(tables.versions.select()).one()


def change(catalogue, current, silent=timedelta(0), **owner):
    with catalogue.writing() as connection:
        beat = now(connection) - silent
        current.update(connection, heartbeat_at=beat, owner=this_process() | owner)


def test_migrations_make_the_declared_tables(catalogue):
    with catalogue.connected() as connection:
        context = MigrationContext.configure(
            connection, opts={"version_table": "skewflow_revision"}
        )
        assert compare_metadata(context, tables.metadata) == []


@pytest.mark.slow
def test_first_use_by_several_processes_at_once(catalogue_url, home):
    script = (
        "import sys, pathlib, alembic.command; from skewflow.catalogue.database import Catalogue;"
        "print(flush=True); Catalogue(input() or None, pathlib.Path(sys.argv[1]))"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    children = [subprocess.Popen([sys.executable, "-c", script, home], **pipes) for _ in range(3)]
    for child in children:
        child.stdout.readline()
    for child in children:
        print(catalogue_url or "", file=child.stdin, flush=True)
    for child in children:
        child.communicate()
    assert [child.returncode for child in children] == [0, 0, 0]


def test_a_newer_catalogue_is_refused_untouched(catalogue, catalogue_url, home):
    with catalogue.writing() as connection:
        connection.exec_driver_sql("UPDATE skewflow_revision SET version_num = '9999'")
        connection.exec_driver_sql("DROP TABLE skewflow_networks")
    with pytest.raises(SkewflowError, match="newer skewflow"):
        Catalogue(catalogue_url, home)
    with catalogue.connected() as connection:
        assert connection.scalar(sa.text("SELECT version_num FROM skewflow_revision")) == "9999"
        assert not sa.inspect(connection).has_table("skewflow_networks")


def test_publishing_at_once_numbers_each_content_once(catalogue):
    def publish(id):
        with version_attempt(catalogue, id, content=str(id % 4)) as current:
            return publish_version(catalogue, current, lost=[])

    with ThreadPoolExecutor(8) as pool:
        published = list(pool.map(publish, range(8)))
    assert published[:4] == published[4:]
    assert [version.number for version in list_versions(catalogue)] == [1, 2, 3, 4]
    assert len(current_versions(catalogue)) == 1
    assert published[0].source == {"origin": "\0é"}


@pytest.mark.parametrize(
    ("error", "reason"), [(KeyboardInterrupt(), "It was stopped."), (OSError("\0a"), "OSError: a")]
)
def test_an_error_fails_the_attempt_with_its_reason(catalogue, error, reason):
    with pytest.raises(type(error)), version_attempt(catalogue):
        raise error
    assert (row(catalogue).state, row(catalogue).error) == ("failed", reason)
    assert list_versions(catalogue) == []


def test_who_counts_as_dead(catalogue):
    long = 2 * attempts.SILENCE
    with version_attempt(catalogue) as current:
        for silent, owner in ((long, {}), (timedelta(0), {"host": "elsewhere", "pid": 2**22 + 1})):
            change(catalogue, current, silent, **owner)
            attempts.fail_abandoned(catalogue)
            assert row(catalogue).state == "running"
        change(catalogue, current, long, host="elsewhere")
        attempts.fail_abandoned(catalogue)
        with pytest.raises(SkewflowError, match="gave it up for dead"):
            publish_version(catalogue, current, lost=[])
    assert row(catalogue).state == "failed"
    assert current_versions(catalogue) == []


def test_the_heart_beats(catalogue, monkeypatch):
    monkeypatch.setattr(attempts, "HEARTBEAT", timedelta(milliseconds=10))
    with version_attempt(catalogue):
        deadline = time.monotonic() + 30
        while row(catalogue).heartbeat_at == row(catalogue).started_at:
            assert time.monotonic() < deadline
            time.sleep(0.01)
