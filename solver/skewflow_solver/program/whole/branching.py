"""Running the branch and bound of HiGHS within a time limit.

It can overrun its own limit on a large program, and does not hear Ctrl-C. So a program that
is not solved within a moment goes to a child process, which runs this module and can be killed.
"""

import pickle
import sys
from concurrent.futures import wait
from subprocess import DEVNULL, PIPE, Popen
from typing import NamedTuple

from skewflow_solver.program.highs import LinearProgram, loaded, run_whole
from skewflow_solver.runtime.arrays import FloatArray
from skewflow_solver.runtime.clock import now
from skewflow_solver.runtime.stopping import is_abandoned, workers

_MOMENT = 1.0
_TICK = 0.05  # seconds
_COLUMNS_IN_A_MOMENT = 20_000


class Outcome(NamedTuple):
    """What HiGHS found. `x` is the best point, if any. If `complete`, there is no better one."""

    complete: bool
    x: FloatArray | None = None


def branch_and_bound(program: LinearProgram, deadline: float) -> Outcome:
    """Solve with whole variables by `deadline`, a time of `clock.now`."""
    outcome = Outcome(complete=False)
    if len(program.cost) <= _COLUMNS_IN_A_MOMENT:
        outcome = _solve(program, min(deadline - now(), _MOMENT))
    seconds = deadline - now()
    if outcome.complete or seconds < _MOMENT:
        return outcome
    request = pickle.dumps((tuple(program), 0.9 * seconds - 0.5))
    command = [sys.executable, "-P", "-m", __name__]
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL) as child, workers(1) as pool:
        try:
            answer = pool.submit(child.communicate, request)
            while not wait([answer], _TICK).done:
                if now() > deadline or is_abandoned():
                    return outcome
        finally:
            child.kill()
    # A child that ran out of memory has found nothing; the answer so far still stands.
    last = outcome if child.returncode else Outcome(*pickle.loads(answer.result()[0]))
    if outcome.x is not None and (last.x is None or program.cost @ (last.x - outcome.x) > 0.5):
        return outcome
    return last


def _solve(program: LinearProgram, seconds: float) -> Outcome:
    if not len(program.cost):
        return Outcome(complete=bool((program.high < 0).any()))
    options = {"time_limit": max(seconds, 0.0), "mip_rel_gap": 0.0}
    if (highs := loaded(program, options, whole=True)) is None:
        return Outcome(complete=False)
    return Outcome(*run_whole(highs))


if __name__ == "__main__":
    fields, allowed = pickle.load(sys.stdin.buffer)
    pickle.dump(tuple(_solve(LinearProgram(*fields), allowed)), sys.stdout.buffer)
