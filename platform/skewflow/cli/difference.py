"""What changed between two runs, as JSON."""

from typing import Any

from skewflow.analysis.difference import Difference
from skewflow.runs.running import StoredSolution


def difference_fields(before: StoredSolution, after: StoredSolution) -> dict[str, Any]:
    difference = Difference(before, after)
    fields = {
        "before": _run_fields(before),
        "after": _run_fields(after),
        "value_change": difference.value_change,
        "edges": difference.edges().to_dict("records"),
        "terminals": difference.terminals().to_dict("records"),
        "cuts": difference.cuts().to_dict("records"),
    }
    if not (before.problem.options.is_planning or after.problem.options.is_planning):
        return fields
    return fields | {
        "factor_change": difference.factor_change,
        "cost_change": difference.cost_change,
        "demands": difference.demands().to_dict("records"),
        "nodes": difference.nodes().to_dict("records"),
        "costs": difference.costs().to_dict("records"),
    }


def _run_fields(solution: StoredSolution) -> dict[str, Any]:
    run = solution.run
    version = {"network": run.version.network, "version": run.version.number}
    result = {"status": solution.status, "value": solution.value, **run.planning_figures()}
    return {"run": run.id, **version, **result}
