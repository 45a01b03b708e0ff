"""What an ingest job and an orchestrator do: parts, deltas, keys, tags and stored networks."""

import hashlib
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from skewflow.runs import ingest, running
from skewflow.workspace import Workspace
from tests.support.schedules import BOTH_CATALOGUES
from tests.support.stores import graph_size, star

AB = ("--terminals", "a,b")


@pytest.fixture
def racing(monkeypatch):
    """Make two calls at once, each in its own workspace. Both get as far as `module.step`."""

    def race(module, step, calls):
        write, together, arrived = getattr(module, step), threading.Barrier(2), []

        def write_together(*arguments):
            write(*arguments)
            arrived.append(None)
            if len(arrived) <= 2:
                together.wait(60)

        def in_a_workspace(call):
            with Workspace() as own:
                return call(own)

        monkeypatch.setattr(module, step, write_together)
        with ThreadPoolExecutor(2) as threads:
            return list(threads.map(in_a_workspace, calls))

    return race


def delta(folder, name, rows):
    (folder / name).write_text(f"source,target,capacity,action\n{rows}")
    return folder / name


def test_parts_and_deltas_have_their_provenance(command, workspace, tmp_path):
    parts = [star(tmp_path, (1, 1), "net-1.csv"), star(tmp_path, (0, 0, 4), "net-2.csv")]
    base = command("ingest", *parts[::-1], "--json").json
    assert [(file["path"], file["sha256"]) for file in base["files"]] == [
        (str(part), hashlib.sha256(part.read_bytes()).hexdigest()) for part in parts
    ]
    refused = command("ingest", delta(tmp_path, "d.csv", "c,v,5,\na,v,5,\n"), "--onto", "net")
    assert (refused.status, "d.csv, line 3: 2 edges" in refused.err) == (2, True)
    assert len(workspace.networks(True)) == 1
    changes = delta(tmp_path, "d.csv", "c,v,,delete\n")
    after = command("ingest", changes, "--onto", "net", "--json").json
    assert after["base"] == {"version": "net@1", "content_hash": base["content_hash"]}
    assert "The edges of net@1 fell from 5 to 4, by 20.0%" in after["notes"][-1]
    whole = workspace.ingest([parts[0], star(tmp_path, (0, 0), "net-2.csv")], "whole")
    assert (after["version"], after["content_hash"]) == (2, whole.content_hash)
    assert workspace.verify(workspace.run("net", ["a", "b"]))
    shown = command("show", "net@latest").out
    assert f"base     net@1, content hash {base['content_hash']}" in shown
    assert f"file     {changes}, SHA-256" in shown
    assert str(workspace.ingest(changes, "branch", onto="net@1")) == "branch@1"


@pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)
def test_of_two_deltas_at_once_neither_is_lost(workspace, racing, tmp_path):
    workspace.ingest(star(tmp_path))
    one, other = delta(tmp_path, "1.csv", "a,v,5,\n"), delta(tmp_path, "2.csv", "b,v,7,\n")
    calls = [lambda own, file=file: own.ingest(file, onto="star") for file in (one, other)]
    assert sorted(version.number for version in racing(ingest, "write_version", calls)) == [2, 3]
    assert workspace.network("star").capacity.tolist() == [5, 7, 2]
    assert workspace.clean().leftovers == 0


@pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)
def test_a_key_holds_when_two_runs_race(workspace, stores, racing, tmp_path):
    workspace.ingest(star(tmp_path))
    before = graph_size(stores)
    calls = [lambda own: own.run("star", ["a", "b"], key="night 1")] * 2
    one, other = racing(running, "write_run", calls)
    assert [one.run.id] == [other.run.id] == workspace.runs()["id"].tolist()
    workspace.delete_runs(one)
    assert graph_size(stores) == before


@pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)
def test_keys_and_tags(command, workspace, tmp_path):
    file, tags = star(tmp_path), ("--tag", "dag=n'1", "--tag", "query=a=b")
    asked = ("run", file, *AB, "--key", "k", *tags, "--require", "value > 2")
    first = command(*asked, "--json")
    file.unlink()
    again = command(*asked, "--json")
    assert (first.status, again.status, again.json["run"]) == (3, 3, first.json["run"])
    assert "no other is made" in again.err
    assert "Value: 2 (optimal)" in command("run", "star@1", *AB, "--key", "k").out
    other = command(
        "run", star(tmp_path, [5] * 8, "other.csv"), *AB, "--key", "k", *tags[:2], "--json"
    )
    ids = [first.json["run"], other.json["run"]]
    for filters, found in [
        ((), ids),
        (tags[:2], ids),
        (tags, ids[:1]),
        (("--network", "other"), ids[1:]),
        (("--network", "star@2"), []),
    ]:
        assert [row["id"] for row in command("runs", *filters, "--json").json] == found
    assert "dag=n'1, query=a=b" in command("runs").out
    shown = command("show", "star@latest", "--json").json
    assert (shown["id"], shown["key"], shown["tags"]["query"]) == (ids[0], "k", "a=b")
    assert "No run of 'none' has succeeded" in command("show", "none@latest").err
    assert "two values" in command("runs", "--tag", "a=1", "--tag", "a=2").err
    assert "little in common: 3 edges, of 3 and 8" in command("diff", "star@latest").out
    assert command("diff", "star@latest", "star@latest", "--json").json["notes"] == []


def test_the_analyses_take_a_stored_network(command, workspace, tmp_path):
    workspace.ingest(star(tmp_path))
    assert command("check", "star", *AB, "--json").json["edges"] == 3
    assert command("transfer", "star@1", *AB, "--json").json[0]["value"] == 2
    assert command("plan", "star", *AB, "--price", 1, "--budget", 2, "--json").json["value"] == 3
    assert "no such file, and no stored network" in command("check", "stars").err
    assert "does not apply" in command("check", "star", "--duplex").err
