"""Moving schedules through time, and workers that stop dead just before they publish."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from datetime import timedelta

import psutil

from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.tables import schedules, ticks
from tests.support.forks import Forked

BOTH_CATALOGUES = ("catalogue_url", ["sqlite", "postgresql"])


def pass_time(catalogue, **amount):
    """Move every time of every schedule back, as if the clock had moved on by that much."""
    shift = timedelta(**amount)
    with catalogue.writing() as connection:
        for row in connection.execute(schedules.select()).all():
            chosen = schedules.update().where(schedules.c.name == row.name)
            connection.execute(chosen.values(counted_to=row.counted_to - shift))
        for row in connection.execute(ticks.select().order_by(ticks.c.due_at)).all():
            same = (ticks.c.schedule == row.schedule, ticks.c.number == row.number)
            moved = {key: getattr(row, key) - shift for key in ("due_at", "held_at", "held_until")}
            connection.execute(ticks.update().where(*same).values(moved))


@contextmanager
def worker_process(*arguments, halts=False):
    """A real `skewflow worker`. One that `halts` gets SIGSTOP when its run is all but published."""
    words = ["worker", *map(str, arguments)]
    if halts:
        process = Forked(_halt_before_publishing, words)
    else:
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen([sys.executable, "-m", "skewflow", *words], **pipes)
    with process:
        try:
            yield process
        finally:
            process.kill()


def wait_until_halted(process):
    while process.returncode is None:
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(process.pid).status() == psutil.STATUS_STOPPED:
                return
        time.sleep(0.02)
    raise AssertionError(process.communicate()[1])


def _halt_before_publishing(words):
    from skewflow.cli.main import main
    from skewflow.runs import running as runs

    write_run, writing, turn = runs.write_run, Catalogue.writing, threading.RLock()

    @contextmanager
    def writing_in_turn(catalogue):
        with turn, writing(catalogue) as connection:
            yield connection

    def write_and_halt(*arguments):
        write_run(*arguments)
        with turn:  # A heartbeat must not be frozen with the catalogue's lock.
            signal.raise_signal(signal.SIGSTOP)
        if "--once" not in words:
            time.sleep(60)  # Stands for a tick that is too long to finish.

    runs.write_run, Catalogue.writing = write_and_halt, writing_in_turn
    return main(words)


def age(file, **amount):
    """Make a file so much older."""
    then = file.stat().st_mtime - timedelta(**amount).total_seconds()
    os.utime(file, (then, then))
