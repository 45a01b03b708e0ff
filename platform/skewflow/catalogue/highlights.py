"""The part of a solution that the catalogue keeps, so that `show` needs no graph."""

from typing import Any

import numpy as np

from skewflow.network.amounts import decimal_text
from skewflow.solving.explain import verdict
from skewflow.solving.frames import decimals_of
from skewflow.solving.solution import Solution

_KEPT = 10


def outcome(solution: Solution) -> dict[str, Any]:
    """The columns of a run that succeeded."""
    paths = solution.multiflow.paths
    return {
        **solution.headline(),
        "terminal_count": len(solution.terminals),
        "path_count": None if paths is None else len(paths.amount),
        "highlights": {
            "verdict": verdict(solution),
            "pairs": [] if paths is None else _largest_pairs(solution),
            "cuts": _tightest_cuts(solution),
        },
    }


def _largest_pairs(solution: Solution) -> list[dict[str, Any]]:
    names, largest = solution.terminals, (part[:_KEPT].tolist() for part in solution.pair_tally)
    return [
        {"source": names[s], "target": names[t], "amount": decimal_text(units, solution.scale)}
        for s, t, units in zip(*largest, strict=True)
    ]


def _tightest_cuts(solution: Solution) -> list[dict[str, Any]]:
    cuts = solution.cut_tally
    tightest = cuts.tightest(_KEPT)
    capacities = decimals_of(cuts.capacity[tightest], 10**solution.problem.decimals)
    sizes = np.diff(cuts.first_edge)
    return [
        {"terminal": solution.terminals[t], "capacity": f"{capacity:f}", "edges": int(sizes[t])}
        for t, capacity in zip(tightest, capacities, strict=True)
    ]
