"""Folders, pipes and the reading flags, through the stores."""

import io
import lzma
import random
from pathlib import Path

import pytest

import skewflow
from skewflow.runs.ingest import network_name
from tests.support.format_samples import GEXF, MATPOWER
from tests.support.schedules import pass_time

CABLES = "source,target,pairs,phase\np,m,4,live\nm,q,2,live\nm,q,1,planned\nM,x,1,live\n"
ROUTING = "id,source,target,capacity,reverse_capacity\n1,p,m,9,4\n2,q,m,-1,6\n"
_draw = random.Random(2)
FLOATS = "from,to,capacity\np,m,inf\n" + "".join(f"m,q,{99 * _draw.random()}\n" for _ in range(30))


@pytest.mark.parametrize(
    ("name", "content", "terminals", "options"),
    [
        ("a.csv", CABLES, "pq", {"capacity": "pairs*10", "where": "phase=live", "duplex": True}),
        ("a.csv", ROUTING, "pq", {}),
        ("a.csv", FLOATS, "pq", {}),
        ("a.csv", "0,3\n3,0\n", "01", {"format": "matrix"}),
        ("a.m", MATPOWER, ["Mill", "Weir"], {"names": "name"}),
        ("a.gexf", GEXF, "pq", {}),
    ],
    ids=["flags", "twins", "floats", "matrix", "names", "gexf"],
)
def test_a_run_has_the_value_and_the_notes_of_a_solve(
    workspace, tmp_path, name, content, terminals, options
):
    (path := tmp_path / name).write_text(content)
    solved = skewflow.solve(path, list(terminals), **options)
    streamed = workspace.ingest(path, **options)
    stored = workspace.run(path, list(terminals), **options)
    assert stored.value == solved.value > 0
    assert stored.run.version == streamed
    assert stored.run.source["notes"] == list(solved.network.notes)
    assert not workspace.verify(stored).faults
    assert workspace.run("a", list(terminals)).network.notes == solved.network.notes
    skewflow.export(stored, copy := tmp_path / "copy.csv", what="network")
    assert skewflow.solve(copy, list(terminals)).value == solved.value


def test_a_folder_is_stored_and_scheduled_with_all_its_files(workspace, stores, command, tmp_path):
    (grid := tmp_path / "grid.v2").mkdir()
    (grid / "lines.csv").write_text("name,bus0,bus1,s_nom\n1,p,m,50\n")
    (links := grid / "links.csv").write_text("name,bus0,bus1,p_nom,carrier\n1,m,q,30,DC\n")
    run = workspace.run(grid, ["p", "q"]).run
    assert (run.value, run.version.network) == (30, "grid.v2")
    assert [Path(file["path"]).name for file in run.source["files"]] == ["lines.csv", "links.csv"]
    flags = ["--terminals", "p,q", "--where", "carrier=DC", "--where", "carrier=", "--settle", "0"]
    assert command("schedule", "add", "s", grid, "--cron", "@daily", *flags).status == 0
    links.write_text(links.read_text() + "2,m,q,5,DC\n3,m,q,9,H2\n")
    pass_time(stores.catalogue, days=2)
    assert command("worker", "--once").status == 0
    assert workspace.show("latest").value == 35


def test_standard_input_is_stored_but_not_scheduled(workspace, command, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(lzma.compress(ROUTING.encode()))))
    assert command("run", "-", "--terminals", "p,q", "--json").json["value"] == 6
    assert workspace.networks().network.tolist() == ["network"]
    refused = command("schedule", "add", "s", "-", "--cron", "@daily", "--terminals", "p,q")
    assert (refused.status, "cannot be read at each tick" in refused.err) == (2, True)


@pytest.mark.parametrize("ending", ["", ".gz", ".xz", ".bz2", ".XZ"])
def test_a_network_is_named_without_its_files_endings(ending):
    assert network_name(f"data/links.csv{ending}", None) == "links"
