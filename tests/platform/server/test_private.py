"""The private server's whole life, in one test because each start takes seconds."""

import json
import subprocess
import sys
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from types import SimpleNamespace

import psutil
import pytest

from skewflow.errors import SkewflowError
from skewflow.server import jars
from skewflow.server.private import PrivateServer
from skewflow.workspace import Workspace
from tests.support.stores import star

TOTAL = "MATCH (:Run)-[:HAS_PATH]->(p:Path) RETURN sum(p.amount) AS total"


@pytest.fixture
def server(tmp_path, monkeypatch):
    home = tmp_path / "a home é"
    monkeypatch.setenv("SKEWFLOW_HOME", str(home))
    server = PrivateServer(home)
    yield server
    if process := server.process():
        process.kill()


@pytest.mark.slow
def test_two_commands_share_a_server_that_outlives_a_kill_and_a_full_disk(
    server, command, tmp_path
):
    file = star(tmp_path)
    assert command("runs", "--json").json == command("networks", "--json").json == []
    assert command("db", "status", "--json").json["running"] is False
    assert not server.folder.exists()

    (server.folder / "data/databases/system").mkdir(parents=True)
    (server.folder / "data/databases/system/neostore").write_text("cut short in the first start")
    (server.folder / "being-made").touch()
    call = [sys.executable, "-m", "skewflow", "run", file, "--terminals", "a,b,c", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    both = [subprocess.Popen(call, **pipes) for _ in range(2)]
    outs, errs = zip(*(child.communicate() for child in both), strict=True)
    assert [child.returncode for child in both] == [0, 0], errs
    assert sorted((run["run"], run["version"]) for run in map(json.loads, outs)) == [(1, 1), (2, 1)]
    assert "".join(errs).count("Starting Neo4j") == 1

    process, password = server.process(), server.password_file.read_text()
    assert command("db", "status", "--json").json["pid"] == process.pid
    assert server.password_file.stat().st_mode & 0o077 == 0
    logs = [log.read_text() for log in server.folder.rglob("*.log")]
    assert password not in str([process.cmdline(), process.environ(), logs, outs, errs])
    listening = [s.laddr.ip for s in process.net_connections() if s.status == "LISTEN"]
    assert [address.removeprefix("::ffff:") for address in listening] == ["127.0.0.1"]

    with Workspace() as workspace:
        assert len(workspace.query("MATCH (n:NetworkNode) RETURN n")) == 4
        process.kill()
        assert workspace.query(TOTAL)["total"].tolist() == [6]
    assert server.process().pid != process.pid

    # Neo4j stops its database at a write that fails, though the process stays up.
    server.process().rlimit(psutil.RLIMIT_FSIZE, (1, 1))
    status, _, said = command("ingest", file, "--name", "other")
    assert (status, said.count("\n"), "disk has room" in said) == (1, 1, True)
    status, _, said = command("verify", "2")
    assert (status, "Restarting Neo4j" in said) == (0, True)

    assert "has stopped" in command("db", "stop").out
    assert server.process() is None
    assert "not running" in command("db", "stop").out


@pytest.mark.slow
def test_a_jar_with_the_wrong_checksum_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.setattr("pooch.core.time", SimpleNamespace(sleep=lambda _: None))  # between tries
    (tmp_path / "mirror/g/a/1").mkdir(parents=True)
    (tmp_path / "mirror/g/a/1/a.jar").write_text("not the jar")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "mirror")
    with HTTPServer(("127.0.0.1", 0), handler) as mirror:
        threading.Thread(target=mirror.serve_forever, daemon=True).start()
        monkeypatch.setenv("SKEWFLOW_MAVEN_URL", f"http://a:secret@127.0.0.1:{mirror.server_port}")
        with pytest.raises(SkewflowError, match="checksum") as raised:
            jars._download({"g/a/1/a.jar": "0" * 64}, tmp_path / "cache")
        mirror.shutdown()
    assert "secret" not in str(raised.value)
    assert list((tmp_path / "cache").iterdir()) == []


@pytest.mark.slow
def test_jars_are_found_in_the_home_if_the_cache_cannot_be_written(tmp_path, monkeypatch):
    fetched = jars.fetch_jars(tmp_path / "unused")
    (tmp_path / "cache").touch()  # A file in a folder's place stops even root from writing.
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (tmp_path / fetched.name).symlink_to(fetched)
    assert jars.fetch_jars(tmp_path) == tmp_path / fetched.name
