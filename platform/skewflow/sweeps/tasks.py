"""What runs on a Dask worker. It needs neither store."""

import pickle
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from importlib.metadata import version

import platformdirs
from filelock import FileLock
from numba.core import event

from skewflow.errors import InputError, SkewflowError, called_from_shell, in_shell
from skewflow.solving.problem import Problem
from skewflow.solving.refusals import UnboundedError
from skewflow.solving.solve import solve_problem
from skewflow.sweeps.records import Answer
from skewflow.sweeps.scenarios import Change, changed


@dataclass(frozen=True, eq=False)
class Job:
    """What all of a sweep's scenarios share."""

    problem: Problem
    release: str
    in_shell: bool


def pack(problem: Problem) -> bytes:
    """The problem as bytes for the workers, with only what the value depends on.

    The method `augment` is dropped, since a change may unbalance the network.
    """
    bare = replace(problem.network, edge_columns={}, node_columns={}, notes=(), objects=None)
    quick = replace(problem.options, method="auto", shorten=False, length=None, value_only=True)
    return pickle.dumps(Job(replace(problem.on(bare), options=quick), _release(), in_shell()))


def unpack(packed: bytes) -> Job:
    job: Job = pickle.loads(packed)
    return job


def answer(change: Change, job: Job) -> Answer:
    if job.release != _release():
        raise SkewflowError(f"it has skewflow {_release()}, and this is {job.release}")
    _TURNS.install()
    problem = replace(job.problem, network=changed(job.problem.network, change))
    try:
        with called_from_shell(job.in_shell):
            solution = solve_problem(problem)
    except UnboundedError:
        return Answer("unbounded", Decimal("Infinity"), Decimal("Infinity"))
    except InputError as error:
        return Answer("failed", None, None, error=str(error))
    return Answer(solution.status, solution.value, solution.upper_bound)


@cache
def _release() -> str:
    return version("skewflow")


class _CompilerTurns(event.Listener):  # type: ignore[misc]
    """Extends Numba's compiler lock to all workers that share a cache folder.

    Numba looks in its cache under that lock. So one worker compiles a kernel, and the rest load it.
    """

    def __init__(self) -> None:
        self._lock = FileLock(platformdirs.user_cache_path("skewflow") / "kernels.lock")
        self._first = threading.Lock()
        self._installed = False

    def install(self) -> None:
        with self._first:
            if not self._installed:
                event.register("numba:compiler_lock", self)
                self._installed = True

    def on_start(self, _: object) -> None:
        with suppress(OSError):  # A folder that cannot be written has no kernels to share.
            self._lock.acquire()

    def on_end(self, _: object) -> None:
        self._lock.release()


_TURNS = _CompilerTurns()
