"""Backups carry both stores, between both sorts of catalogue, and a bad one changes nothing."""

import json
import struct
import zipfile
from urllib.parse import urlsplit

import pytest
import sqlalchemy as sa

from skewflow.backups.archive import MANIFEST
from skewflow.backups.restoring import restore
from skewflow.backups.saving import backup
from skewflow.catalogue.tables import metadata
from skewflow.errors import InputError, SkewflowError
from skewflow.runs import running as runs
from skewflow.runs.housekeeping import delete_network, delete_runs
from skewflow.store import parts
from skewflow.store.reading import Reader
from skewflow.sweeps.outcome import Answered, Outcome
from skewflow.sweeps.recording import open_sweep, record_answers
from skewflow.workspace import Workspace, stores_of
from tests.support.stores import BACKBONE, CAPITALS, EXAMPLES, erase_everything, graph_size, star

ABC = ["a", "b", "c"]


def contents(workspace):
    """Every row of every table, but for the keys, which a restore makes anew."""
    with stores_of(workspace).catalogue.connected() as connection:
        names = set(sa.inspect(connection).get_table_names())
        assert names == {*metadata.tables, "skewflow_revision"}
        return {
            name: [
                row._asdict() | {"key": None}
                for row in connection.execute(table.select().order_by(*table.primary_key))
            ]
            for name, table in metadata.tables.items()
        }


def fill(workspace, command, folder):
    workspace.run(BACKBONE, CAPITALS, nodes=EXAMPLES / "cities.csv")
    workspace.run(star(folder, ("0.1", "2", "inf")), ABC, value_only=True)
    arcs = folder / "arcs.csv"
    arcs.write_text("source,target,capacity,it's\na,v,3,4.90\nb,v,2,\nv,c,1,7\nv,a,2,1\nc,b,1,2\n")
    flags = ["--terminals", "a,b,c", "--kind", "directed", "--cron", "@yearly", "--settle", "0"]
    flags += ["--require", "value > 99", "--tag", "team=é", "--max-age", "1h"]  # and so a notice
    assert command("schedule", "add", "s", arcs, *flags).status == 0
    assert command("worker", "--once").status == 0
    catalogue = stores_of(workspace).catalogue
    sweep, _ = open_sweep(catalogue, workspace.show().id, "edges", "hash", 1, [])
    record_answers(catalogue, sweep, [Answered(0, "é", {}, Outcome(status="failed", error="x"))])


def test_all_travels_to_postgresql_and_back(
    workspace, command, tmp_path, postgres_url, neo4j_address, monkeypatch
):
    monkeypatch.setattr(parts, "BATCH_ITEMS", 200)
    monkeypatch.setattr(parts, "BATCH_ROWS", 20)
    fill(workspace, command, tmp_path)
    saved, file = contents(workspace), tmp_path / "backup.zip"
    assert all(saved.values())
    assert "3 versions and 3 runs" in command("backup", file).out
    erase_everything(workspace)
    with Workspace(catalogue_url=postgres_url) as moved:
        assert restore(stores_of(moved), file).new_run_ids == {}
        assert contents(moved) == saved
        assert open_sweep(stores_of(moved).catalogue, moved.show().id, "nodes", "", 1, [])[0] == 2
        backup(stores_of(moved), file)
        saved = contents(moved)
        erase_everything(moved)

    refused = command("restore", file)
    assert (refused.status, "--replace" in refused.err) == (2, True)
    assert "3 versions and 3 runs" in command("restore", file, "--replace").out
    assert contents(workspace) == saved
    assert [workspace.verify(id).faults for id in workspace.runs()["id"]] == [()] * 3
    with zipfile.ZipFile(file) as archive:
        everything = b"".join(map(archive.read, archive.namelist()))
    for password in (neo4j_address.password, urlsplit(postgres_url).password):
        assert password.encode() not in everything


