"""Running HiGHS so that it keeps a deadline, hears Ctrl-C, and leaves nothing behind."""

from collections.abc import Mapping
from concurrent.futures import wait
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array

from skewflow_solver.runtime.arrays import FloatArray
from skewflow_solver.runtime.stopping import should_stop, workers

_TICK = 0.2  # seconds; on Windows, Ctrl-C is heard only between two waits


class LinearProgram(NamedTuple):
    """Minimise `cost @ x` with `0 <= x <= upper` and `low <= matrix @ x <= high`."""

    cost: FloatArray
    upper: FloatArray
    matrix: csc_array
    low: FloatArray
    high: FloatArray


def loaded(
    program: LinearProgram, options: Mapping[str, object], whole: bool = False
) -> highspy.Highs | None:
    """HiGHS with this program, or None if it refuses it, as it does numbers that are too large."""
    highs, matrix, (rows, count) = highspy.Highs(), program.matrix, program.matrix.shape
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not take {value} for {name}")
    kind = highspy.HighsVarType.kInteger if whole else highspy.HighsVarType.kContinuous
    status = highs.passModel(
        *(count, rows, matrix.nnz, int(highspy.MatrixFormat.kColwise)),
        *(int(highspy.ObjSense.kMinimize), 0.0, program.cost),
        *(np.zeros(count), program.upper, program.low, program.high),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
        np.full(count, int(kind), np.int32),
    )
    for callback in highs.cbSimplexInterrupt, highs.cbMipInterrupt:
        callback.subscribe(lambda event: event.interrupt(should_stop()))
    return None if status == highspy.HighsStatus.kError else highs


def run(highs: highspy.Highs) -> highspy.HighsModelStatus:
    """Solve on a thread of its own, and say how that ended.

    HiGHS has a scheduler for each thread that calls it. One that stayed alive would make a forked
    child hang, and refuse the caller's own next model if that asked for another number of threads.
    """

    def solve() -> highspy.HighsModelStatus:
        try:
            has_failed = highs.run() == highspy.HighsStatus.kError
            return highspy.HighsModelStatus.kSolveError if has_failed else highs.getModelStatus()
        finally:
            highspy.Highs.resetThreadScheduler(True)

    with workers(1) as pool:
        running = pool.submit(solve)
        while not wait([running], _TICK).done:
            pass
    return running.result()


def run_whole(highs: highspy.Highs) -> tuple[bool, FloatArray | None]:
    """Run branch and bound: whether it came to its end, and any best point that it found."""
    ends = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible
    is_complete = run(highs) in ends
    found = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return is_complete, np.array(highs.getSolution().col_value) if found else None
