"""The part of a solution that the catalogue keeps, so that `show` needs no graph."""

from typing import Any

from skewflow.solving.explain import verdict
from skewflow.solving.solution import Solution

_KEPT = 10


def outcome(solution: Solution) -> dict[str, Any]:
    """The values to record in the catalogue for a run that succeeded, by column."""
    paths, names = solution.multiflow.paths, solution.terminals
    pairs = [
        {"source": names[source], "target": names[target], "amount": f"{amount:f}"}
        for source, target, amount in ([] if paths is None else solution.largest_pairs(_KEPT))
    ]
    cuts = [
        {"terminal": names[terminal], "capacity": f"{capacity:f}", "edges": len(edges)}
        for terminal, capacity, edges in solution.tightest_cuts(_KEPT)
    ]
    return solution.headline() | {
        "terminal_count": len(names),
        "path_count": None if paths is None else len(paths.amount),
        "highlights": {"verdict": verdict(solution), "pairs": pairs, "cuts": cuts},
    }
