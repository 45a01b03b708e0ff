"""Moving schedules through time, and workers that stop dead just before they publish."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.schedule_tables import schedules, ticks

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
    module = "tests.support.schedules" if halts else "skewflow"
    command = [sys.executable, "-m", module, "worker", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until_halted(process):
    _, status = os.waitpid(process.pid, os.WUNTRACED)
    assert os.WIFSTOPPED(status), process.stderr.read()


def _halt_before_publishing():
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
        if "--once" not in sys.argv:
            time.sleep(60)  # Stands for a tick that is too long to finish.

    runs.write_run, Catalogue.writing = write_and_halt, writing_in_turn


if __name__ == "__main__":
    from skewflow.cli.main import main

    _halt_before_publishing()
    sys.exit(main())
