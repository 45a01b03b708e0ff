import time

from skewflow_solver.runtime import clock, stopping
from skewflow_solver.runtime.clock import Stopwatch


def test_overlapping_blocks_count_once(monkeypatch):
    watch, moment = Stopwatch(), [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: moment[0])
    with watch.running():
        moment[0] += 1
        with watch.running():
            moment[0] += 2
        assert watch.seconds == 3
    moment[0] += 4
    assert watch.seconds == 3


def test_a_delay_brings_no_deadline_nearer(monkeypatch):
    moment = [0.0]
    monkeypatch.setattr(clock, "delays", Stopwatch())
    for name in ("perf_counter", "monotonic"):
        monkeypatch.setattr(time, name, lambda: moment[0])
    with stopping.until(clock.now() + 5):
        with clock.delays.running():
            moment[0] += 60
        stops = [stopping.should_stop()]
        moment[0] += 5
        stops.append(stopping.should_stop())
    assert stops == [False, True]
