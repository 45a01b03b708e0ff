"""A schedule keeps its reading, holds what looks wrong, and clears away what it does not keep."""

from datetime import timedelta

import pytest

import skewflow
from skewflow.catalogue import tables
from skewflow.errors import InputError
from skewflow.formats.edges.roles import changed_roles, recorded_roles, roles_of
from skewflow.schedules.options import Policy, seconds_of, share_of
from tests.support.schedules import BOTH_CATALOGUES, age, pass_time
from tests.support.stores import star

ADD = ("schedule", "add", "s")
PLAN = ("--cron", "@yearly", "--settle", "0", "--terminals", "a,b")


@pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)
def test_a_file_that_reads_otherwise_fails_until_accepted(command, workspace, tick, tmp_path):
    file = tmp_path / "n.csv"
    file.write_text("source,target,capacity,weight,directed\na,b,550,13.5,no\n")
    command(*ADD, file, *PLAN, "--keep", 1)
    assert "nothing to accept" in command("schedule", "accept", "s").err
    good = tick()["run"]
    file.write_text("weight;Target;source;directed;Capacity\n13,5;b;a;no;550\n")
    assert tick()["state"] == "unchanged"
    file.write_text("from,to,size,weight\na,b,550,13.5\n")
    failed = tick()
    assert failed["state"] == "failed"
    for words in (
        "the source was 'source' and is now 'from'",
        "the capacity was 'Capacity' and is now 'weight'",
        "the direction was 'directed' and is now nothing",
        "`skewflow schedule accept s`",
    ):
        assert words in failed["error"]
    assert (workspace.runs()["id"].tolist(), len(workspace.networks(True))) == ([good], 1)
    assert command("schedule", "accept", "s").status == 0
    assert tick()["value"] == 13.5
    assert command("schedule", "list", "--json").json[0]["reading"]["capacity"] == "'weight'"
    file.write_text("from,to,size,weight\na,b,550,14\n")
    assert tick()["value"] == 14


def test_so_does_a_table_of_demands(command, tick, tmp_path):
    (trips := tmp_path / "trips.csv").write_text("from,to,demand,peak\na,b,2,1\n")
    command(*ADD, star(tmp_path), *PLAN[:4], "--demands", trips)
    assert tick()["shortfall"] == 0
    trips.write_text("from,to,peak\na,b,1\n")
    assert "the demand was 'demand' and is now 'peak'" in tick()["error"]


def test_only_the_held_file_is_let_through(command, stores, tick, tmp_path):
    command(*ADD, star(tmp_path, [2] * 8), *PLAN, "--max-shrink", "25%")
    assert tick()["notes"] == ["Read as CSV: capacity from 'capacity'; nothing gives a direction."]
    star(tmp_path, [2] * 6)
    out = command("worker", "--once").out
    assert "succeeded" in out
    assert "The edges fell from 8 to 6, by 25.0%. Check" in out
    assert "Read as CSV" not in out
    assert "The edges fell" in command("show").out
    star(tmp_path, [3] * 4)
    pass_time(stores.catalogue, days=366)
    assert "from 6 to 4, by 33.3%. That is more than --max-shrink 25%" in tick()["error"]
    command("schedule", "accept", "s")
    star(tmp_path, [4])  # which lacks a terminal too
    assert tick()["state"] == "held"
    command("schedule", "accept", "s")
    assert "'b' is not a node" in tick()["error"]
    star(tmp_path, [4] * 2)
    assert tick()["state"] == "held"
    command("schedule", "accept", "s")
    assert [tick()["state"], tick()["state"]] == ["succeeded", "unchanged"]


def test_an_old_file_is_let_through_once(command, tick, tmp_path):
    command(*ADD, file := star(tmp_path), *PLAN, "--max-age", "1d 2h")
    age(file, hours=27)
    assert "Nothing has come since" in tick()["error"]
    command("schedule", "accept", "s")
    assert [tick()["state"], tick()["state"]] == ["succeeded", "held"]


def test_a_stored_network_is_guarded_too(command, workspace, stores, tick, tmp_path):
    workspace.ingest(star(tmp_path))
    command(*ADD, "star", *PLAN, "--max-age", "1h", "--keep", 1, "--keep-versions", 1)
    with stores.catalogue.writing() as connection:
        long_ago = workspace.networks()["created"][0] - timedelta(hours=2)
        connection.execute(tables.networks.update().values(ingested_at=long_ago.to_pydatetime()))
    assert tick()["state"] == "held"
    workspace.ingest(star(tmp_path))
    assert tick()["state"] == "succeeded"
    (tmp_path / "delta.csv").write_text("source,target,capacity\nv,a,1\n")
    workspace.ingest(tmp_path / "delta.csv", onto="star")
    assert tick()["value"] == 1
    assert workspace.networks(True)["version"].tolist() == [2]
    (tmp_path / "star.csv").write_text("source,target,weight\na,v,7\nb,v,7\nc,v,7\n")
    assert "is now 'weight'" in command("ingest", tmp_path / "star.csv").out
    assert "is now 'weight'" in tick()["error"]


