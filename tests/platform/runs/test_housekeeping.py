"""Deleting and cleaning take away all that they should, and nothing else."""

import pytest

from skewflow.errors import InputError, SkewflowError
from skewflow.runs import housekeeping, running as runs
from skewflow.runs.housekeeping import Deleted, clean, delete_network, delete_runs
from skewflow.store import erasing
from skewflow.workspace import Workspace
from tests.support.stores import erase_everything, graph_size, star

ABC = ["a", "b", "c"]


def test_deleting_spares_other_catalogues_and_the_users_graph(
    workspace, stores, command, tmp_path, monkeypatch
):
    monkeypatch.setattr(erasing, "BATCH_ROWS", 4)
    with Workspace(tmp_path / "other") as other:
        theirs = other.run(star(tmp_path), ABC).run.id
        first, second = (workspace.run(star(tmp_path), ABC).run for _ in range(2))
        workspace.run(star(tmp_path, (4, 4, 4)), ABC)
        mine = "(r:Run {id: $id, mine: true})-[:HAS_PATH]->(p:Path {run_id: $id})"
        stores.graph.rows(f"CREATE {mine}", id=first.id)

        assert command("delete", "run", first.id, theirs).status == 2
        assert command("delete", "run", first.id).out == "Deleted 1 run.\n"
        assert not delete_runs(stores, [first.id])
        assert workspace.verify(second.id)
        assert "--with-runs" in command("delete", "network", "star").err
        deleted = command("delete", "network", "star", "--with-runs")
        assert deleted.out == "Deleted 2 versions and 2 runs.\n"
        assert clean(stores, failed_runs=True, unused_versions=True) == Deleted()

        assert (len(workspace.runs()), len(workspace.networks(True))) == (0, 0)
        assert stores.graph.rows(f"MATCH {mine} DETACH DELETE r, p RETURN 1", id=first.id)
        assert other.verify(theirs)
        erase_everything(other)


@pytest.mark.parametrize("catalogue_url", ["sqlite", "postgresql"], indirect=True)
def test_versions_go_one_by_one_but_not_from_under_a_schedule(workspace, stores, command, tmp_path):
    def listed():
        return workspace.networks(True)[["version", "current"]].to_numpy().tolist()

    before = graph_size(stores)
    for capacity in range(1, 5):
        workspace.ingest(star(tmp_path, [capacity] * 3))
    command("schedule", "add", "s", "star@1", "--terminals", "a,b", "--cron", "@daily")
    assert delete_network(stores, "star@4") == Deleted(versions=1)
    assert listed() == [[1, False], [2, False], [3, True]]
    assert clean(stores, unused_versions=True) == Deleted(versions=1)
    with pytest.raises(InputError, match="schedule s solves star"):
        delete_network(stores, "star")
    assert workspace.ingest(star(tmp_path, [4] * 3)).number == 5
    assert listed() == [[1, False], [3, False], [5, True]]
    command("schedule", "remove", "s")
    assert delete_network(stores, "star") == Deleted(versions=3)
    assert graph_size(stores) == before


def test_a_run_in_progress_is_left_alone(workspace, stores, tmp_path, monkeypatch):
    def write_and_interfere(*arguments):
        write_run(*arguments)
        assert clean(stores, failed_runs=True, unused_versions=True) == Deleted()
        with pytest.raises(InputError, match="in progress"):
            delete_runs(stores, workspace.runs()["id"].tolist())
        with pytest.raises(InputError, match="in progress"):
            delete_network(stores, "star", with_runs=True)

    write_run = runs.write_run
    monkeypatch.setattr(runs, "write_run", write_and_interfere)
    assert workspace.verify(workspace.run(star(tmp_path), ABC))


def test_a_run_of_a_network_that_is_deleted_as_it_begins_says_so(
    workspace, stores, tmp_path, monkeypatch
):
    monkeypatch.setattr(
        runs, "as_stored", lambda _, staged: delete_network(stores, "star") and staged
    )
    with pytest.raises(SkewflowError, match="was deleted"):
        workspace.run(workspace.ingest(star(tmp_path)), ABC)
    assert workspace.runs().empty


def test_clean_erases_a_failed_runs_data_and_finishes_a_deletion(
    workspace, stores, command, tmp_path, monkeypatch
):
    def fail(*arguments):
        raise SkewflowError("No room.")

    workspace.ingest(star(tmp_path))
    before, id = graph_size(stores), workspace.run("star", ABC).run.id
    with monkeypatch.context() as patch:
        patch.setattr(runs, "outcome", fail)
        patch.setattr(housekeeping, "erase", fail)
        assert command("run", "star", "--terminals", "a,b").status == 1
        assert command("delete", "run", id).status == 1
    assert workspace.runs()["state"].tolist() == ["deleting", "failed"]
    assert workspace.query("MATCH (r:Run {id: $id}) RETURN r", id=id).empty
    assert command("clean").out == "Deleted 2 leftovers.\n"
    assert (graph_size(stores), workspace.runs()["error"].tolist()) == (before, ["No room."])
    assert command("clean", "--failed-runs").out == "Deleted 1 run.\n"
