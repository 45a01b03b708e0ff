"""Running the simplex method of HiGHS so that it keeps a deadline, and Ctrl-C is heard."""

from concurrent.futures import wait

import highspy

from skewflow_solver.runtime.stopping import should_stop, workers

AT_OPTIMUM = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty

_QUIET = {"output_flag": False, "threads": 1, "presolve": "off", "solver": "simplex"}
_TICK = 0.2  # seconds; on Windows, Ctrl-C is heard only between two waits


def new_simplex(options: dict[str, float]) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in (_QUIET | options).items():
        highs.setOptionValue(name, value)
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
    return highs


def run_simplex(highs: highspy.Highs, pivots: float) -> int:
    """Make at most so many pivots, on a thread of their own. Returns how many were made."""

    def run() -> None:
        highs.run()
        # On Windows, a thread that ends with its scheduler alive can hang.
        highspy.Highs.resetThreadScheduler(False)

    highs.setOptionValue("simplex_iteration_limit", int(min(pivots, 2**31 - 1)))
    with workers(1) as pool:
        running = pool.submit(run)
        while not wait([running], _TICK).done:
            pass
    running.result()
    return int(highs.getInfo().simplex_iteration_count)
