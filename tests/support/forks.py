"""Processes that start at once, being forked from one that has loaded skewflow already.

A fresh Python takes seconds to import the libraries and load the solver.
"""

import multiprocessing
import os
import signal
import sys
from contextlib import contextmanager
from multiprocessing import forkserver
from pathlib import Path
from tempfile import TemporaryDirectory

import dask


def fork_context():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.support.preloaded"])
    return context


@contextmanager
def forked_dask_workers():
    """Have the clusters that this process starts fork their workers, where that is safe."""
    import distributed  # noqa: F401  Imported inside the block, it would lose its defaults with it.

    settings = {}
    if sys.platform == "linux":
        fork_context()
        forkserver.ensure_running()  # Otherwise Dask would choose what it loads.
        settings["distributed.worker.multiprocessing-method"] = "forkserver"
    with dask.config.set(settings):
        yield


class Forked:
    """Like `subprocess.Popen`, for a call of `function`, whose result is the exit status."""

    def __init__(self, function, *arguments):
        self._folder = TemporaryDirectory()
        self._logs = [Path(self._folder.name, name) for name in ("out", "err")]
        call = (function, arguments, dict(os.environ), self._logs)
        self._process = fork_context().Process(target=_call, args=call, daemon=True)
        self._process.start()
        self.pid = self._process.pid

    def __enter__(self):
        return self

    def __exit__(self, *raised):
        self.kill()
        self.wait()
        self._folder.cleanup()

    @property
    def returncode(self):
        return self._process.exitcode

    def send_signal(self, number):
        if self.returncode is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)

    def wait(self):
        self._process.join()
        return self.returncode

    def communicate(self):
        self.wait()
        return [log.read_text() for log in self._logs]


def take_over(environment, out, err):
    """Give a forked process the variables of the one that asked for it, and files to write to."""
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, file in enumerate((out, err), 1):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), descriptor)


def run_script(code, *arguments):
    """As `python -c` does."""
    sys.argv[1:] = map(str, arguments)
    exec(code, {})


def _call(function, arguments, environment, logs):
    take_over(environment, *logs)
    sys.exit(function(*arguments))