def test_a_pattern_is_matched_anew_from_any_folder(command, workspace, tick, tmp_path, monkeypatch):
    (folder := tmp_path / "in [1]").mkdir()
    star(folder, (2, 2), "links-1.csv")
    with monkeypatch.context() as patch:
        patch.chdir(folder)
        assert command(*ADD, "links-*.csv", *PLAN).status == 0
    assert tick()["value"] == 2
    star(folder, (3, 3), "links-2.csv")
    assert tick()["value"] == 5
    assert len(workspace.show("links@latest").source["files"]) == 2
    assert "just these files" in command(*ADD, *folder.iterdir(), *PLAN, "--replace").out
    assert tick()["state"] == "unchanged"


def test_only_its_own_unused_versions_go(command, workspace, tick, tmp_path):
    workspace.ingest(star(tmp_path, (9, 9)))
    command(*ADD, tmp_path / "star.csv", *PLAN, "--keep", 1, "--keep-versions", 2)
    for size in range(1, 7):
        star(tmp_path, (size, size))
        tick()
        if size == 1:
            workspace.run("star", ["a", "b"])
        if size == 2:
            workspace.schedules.add("pinned", "star@3", ["a", "b"], cron="@yearly")
            workspace.schedules.pause("pinned")
    assert workspace.networks(True)["version"].tolist() == [1, 2, 3, 6, 7]


def test_a_percentage_is_of_the_last_run(command, tick, listener, tmp_path):
    command(*ADD, star(tmp_path, (100, 100)), *PLAN, "--require", "value >= 90%", "--keep", 1)
    seen = []
    for size in (100, 90, 80, 80, 70, 71):
        star(tmp_path, (size, size))
        seen.append((tick()["unmet"], listener.news()))
    fallen = (["value >= 90%"], ["s has an unmet requirement"])
    assert seen == [([], []), ([], []), fallen, (fallen[0], []), fallen, ([], ["s has recovered"])]
    assert "Not met: value >= 90%. The value is 80." in listener.heard[0]["message"]


@pytest.mark.parametrize(
    ("note", "roles"),
    [
        (
            "Read as CSV: source, target, capacity.",
            ["'source'", "'target'", "'capacity'", "nothing"],
        ),
        (
            "Read as CSV, GMNS: source from 'from_node_id', target from 'to_node_id', capacity "
            "times 'lanes', direction from 'directed'.",
            ["'from_node_id'", "'to_node_id'", "'capacity' times 'lanes'", "'directed'"],
        ),
        (
            "Read as CSV: source, target, capacity from 'weight', source_side, target_side.",
            ["'source'", "'target'", "'weight'", "'source_side' and 'target_side'"],
        ),
        (
            "Read as CSV: target from 'a,b', capacity 1 for every edge; nothing gives a direction.",
            ["'source'", "'a,b'", "1", "nothing"],
        ),
        ("Read as GraphML.", ["'source'", "'target'", "'capacity'"]),
        (
            "Read as GFA: capacity from how often paths use it; direction as the source states it.",
            ["'source'", "'target'"],
        ),
    ],
)
def test_the_roles_that_an_earlier_release_noted(note, roles):
    assert [*recorded_roles({"notes": ["Other.", note], "reading": {}}).values()] == roles


def test_a_change_of_unit_or_of_switch_is_another_reading(tmp_path):
    def roles(text):
        (tmp_path / "n.csv").write_text(text)
        return roles_of(skewflow.read_network(tmp_path / "n.csv").conventions)

    before = roles("bus0,bus1,s_nom,active\na,b,1,yes\n")
    assert changed_roles(before, roles("bus0,bus1,s_nom,on\na,b,1,yes\n")) == [
        "the state was 'active' and is now nothing"
    ]
    units = [roles(f"source,target,capacity\n,,{unit}\na,b,1\n") for unit in ("Gbps", "Mbps")]
    assert changed_roles(*units) == ["the unit was Gbps and is now Mbps"]


def test_the_values_of_the_guards():
    shares = [Policy(max_shrink=given).max_shrink for given in ("10%", 0.1, "10 %", "0.1")]
    assert {share_of(share) * 10 for share in shares} == {1}
    ages = [Policy(max_age=given).max_age for given in ("26h", "1d2h", 93_600, timedelta(hours=26))]
    assert {*map(seconds_of, ages)} == {93_600}
    for wrong in ({"max_shrink": "10"}, {"max_shrink": "-1%"}, {"max_age": "26"}, {"max_age": 0}):
        with pytest.raises(InputError, match=f"{next(iter(wrong))} is"):
            Policy(**wrong)
