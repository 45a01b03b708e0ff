"""Ticks and leases in a real catalogue, by a clock that the test sets."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from skewflow.catalogue.database import Catalogue
from skewflow.errors import SkewflowError
from skewflow.schedules import leases, records as schedules
from skewflow.schedules.leases import claim, heartbeat, revoke_lapsed
from skewflow.schedules.records import Schedule, add_due_ticks, save_schedule, set_paused
from skewflow.schedules.ticks import last_ticks
from tests.support.schedules import BOTH_CATALOGUES

pytestmark = pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)

START = datetime(2026, 6, 1, 12, 10, tzinfo=UTC)
MINUTE = timedelta(minutes=1)
HOURLY = Schedule("s", "0 * * * *", "UTC", "star", {"file": None}, {}, None)


@pytest.fixture
def advance(monkeypatch):
    """Stops the clock at START, and returns a function that moves it."""
    clock = [START]
    for module in (leases, schedules):
        monkeypatch.setattr(module, "now", lambda connection: clock[-1])
    return lambda **amount: clock.append(clock[-1] + timedelta(**amount))


@pytest.fixture
def catalogue(advance, catalogue_url, home):
    with closing(Catalogue(catalogue_url, home)) as opened:
        save_schedule(opened, HOURLY, replace=False)
        yield opened


def ticks(catalogue):
    with catalogue.connected() as connection:
        return last_ticks(connection, "s", None)


def serve(catalogue):
    """End the tick that is due, and return its time of day."""
    add_due_ticks(catalogue)
    if lease := claim(catalogue, MINUTE):
        with catalogue.writing() as connection:
            lease.fail(connection, "Served.")
            return f"{lease.tick(connection).due_at:%H:%M}"
    return None


def test_the_first_tick_is_at_once_and_missed_times_collapse(catalogue, advance):
    assert [serve(catalogue), serve(catalogue)] == ["12:10", None]
    advance(minutes=49, seconds=59)
    assert serve(catalogue) is None
    advance(seconds=1)
    assert [serve(catalogue), serve(catalogue)] == ["13:00", None]
    advance(hours=5)
    assert [serve(catalogue), serve(catalogue)] == ["14:00", None]
    advance(days=3650)
    assert [serve(catalogue), serve(catalogue)] == ["19:00", None]
    assert [tick.missed for tick in ticks(catalogue)] == [0, 0, 4, schedules.MOST_MISSED]


def test_a_clock_set_back_repeats_no_tick_and_stalls_none(catalogue, advance):
    serve(catalogue)
    advance(minutes=51)
    assert serve(catalogue) == "13:00"
    for minutes, due in [(-5, None), (5, None), (60, "14:00"), (-525600, None), (60, "15:00")]:
        advance(minutes=minutes)
        assert serve(catalogue) == due


def test_a_clock_set_back_does_not_prolong_a_lease(catalogue, advance):
    claim(catalogue, MINUTE)
    advance(seconds=-5)
    assert revoke_lapsed(catalogue) == []
    advance(days=-1)
    assert len(revoke_lapsed(catalogue)) == 1
    assert claim(catalogue, MINUTE).attempt == 2


def test_paused_times_are_not_made_up(catalogue, advance):
    set_paused(catalogue, "s", True)
    assert serve(catalogue) is None
    advance(hours=3)
    set_paused(catalogue, "s", False)
    assert [serve(catalogue), serve(catalogue)] == ["12:10", None]
    advance(hours=1)
    set_paused(catalogue, "s", False)
    assert serve(catalogue) == "16:00"


def test_ticks_of_one_schedule_never_overlap(catalogue, advance):
    lease = claim(catalogue, timedelta(days=1))
    advance(hours=2)
    assert serve(catalogue) is None
    with catalogue.writing() as connection:
        lease.fail(connection, "Slow.")
    assert [serve(catalogue), serve(catalogue)] == ["13:00", None]


def test_one_of_many_claims_wins(catalogue, advance):
    serve(catalogue)
    advance(hours=1)
    with ThreadPoolExecutor(8) as pool:
        served = list(pool.map(serve, [catalogue] * 8))
    assert list(filter(None, served)) == ["13:00"]
    assert [tick.attempts for tick in ticks(catalogue)] == [1, 1]


def test_retries_back_off_and_end(catalogue, advance):
    for wait in (1, 10, 100, 1000):
        lease = claim(catalogue, MINUTE)
        with catalogue.writing() as connection:
            lease.retry(connection, "No room.")
        advance(seconds=wait - 0.5)
        assert claim(catalogue, MINUTE) is None
        advance(seconds=0.5)
    claim(catalogue, MINUTE)
    advance(minutes=1)
    [tick] = revoke_lapsed(catalogue)
    assert tick.state == "failed"
    assert tick.error.startswith("Given up after 5 attempts. Its worker (process ")
    advance(hours=1)
    assert serve(catalogue) == "13:00"


@pytest.mark.parametrize("loss", ["silence", "replaced", "removed and added"])
def test_a_lost_lease_changes_nothing(catalogue, advance, loss):
    lost = claim(catalogue, MINUTE)
    if loss == "silence":
        advance(minutes=1)
        revoke_lapsed(catalogue)
    else:
        if loss != "replaced":
            schedules.remove_schedule(catalogue, "s")
        save_schedule(catalogue, HOURLY, replace=True)
    assert claim(catalogue, MINUTE).number == lost.number
    before = ticks(catalogue)
    for act, *more in [(lost.renew,), (lost.release,), (lost.fail, "x"), (lost.retry, "x")]:
        with pytest.raises(SkewflowError, match="lost its lease"), catalogue.writing() as c:
            act(c, *more)
    assert ticks(catalogue) == before


def test_the_heartbeat_keeps_a_lease(catalogue, advance):
    lease = claim(catalogue, timedelta(seconds=0.1))
    advance(hours=1)
    with heartbeat(catalogue, lease):
        for _ in range(1000):
            with catalogue.connected() as connection:
                if not leases.lapsed(connection):
                    break
            time.sleep(0.01)
    assert revoke_lapsed(catalogue) == []
