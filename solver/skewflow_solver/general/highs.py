"""Running HiGHS within a time limit.

HiGHS can overrun its own limit on a large program, and does not hear Ctrl-C. So a program that
is not solved within a moment goes to a child process, which runs this module and can be killed.
"""

import pickle
import subprocess
import sys
import time
from typing import Literal, NamedTuple

import numpy as np

from skewflow_solver.arrays import FloatArray, Int32Array

_MOMENT = 1.0
_COLUMNS_IN_A_MOMENT = 20_000


class Program(NamedTuple):
    """Maximise `gain @ x` with `x >= 0` and `low <= A @ x <= high`. `A` is stored by column."""

    gain: FloatArray
    low: FloatArray
    high: FloatArray
    first_entry: Int32Array
    row: Int32Array
    coefficient: FloatArray
    integer: bool


class Outcome(NamedTuple):
    """What HiGHS found. `x` is the best feasible point found, if any; `duals` are by row."""

    status: Literal["optimal", "infeasible", "stopped"]
    x: FloatArray | None = None
    duals: FloatArray | None = None


def run_program(program: Program, deadline: float) -> Outcome:
    """Solve by `deadline`, on the clock of `time.monotonic`."""
    outcome = Outcome("stopped")
    if len(program.gain) <= _COLUMNS_IN_A_MOMENT:
        outcome = _solve(program, min(deadline - time.monotonic(), _MOMENT))
    seconds = deadline - time.monotonic()
    if outcome.status != "stopped" or seconds < _MOMENT:
        return outcome
    request = pickle.dumps((tuple(program), 0.9 * seconds - 0.5))
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=request,
            capture_output=True,
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        return outcome
    # A child that ran out of memory has found nothing; the answer so far still stands.
    return outcome if child.returncode else Outcome(*pickle.loads(child.stdout))


def _solve(program: Program, seconds: float) -> Outcome:
    import highspy

    highs, columns = highspy.Highs(), len(program.gain)
    options: dict[str, object] = {
        "output_flag": False,
        "time_limit": max(seconds, 0.0),
        "mip_rel_gap": 0.0,
    }
    if not program.integer and columns > _COLUMNS_IN_A_MOMENT:
        options["solver"] = "ipm"
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(
        columns,
        len(program.low),
        len(program.row),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMaximize),
        0.0,
        program.gain,
        np.zeros(columns),
        np.full(columns, np.inf),
        program.low,
        program.high,
        program.first_entry,
        program.row,
        program.coefficient,
        np.full(columns, program.integer, np.int32),
    )
    highs.run()
    status, solution = highs.getModelStatus(), highs.getSolution()
    if status == highspy.HighsModelStatus.kOptimal:
        return Outcome("optimal", np.array(solution.col_value), np.array(solution.row_dual))
    if status == highspy.HighsModelStatus.kInfeasible:
        return Outcome("infeasible")
    found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return Outcome("stopped", np.array(solution.col_value) if found else None)


if __name__ == "__main__":
    fields, allowed = pickle.load(sys.stdin.buffer)
    pickle.dump(tuple(_solve(Program(*fields), allowed)), sys.stdout.buffer)
