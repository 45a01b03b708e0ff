import subprocess
import sys
import threading

import pytest

from skewflow_solver.runtime.clock import now
from skewflow_solver.runtime.stopping import Stopped, checkpoint, should_stop, until, workers


def test_a_deadline_leaves_its_own_block_alone_undone():
    done = []
    with until(now() + 600):
        with until(now()):
            done.append("before")
            checkpoint()
            done.append("after")
        checkpoint()
        done.append("outside")
    assert done == ["before", "outside"]


def test_an_earlier_deadline_holds_in_inner_blocks_and_in_workers():
    with until(now()), until(now() + 600), workers(1) as pool:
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


INTERRUPTED_KERNEL = """
import signal, threading, _thread
from benchmarks.networks import generate
from skewflow_solver.flow.peel import Flow, peel_paths

signal.signal(signal.SIGINT, signal.default_int_handler)
network = generate("random", "directed", 50_000, 4)
flow = Flow(network.source, network.target, network.capacity)
peel_paths(flow, network.node_count, 4)
for _ in range(10):
    try:
        threading.Timer(0.02, _thread.interrupt_main).start()
        while True:
            peel_paths(flow, network.node_count, 4)
    except KeyboardInterrupt:
        print("heard")
"""


@pytest.mark.slow
def test_ctrl_c_in_a_kernel_is_a_plain_keyboard_interrupt(pytestconfig):
    command = [sys.executable, "-c", INTERRUPTED_KERNEL]
    done = subprocess.run(command, capture_output=True, text=True, cwd=pytestconfig.rootpath)
    assert (done.returncode, done.stdout.split()) == (0, ["heard"] * 10)
