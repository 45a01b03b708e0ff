"""The tables by name, and which of them an export holds when none is named."""

from collections.abc import Callable, Mapping

from skewflow.errors import flag
from skewflow.solving.solution import Solution
from skewflow.writers import planning_tables, tables
from skewflow.writers.columns import Table

TABLES: Mapping[str, Callable[[Solution], Table]] = {
    **tables.TABLES,
    "demands": planning_tables.demands,
    "limits": planning_tables.limits,
    "nodes": planning_tables.nodes,
}
_WITHOUT_PATHS = ("limits", "cuts", "regions")
_LARGEST_MATRIX = 500


def usual_tables(solution: Solution) -> tuple[list[str], list[str]]:
    """The tables that apply to a solution, a planner's first, and notes on any left out."""
    has_demands = solution.problem.demands is not None
    has_node_limits = solution.problem.node_capacity is not None
    applies = {
        "demands": has_demands,
        "limits": has_demands or has_node_limits,
        "nodes": has_node_limits,
        **dict.fromkeys(("paths", "loads", "pairs", "matrix"), True),
        **dict.fromkeys(("cuts", "regions"), solution.has_cuts),
    }
    names = [name for name in applies if applies[name]]
    if solution.multiflow.paths is None:
        note = "Only the value was computed, so there are no paths or loads."
        return [name for name in names if name in _WITHOUT_PATHS], [note]
    if len(solution.terminals) > _LARGEST_MATRIX:
        return [name for name in names if name != "matrix"], [
            f"The matrix of {len(solution.terminals):,} terminals is left out; the pairs have the "
            f"same amounts. Ask for it with {flag('what', 'matrix')}."
        ]
    return names, []
