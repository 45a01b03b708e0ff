"""The part of a solution that the catalogue keeps, so that `show` needs no graph."""

from dataclasses import replace
from typing import Any

from skewflow.errors import called_from_shell
from skewflow.results.explain import verdict
from skewflow.results.fit import fit_in_words
from skewflow.results.frames import limits_frame
from skewflow.solving.solution import PLANNING_FIGURES, Solution

_KEPT = 10


def outcome(solution: Solution) -> dict[str, Any]:
    """The values to record in the catalogue for a run that succeeded, by column."""
    paths = solution.multiflow.paths
    return {
        **dict.fromkeys(PLANNING_FIGURES),
        **solution.headline(),
        "terminal_count": len(solution.terminals),
        "path_count": None if paths is None else len(paths.amount),
        "highlights": _highlights(solution),
    }


def _highlights(solution: Solution) -> dict[str, Any]:
    paths, names = solution.multiflow.paths, solution.terminals
    pairs = [
        {"source": names[source], "target": names[target], "amount": f"{amount:f}"}
        for source, target, amount in ([] if paths is None else solution.largest_pairs(_KEPT))
    ]
    cuts = [
        {"terminal": names[terminal], "capacity": f"{capacity:f}", "edges": len(edges)}
        for terminal, capacity, edges in (
            solution.tightest_cuts(_KEPT) if solution.has_cuts else []
        )
    ]
    found = {"verdict": verdict(solution), "pairs": pairs, "cuts": cuts}
    if solution.problem.demands is not None:
        with called_from_shell(True):  # It may name a flag, and `skewflow show` prints it.
            found["fit"] = fit_in_words(solution)
    return found | planning_highlights(solution)


def planning_highlights(solution: Solution) -> dict[str, Any]:
    """The pairs that are most short and what is most to blame, with a count of each.

    Scaled demands are all short alike, so they list no pairs. A run with cuts has those to blame.
    """
    found: dict[str, Any] = {}
    has_paths = solution.multiflow.paths is not None
    if solution.problem.demands is not None and solution.factor is None and has_paths:
        found |= {"short": _short(solution), "short_count": len(solution.service.short)}
    if not solution.has_cuts:
        found |= {"limits": _limits(solution), "limit_count": len(solution.blame.members)}
    return found


def _short(solution: Solution) -> list[dict[str, Any]]:
    service, names = solution.service, solution.terminals
    return [
        {
            "source": names[service.demands.source[pair]],
            "target": names[service.demands.target[pair]],
            "demand": f"{service.demand[pair]:f}",
            "amount": f"{service.amount[pair]:f}",
            "shortfall": f"{service.shortfall[pair]:f}",
        }
        for pair in service.short[:_KEPT]
    ]


def _limits(solution: Solution) -> list[dict[str, Any]]:
    """The nodes go by name, and not as the caller's own objects, which JSON cannot hold."""
    problem = replace(solution.problem, network=replace(solution.network, objects=None))
    members, share = solution.blame
    rows: list[Any] = limits_frame(problem, members[:_KEPT], share[:_KEPT]).to_dict("records")
    return [
        row | {"capacity": f"{row['capacity']:f}", "share": round(row["share"], 9)} for row in rows
    ]
