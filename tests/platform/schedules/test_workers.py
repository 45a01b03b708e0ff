"""Real worker processes: several at once, killed, frozen and told to stop."""

import signal
import threading
import time
from contextlib import ExitStack

import pytest

from skewflow.cli.commands import worker as worker_command
from skewflow.schedules.schedules import Schedules
from tests.support.schedules import BOTH_CATALOGUES, pass_time, wait_until_halted, worker_process
from tests.support.stores import star

on_both = pytest.mark.parametrize(*BOTH_CATALOGUES, indirect=True)


@pytest.fixture
def schedules(stores, tmp_path):
    schedules = Schedules(stores)
    schedules.add("s", star(tmp_path), ["a", "b", "c"], cron="@yearly", settle=0)
    return schedules


def only_tick(schedules, *columns):
    [row] = schedules.ticks("s")[list(columns)].values.tolist()
    return row


def assert_one_run_shows(workspace, schedules):
    runs = workspace.runs()
    assert list(runs["state"]) == ["failed", "succeeded"]
    assert only_tick(schedules, "state", "run", "value") == ["succeeded", runs["id"][1], 3]
    shown = workspace.query("MATCH (r:Run) WHERE r.id IN $ids RETURN r.id", ids=runs["id"].tolist())
    assert shown["r.id"].tolist() == [runs["id"][1]]
    assert workspace.verify()


@on_both
def test_workers_share_the_ticks_and_stop_on_sigterm(workspace, schedules, tmp_path):
    schedules.remove("s")
    with ExitStack() as stack:
        workers = [stack.enter_context(worker_process()) for _ in range(2)]
        for size in range(1, 5):
            file = star(tmp_path, (size, size), f"{size}.csv")
            schedules.add(f"{size}", file, ["a", "b"], cron="* * * * * *", settle=0)
        deadline = time.monotonic() + 300
        while not all("unchanged" in set(schedules.ticks(name)["state"]) for name in "1234"):
            assert time.monotonic() < deadline
            assert all(worker.poll() is None for worker in workers)
            time.sleep(0.3)
        for worker in workers:
            worker.terminate()
        lines = [
            line for worker in workers for line in worker.communicate(None, 40)[0].splitlines()
        ]
        assert [worker.returncode for worker in workers] == [0, 0]
    reported = [line.split("  ")[1].partition(":")[0] for line in lines]
    assert len(reported) == len(set(reported)) >= 4
    assert sorted(workspace.runs()["value"]) == [1, 2, 3, 4]


@on_both
def test_a_killed_workers_tick_is_retried(workspace, stores, schedules):
    with worker_process("--once", halts=True) as worker:
        wait_until_halted(worker)
    pass_time(stores.catalogue, seconds=1)
    seen = []
    schedules.work(once=True, on_tick=seen.append)
    assert [(tick.state, tick.attempts) for tick in seen] == [("waiting", 1), ("succeeded", 2)]
    assert f"process {worker.pid} " in seen[0].error
    assert_one_run_shows(workspace, schedules)


@on_both
def test_a_worker_that_lost_its_lease_cannot_publish(workspace, stores, schedules):
    with worker_process("--once", "--lease", 600, halts=True) as worker:
        wait_until_halted(worker)
        schedules.work(once=True)
        assert only_tick(schedules, "state", "attempts") == ["running", 1]
        pass_time(stores.catalogue, seconds=600)
        schedules.work(once=True)
        worker.send_signal(signal.SIGCONT)
        out, err = worker.communicate()
    assert (worker.returncode, out) == (0, "")
    assert "lost its lease" in err
    assert "lost its lease" in workspace.runs()["error"][0]
    assert_one_run_shows(workspace, schedules)


def test_sigterm_hands_the_tick_back(workspace, schedules):
    with worker_process(halts=True) as worker:
        wait_until_halted(worker)
        worker.terminate()
        worker.send_signal(signal.SIGCONT)
        assert "Traceback" not in worker.communicate()[1]
    assert worker.returncode == 0
    assert only_tick(schedules, "state", "attempts") == ["waiting", 0]
    schedules.work(once=True)
    assert_one_run_shows(workspace, schedules)


def test_a_signal_that_lands_on_another_thread_ends_a_wait(monkeypatch):
    monkeypatch.setattr(worker_command, "_GRACE_SECONDS", 0.05)

    def wait():
        with worker_command._stop_signals():
            threading.Timer(0.1, signal.raise_signal, [signal.SIGTERM]).start()
            time.sleep(30)

    with pytest.raises(KeyboardInterrupt):
        wait()