def test_a_copy_in_the_same_graph_gets_ids_of_its_own(workspace, stores, tmp_path):
    ids = [workspace.run(star(tmp_path, [k] * 3), ABC).run.id for k in (2, 4)]
    ids.append(workspace.run(star(tmp_path, [6] * 3), ABC, start=ids[1]).run.id)
    open_sweep(stores.catalogue, ids[1], "edges", "hash", 1, [])
    backup(stores, tmp_path / "b.zip")
    delete_runs(stores, [ids[0]])
    delete_runs(stores, [ids[2]])
    with Workspace(tmp_path / "copy") as copy:
        moved = restore(stores_of(copy), tmp_path / "b.zip").new_run_ids
        assert list(moved) == ids[1:]
        assert copy.runs()["value"].tolist() == [3, 6, 9]
        assert contents(copy)["skewflow_sweeps"][0]["run_id"] == moved[ids[1]]
        started = copy.query("MATCH (r:Run {id: $id}) RETURN r.start", id=moved[ids[2]])
        assert copy.show().start == started["r.start"][0] == moved[ids[1]]
        assert all(copy.verify(id) for id in copy.runs()["id"])
        erase_everything(copy)
    assert workspace.verify(ids[1])


def test_a_backup_leaves_out_what_is_unfinished_or_deleted_meanwhile(
    workspace, stores, tmp_path, monkeypatch
):
    def delete_and_read(reader, root, *more):
        if root.get("network") == "gone":
            delete_network(stores, "gone", with_runs=True)
        return read(reader, root, *more)

    read = Reader.read
    workspace.run(star(tmp_path), ABC, name="gone")
    workspace.run(star(tmp_path), ABC)
    with monkeypatch.context() as patch:
        patch.setattr(Reader, "read", delete_and_read)
        patch.setattr(runs, "write_run", lambda *_: backup(stores, tmp_path / "b.zip"))
        workspace.run("star", ABC)
    restore(stores, tmp_path / "b.zip", replace=True)
    assert workspace.networks(True)["network"].tolist() == ["star"]
    assert workspace.runs()["state"].tolist() == ["succeeded", "failed"]
    assert workspace.verify()


def _header_size(whole, member):
    return 30 + sum(struct.unpack_from("<HH", whole, member.header_offset + 26))


def test_a_newer_or_damaged_backup_changes_nothing(workspace, stores, tmp_path):
    workspace.run(star(tmp_path), ABC)
    good, bad = backup(stores, tmp_path / "good.zip").file, tmp_path / "bad.zip"
    before, whole = (contents(workspace), graph_size(stores)), good.read_bytes()
    with zipfile.ZipFile(good) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
        filled = [member for member in archive.filelist if member.file_size]
    # A flipped bit may leave the content as it was, so each member's checksum is flipped instead.
    # Its last copy is the one that readers use, in the directory at the end.
    checksums = [whole.rindex(member.CRC.to_bytes(4, "little")) for member in filled]
    # And each member's first block is given a type that does not exist.
    starts = [member.header_offset + _header_size(whole, member) for member in filled]

    def refused(why):
        with pytest.raises(InputError, match=why):
            restore(stores, bad, replace=True)

    flipped = [whole[:k] + bytes([whole[k] ^ 16]) + whole[k + 1 :] for k in checksums]
    flipped += [whole[:k] + bytes([whole[k] | 6]) + whole[k + 1 :] for k in starts]
    for damaged in (b"", b"source,target", whole[:-30], *flipped):
        bad.write_bytes(damaged)
        refused("damaged")
    for newer in ({"format": 2}, {"graph_schema": 999}, {"catalogue_revision": "9999"}):
        manifest = json.dumps(json.loads(members[MANIFEST]) | newer)
        with zipfile.ZipFile(bad, "w") as archive:
            for name, content in (members | {MANIFEST: manifest}).items():
                archive.writestr(name, content)
        refused("newer skewflow")
    assert (contents(workspace), graph_size(stores)) == before


def test_a_backup_that_cannot_be_whole_replaces_nothing(workspace, stores, tmp_path):
    version = workspace.ingest(star(tmp_path))
    with pytest.raises(InputError, match="not a skewflow backup"):
        backup(stores, tmp_path / "star.csv")
    earlier = backup(stores, tmp_path / "b.zip").file.read_bytes()
    stores.graph.rows("MATCH (:NetworkNode {version_id: $id})-[e]->() DELETE e", id=version.id)
    with pytest.raises(SkewflowError, match="star@1 cannot be read: it has 0 edges"):
        backup(stores, tmp_path / "b.zip")
    assert (tmp_path / "b.zip").read_bytes() == earlier
