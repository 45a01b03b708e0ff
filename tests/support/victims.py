"""Commands in processes of their own, which halt at a chosen step so that a fault can strike.

A step is the moment just before or just after a commit, in either store. Each process is forked
from one that has loaded skewflow and the solver already.
"""

import os
import sys
import threading
from contextlib import contextmanager
from itertools import count

from skewflow.catalogue.database import Catalogue
from skewflow.cli.main import main
from skewflow.store import parts
from skewflow.store.graph import Graph
from tests.support.forks import fork_context, take_over

_PATIENCE_SECONDS = 600
_BATCH_ROWS = 25

_forks = fork_context()


class Victim:
    """Runs the command `arguments`. If it got as far as `step`, it is `halted` there."""

    def __init__(self, arguments, step, log):
        self._log, (self._pipe, far_end) = log, _forks.Pipe()
        call = (list(map(str, arguments)), dict(os.environ), step, log, far_end)
        self.process = _forks.Process(target=_carry_out, args=call, daemon=True)
        self.process.start()
        far_end.close()
        self.steps = None
        self.halted = self._listen()

    def resume(self):
        self._pipe.send(None)

    def finish(self):
        """Wait for the end, and return the exit status and all that went to standard error."""
        if self.halted:
            self._listen()
        self.process.join(_PATIENCE_SECONDS)
        self._pipe.close()
        return self.process.exitcode, self._log.read_text()

    def _listen(self):
        if not self._pipe.poll(_PATIENCE_SECONDS):
            self.process.kill()
            raise AssertionError(f"The command hangs. It said: {self._log.read_text()}")
        try:
            self.steps = self._pipe.recv()
        except (EOFError, ConnectionError):
            return False
        return self.steps is None


def _carry_out(arguments, environment, halting_step, log, pipe):
    take_over(environment, os.devnull, log)
    parts.BATCH_ROWS = _BATCH_ROWS
    steps, transact, writing = count(), Graph.transact, Catalogue.writing

    def step():
        if next(steps) == halting_step:
            pipe.send(None)
            pipe.recv()

    def transact_in_steps(graph, work, *more, **keywords):
        result = transact(graph, lambda tx: (work(tx), step())[0], *more, **keywords)
        step()
        return result

    @contextmanager
    def writing_in_steps(catalogue):
        is_heartbeat = threading.current_thread() is not threading.main_thread()
        with writing(catalogue) as connection:
            yield connection
            if not is_heartbeat:
                step()
        if not is_heartbeat:
            step()

    Graph.transact, Catalogue.writing = transact_in_steps, writing_in_steps
    status = main(arguments)
    pipe.send(next(steps))
    sys.exit(status)
