"""What each release promised still holds, and what it stored still opens.

A numbered folder holds one format version, as `scripts/freeze_release.py` recorded it with that
release installed. Version 1 is commit 1e347404ea317e9f7752df71b3697b1a9469d95d, and version 2 is
1b8dd9826aeb199e8e57e0c6412aba6038d9627c.
"""

import gzip
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import skewflow
from skewflow.catalogue.database import now
from skewflow.catalogue.tables import schedules
from skewflow.schedules.records import find_schedule
from skewflow.schedules.ticks import add_tick
from tests.releases.recording import printed_answers, public_surface
from tests.support.schema_page import check_first_queries

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def kept(old, new):
    """`new`, less any fields that `old` lacks: a later release may say more, but nothing else."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: kept(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(kept, old, new))
    return new


def assert_whole(release):
    old = json.loads((release / "answers.json").read_text())
    assert kept(old, printed_answers()) == old
    proofs = {old[f"show {run['id']}"]["proof"] for run in old["runs"]}
    assert proofs >= {"cuts", "odd-cuts", "lengths", "search"}
    assert all(old[f"verify {run['id']}"]["verified"] for run in old["runs"])


def test_every_name_keyword_command_and_flag_is_still_there(release):
    old, new = json.loads((release / "surface.json").read_text()), public_surface()
    for name, parameters in old.items():
        for parameter, about in (parameters or {}).items():
            if not new[name][parameter]["required"]:
                about["required"] = False  # It may become optional.
    assert kept(old, new) == old
    newly_required = [
        (name, parameter)
        for name in old
        for parameter, about in (new[name] or {}).items()
        if about["required"] and parameter not in (old[name] or {})
    ]
    assert newly_required == []


@pytest.mark.parametrize("catalogue_url", ["postgresql"], indirect=True)
def test_its_backup_restores_and_verifies(release, workspace):
    """A later test restores it to SQLite."""
    assert workspace.restore(release / "backup.zip").new_run_ids == {}
    assert_whole(release)


@pytest.fixture
def its_stores(release, home, stores):
    """The release's own catalogue file, and its graph node for node."""
    home.mkdir(exist_ok=True)
    shutil.copy(release / "catalogue.sqlite", home)
    graph = json.loads(gzip.decompress((release / "graph.json.gz").read_bytes()))
    stores.graph.rows(
        """UNWIND $nodes AS node
        CREATE (n:$(node[0])) SET n = node[1], n.created = datetime(node[1].created)
        WITH collect(n) AS nodes UNWIND $relationships AS link
        WITH link, nodes[link[0]] AS a, nodes[link[3]] AS b
        CREATE (a)-[r:$(link[1])]->(b) SET r = link[2]""",
        **graph,
    )
    with stores.catalogue.writing() as connection:  # Else each year since would have its tick.
        connection.execute(schedules.update().values(counted_to=now(connection)))
    return stores


def test_its_stores_open_and_go_on_working(release, its_stores, workspace):
    assert_whole(release)

    with its_stores.catalogue.writing() as connection:
        add_tick(connection, "yearly", now(connection))
    for name in {*workspace.schedules.list()["name"]} - {"yearly"}:
        workspace.schedules.pause(name)  # Its files are gone.
    workspace.schedules.work(once=True)
    assert workspace.schedules.ticks("yearly")["state"].tolist() == ["succeeded", "unchanged"]

    assert workspace.sweep("ring", ["1", "3", "4"], fail_each_edge=True).id == 1
    # Format 1 failed every scenario of a sweep by label, so that sweep is not taken up again.
    by_label = workspace.sweep("ring", ["Ås", "Voss", "Hamar"], fail_each_edge=True, workers=1)
    values = [sweep.scenarios()["value"].tolist() for sweep in (by_label, workspace.show_sweep(1))]
    assert values[0] == values[1]
    by_label, by_name = workspace.show_sweep(3).run, workspace.show_sweep(1).run
    assert set(workspace.ask(by_label).share().frame()["node"]) == {"2", "5"}
    assert len(workspace.ask(by_label).paths_between("1", "Hamar").frame())
    difference = skewflow.diff(workspace.solution(by_name), workspace.solution(by_label))
    assert set(difference.terminals()["change"]) == {"kept"}

    assert workspace.ingest(workspace.network("ring")).number == 1
    assert workspace.verify(workspace.run("ring", ["1", "3"]))


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name, indirect=True)
def test_a_new_run_reads_its_stored_columns_rightly(release, its_stores, workspace):
    asked = {"demands": {("c", "a"): 3}, "cost": "cost"}
    [old] = workspace.runs().query("network == 'streets'").itertuples()
    base = workspace.sweep("streets", fail_each_edge=True, workers=1, **asked).run
    assert (workspace.solution(old.id).cost, base.cost) == (9, 27)
    assert skewflow.solve(workspace.solution(old.id).network, **asked).cost == 27


def test_its_schedule_keeps_the_reading_of_its_last_run(its_stores, workspace, tmp_path):
    file, own = tmp_path / "star.csv", schedules.c.name == "files"
    with its_stores.catalogue.writing() as connection:
        source = {**find_schedule(connection, "files").source, "file": str(file), "settle": 0}
        connection.execute(schedules.update().values(paused=~own))
        connection.execute(schedules.update().where(own).values(source=source))
    for heading in ("weight", "capacity"):
        file.write_text(f"source,target,{heading}\na,v,4\nb,v,4\nc,v,4\n")
        with its_stores.catalogue.writing() as connection:
            add_tick(connection, "files", now(connection))
        workspace.schedules.work(once=True)
    failed, good = workspace.schedules.ticks("files", 2).itertuples()
    assert "the capacity was 'capacity' and is now 'weight'" in failed.error
    assert good.state == "succeeded"


def test_its_versions_take_deltas(its_stores, workspace):
    for version in workspace.networks(all_versions=True).itertuples():
        onto = f"{version.network}@{version.version}"
        same = workspace.ingest(pd.DataFrame({"source": [], "target": []}), onto=onto)
        assert str(same) == onto


@pytest.mark.parametrize("way", ["migrated", "restored"])
def test_its_runs_gain_what_a_new_run_has(release, way, workspace, request, command):
    if way == "migrated":
        request.getfixturevalue("its_stores")
    else:
        workspace.restore(release / "backup.zip")
        assert all(map(workspace.verify, workspace.runs()["id"]))
    links = workspace.query(
        """MATCH (r:Run)-[:SOLVES]->(v) MATCH (r)-[:HAS_TERMINAL]->(t)
        WITH r, v, min(COUNT { (t)-[:AT]->() }) AS places
        RETURN r.id AS id, r.latest AS latest, r.has_steps AS steps, r.schedule AS schedule,
            v.number AS version, places ORDER BY id"""
    )
    runs = workspace.runs()
    assert links[["id", "version"]].values.tolist() == runs[["id", "version"]].values.tolist()
    assert {*links["id"][links["latest"]]} == {*runs.groupby("network")["id"].max()}
    assert (links["places"].min(), links["steps"].any()) == (1, False)
    assert {"files", "yearly"} <= {*links["schedule"]}
    current = workspace.query("MATCH (v:NetworkVersion {current: true}) RETURN v.network, v.number")
    assert sorted(current.values.tolist()) == workspace.networks().values[:, :2].tolist()
    for network in ("ring", "turns") if way == "migrated" else ():
        assert command("steps", f"{network}@latest").status == 0
        assert workspace.verify(f"{network}@latest")
        check_first_queries(workspace, network)
