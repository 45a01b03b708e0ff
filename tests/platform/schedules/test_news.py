"""Notices reach a listener on loopback once each, and a monitor learns of every trouble."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta

import pytest

from skewflow.catalogue.database import Catalogue
from skewflow.schedules.courier import Courier
from skewflow.schedules.leases import BACK_OFF_SECONDS, claim, revoke_lapsed
from skewflow.schedules.records import add_due_ticks
from tests.support.listener import SECRET, listening
from tests.support.schedules import BOTH_CATALOGUES, pass_time
from tests.support.stores import star

LEASE = timedelta(minutes=1)


@pytest.fixture
def catalogue(command, home, catalogue_url, tmp_path, monkeypatch):
    """A catalogue with the schedule `s`. Its ticks are ended by hand, so it needs no graph."""
    monkeypatch.setenv("SKEWFLOW_CATALOGUE_URL", catalogue_url or "")
    command("schedule", "add", "s", star(tmp_path), "--cron", "@hourly", "--terminals", "a,b")
    with closing(Catalogue(catalogue_url, home)) as opened:
        yield opened


def fail_a_tick(catalogue, reason):
    pass_time(catalogue, hours=1)
    add_due_ticks(catalogue)
    lease = claim(catalogue, LEASE)
    with catalogue.writing() as connection:
        lease.fail(connection, reason)


def troubles(command, *more):
    checked = command("schedule", "check", *more, "--json")
    assert checked.status == (3 if checked.json else 0)
    return [row["trouble"] for row in checked.json]


def test_each_url_hears_each_notice_once_and_in_order(catalogue, listener, command, caplog, home):
    caplog.set_level(logging.DEBUG)
    for reason in ("No <file> on line 1.", "No <file> on line 22.", "Another \\n fault."):
        fail_a_tick(catalogue, reason)
    with listening() as other:
        urls, other.down = f"{listener.url}, {other.url}", True
        Courier(urls).deliver(catalogue)
        assert "URL 2 of SKEWFLOW_NOTIFY took no notice" in caplog.text
        assert troubles(command) == ["failed", "unsent"]
        other.down = False
        for _ in range(2):
            Courier(urls).deliver(catalogue)
    for heard in (listener.heard, other.heard):
        assert [notice["message"].partition("UTC: ")[2] for notice in heard] == [
            "s, tick 1: failed. No <file> on line 1.",
            "s, tick 3: failed. Another \\n fault.",
        ]
    assert (troubles(command), listener.heard[0]["type"]) == (["failed"], "failure")
    assert SECRET not in caplog.text
    assert not any(SECRET.encode() in file.read_bytes() for file in home.iterdir())


@pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)
def test_of_many_workers_one_sends(catalogue, listener):
    fail_a_tick(catalogue, "Wrong.")
    couriers, together = [Courier(listener.url) for _ in range(4)], threading.Barrier(4)
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda each: (together.wait(), each.deliver(catalogue)), couriers))
    assert listener.news() == ["s has failed"]


def test_a_tick_that_is_given_up_is_told_of_and_its_retries_are_not(catalogue, listener):
    for _ in range(len(BACK_OFF_SECONDS) + 1):
        assert listener.news() == []
        claim(catalogue, LEASE)
        pass_time(catalogue, seconds=61)
        revoke_lapsed(catalogue)
        pass_time(catalogue, seconds=1000)
        Courier(listener.url).deliver(catalogue)
    assert listener.news() == ["s has failed"]


def test_a_wrong_url_is_refused_and_not_shown(command, home, monkeypatch):
    monkeypatch.setenv("SKEWFLOW_NOTIFY", f"nosuch://{SECRET}@127.0.0.1")
    refused = command("worker", "--once")
    assert (refused.status, refused.err.count("\n"), SECRET in refused.err) == (2, 1, False)


@pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)
def test_a_monitor_sees_that_no_worker_comes(catalogue, command):
    assert troubles(command) == ["overdue"]
    lease = claim(catalogue, LEASE)
    assert command("schedule", "check").out == "All is well.\n"
    pass_time(catalogue, seconds=61)
    assert troubles(command, "s") == ["overdue"]
    with catalogue.writing() as connection:
        lease.fail(connection, "Wrong.")
    assert troubles(command, "--grace", 7200) == ["failed"]
    pass_time(catalogue, hours=4)
    assert troubles(command, "--grace", 7200) == ["failed", "overdue"]
    assert "s: no worker has come for the tick that is due" in command("schedule", "check").out
    command("schedule", "pause", "s")
    assert troubles(command) == []
    assert command("schedule", "check", "other").status == 2
