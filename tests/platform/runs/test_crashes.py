"""A few seeded faults, each checked by `Trials`. scripts/soak.py runs as many as you like."""

import resource
from random import Random

import psutil
import pytest

from skewflow.catalogue.database import Catalogue
from skewflow.errors import SkewflowError
from skewflow.runs import running as runs
from tests.support.crashes import Trials, drop_connection, kill_client, proxied
from tests.support.servers import local_postgres
from tests.support.stores import star


@pytest.fixture
def trials(workspace, tmp_path):
    return Trials(tmp_path, Random(8))


@pytest.mark.parametrize(
    ("command", "shares"),
    [
        *[("run", (0.3, 0.75, 0.93)), ("worker", (0.8,)), ("delete", (0.3,)), ("restore", (0.8,))],
        *[("delta", (0.8,)), ("held", (0.9,)), ("key", (0.97,)), ("steps", (0.9,))],
    ],
)
def test_a_killed_command_leaves_nothing_to_repair(trials, command, shares):
    for share in shares:
        assert trials.strike(command, kill_client, share=share) == -9


def test_a_run_outlasts_a_dropped_connection_to_neo4j(trials, monkeypatch):
    with proxied("SKEWFLOW_NEO4J_URI", monkeypatch.setenv) as proxy:
        for share, count in ((0.3, 0), (0.7, 40)):
            assert trials.strike("run", drop_connection(proxy, count), share=share) == 0


def test_a_run_fails_cleanly_when_postgresql_is_lost(trials, monkeypatch):
    with local_postgres() as server:
        monkeypatch.setenv("SKEWFLOW_CATALOGUE_URL", server.url)

        def crash(victim):
            server.crash()
            victim.resume()

        assert trials.strike("run", crash, server.start, share=0.75) == 1


@pytest.mark.parametrize(("command", "share"), [("run", 0.75), ("backup", 0.8)])
def test_a_full_disk_is_one_message(trials, command, share):
    def fill(victim):
        psutil.Process(victim.process.pid).rlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        victim.resume()

    assert trials.strike(command, fill, share=share) == 1
    assert not list(trials.folder.glob(".*.partial"))


def test_a_process_that_could_not_record_its_failure_does_so_later(
    workspace, tmp_path, monkeypatch
):
    def lose_the_catalogue(*arguments):
        patch.setattr(Catalogue, "writing", refuse)
        refuse()

    def refuse(*arguments):
        raise SkewflowError("The catalogue is down.")

    with monkeypatch.context() as patch:
        patch.setattr(runs, "write_run", lose_the_catalogue)
        with pytest.raises(SkewflowError, match="is down"):
            workspace.run(star(tmp_path), ["a", "b", "c"])
    assert workspace.runs()["state"].tolist() == ["failed"]
