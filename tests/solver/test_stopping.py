import threading
import time

import pytest

from skewflow_solver.stopping import Stopped, checkpoint, should_stop, until, workers


def test_a_deadline_leaves_its_own_block_alone_undone():
    done = []
    with until(time.monotonic() + 600):
        with until(time.monotonic()):
            done.append("before")
            checkpoint()
            done.append("after")
        checkpoint()
        done.append("outside")
    assert done == ["before", "outside"]


def test_an_earlier_deadline_holds_in_inner_blocks_and_in_workers():
    with until(time.monotonic()), until(time.monotonic() + 600), workers(1) as pool:
        stops = should_stop(), pool.submit(should_stop).result()
    assert stops == (True, True)
    assert not should_stop()


def test_ctrl_c_stops_the_workers():
    begun, jobs = threading.Event(), []

    def endless():
        begun.set()
        while True:
            checkpoint()

    def interrupted():
        with workers(1) as pool:
            jobs.append(pool.submit(endless))
            begun.wait()
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert isinstance(jobs[0].exception(timeout=0), Stopped)
