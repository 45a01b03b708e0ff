"""The fixture `skewflow_workspace`, for your own tests. pytest finds it once skewflow is installed.

pytest loads this module on every run, so it imports the rest of skewflow only inside the fixtures.
"""

import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from skewflow.settings import Neo4jAddress
    from skewflow.workspace import Workspace

_IMAGE = "neo4j:5.26-community"
_FOLDER = pytest.StashKey[Path]()


def pytest_configure(config: pytest.Config) -> None:
    """Name the folder of this test run's server. xdist's workers are given their controller's."""
    given = getattr(config, "workerinput", {}).get("skewflow_folder")
    own = Path(tempfile.gettempdir(), f"skewflow-pytest-{secrets.token_hex(8)}")
    config.stash[_FOLDER] = Path(given) if given else own.resolve()


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node: Any) -> None:
    node.workerinput["skewflow_folder"] = str(node.config.stash[_FOLDER])


def pytest_unconfigure(config: pytest.Config) -> None:
    folder = config.stash.get(_FOLDER, None)
    if folder and folder.exists() and not hasattr(config, "workerinput"):
        from skewflow.server.private import PrivateServer

        PrivateServer(folder).stop(patience=0)  # Its data is thrown away.
        shutil.rmtree(folder, ignore_errors=True)


def docker_answers() -> bool:
    """Whether testcontainers is installed, and has a Docker engine to use."""
    try:
        import docker
        import testcontainers.community.neo4j  # noqa: F401
    except ImportError:
        return False
    try:
        with closing(docker.from_env(timeout=5)) as client:
            return bool(client.ping())
    except (docker.errors.DockerException, OSError):
        return False


@pytest.fixture(scope="session")
def skewflow_neo4j(pytestconfig: pytest.Config) -> "Iterator[Neo4jAddress]":
    """The `uri`, `user` and `password` of a Neo4j that is there for these tests alone."""
    from skewflow.server.private import PrivateServer
    from skewflow.settings import Neo4jAddress

    if not docker_answers():
        yield PrivateServer(pytestconfig.stash[_FOLDER]).start()
        return
    from testcontainers.community.neo4j import Neo4jContainer

    password = secrets.token_hex(12)
    with Neo4jContainer(_IMAGE, username="neo4j", password=password) as container:
        yield Neo4jAddress(container.get_connection_url(), "neo4j", password)


@pytest.fixture
def skewflow_home(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The home of one test's workspace."""
    return tmp_path_factory.mktemp("skewflow")


@pytest.fixture
def skewflow_catalogue_url() -> str | None:
    """None, for SQLite. Override it with the URL of an empty database, to test on PostgreSQL."""
    return None


@pytest.fixture
def skewflow_workspace(
    skewflow_neo4j: "Neo4jAddress",
    skewflow_home: Path,
    skewflow_catalogue_url: str | None,
    pytestconfig: pytest.Config,
    monkeypatch: pytest.MonkeyPatch,
) -> "Iterator[Workspace]":
    """A `Workspace` with empty stores. During the test, the `SKEWFLOW_*` variables name these."""
    from filelock import FileLock

    from skewflow.store.graph import Graph
    from skewflow.workspace import Workspace

    settings = {
        "HOME": str(skewflow_home),
        "NEO4J_URI": skewflow_neo4j.uri,
        "NEO4J_USER": skewflow_neo4j.user,
        "NEO4J_PASSWORD": skewflow_neo4j.password,
        "NEO4J_DATABASE": skewflow_neo4j.database,
        "CATALOGUE_URL": skewflow_catalogue_url,
        "NOTIFY": None,
    }
    for name, value in settings.items():
        monkeypatch.setenv(f"SKEWFLOW_{name}", value or "")
    # Neo4j Community has one database, so the processes that share a server take turns.
    port = skewflow_neo4j.uri.rpartition(":")[2]
    with FileLock(pytestconfig.stash[_FOLDER] / f"turn-{port}.lock"):
        with closing(Graph(skewflow_neo4j)) as graph:
            _empty(graph)
        with Workspace() as workspace:
            yield workspace


def _empty(graph: Any) -> None:
    """Delete all that an earlier test left, its own nodes and constraints too. Ids start again."""
    theirs = "YIELD name, type WHERE type <> 'LOOKUP' AND NOT name STARTS WITH 'skewflow_'"
    for sort, listing in (("CONSTRAINT", "CONSTRAINTS"), ("INDEX", "INDEXES")):
        for name, _ in graph.rows(f"SHOW {listing} {theirs}"):
            graph.rows(f"DROP {sort} $name", name=name)
    for everything in ("()-[x]->()", "(x) WHERE NOT x:SkewflowStore"):
        while graph.rows(f"MATCH {everything} WITH x LIMIT 10000 DELETE x RETURN count(*)")[0][0]:
            pass
    graph.rows("MATCH (s:SkewflowStore) SET s.last_run = 0, s.last_version = 0")
