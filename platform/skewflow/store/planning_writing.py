"""What a run stores for a planner: its demands, its nodes' loads, and what is to blame."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from skewflow.network.amounts import ObjectArray, decimals_of
from skewflow.solving.solution import Solution
from skewflow.store.parts import Batch, blanks, both_forms, row_spans, with_units
from skewflow.store.schema import CAPS, DEMANDS, LIMITS
from skewflow_solver.network import UNLIMITED

_SHARE_PLACES = 9  # `verify` works a share out again, perhaps with another last bit.


def planning_properties(solution: Solution) -> dict[str, Any]:
    """What the root holds so that the demands, the factor and the cost read back exactly.

    One that does not apply is None, which stores nothing.
    """
    demands, factor, cost = (
        solution.problem.demands,
        solution.multiflow.factor,
        solution.multiflow.cost,
    )
    return {
        "has_cuts": solution.has_cuts if solution.problem.options.is_planning else None,
        "demand_count": demands and len(demands.source),
        "demand_decimals": demands and demands.amounts.decimals,
        "factor_fraction": None if factor is None else str(factor),
        "cost_fractions": cost and [str(cost.amount), str(cost.bound), str(cost.weight)],
    }


def planning_batches(solution: Solution, names: ObjectArray) -> Iterator[Batch]:
    """The rows that only a run with a planner's options has. `names` are the nodes'."""
    if solution.problem.options.is_planning:
        yield from _demands(solution)
        yield from _caps(solution)
        yield from _limits(solution, names)


def _demands(solution: Solution) -> Iterator[Batch]:
    if (demands := solution.problem.demands) is None:
        return
    units, decimals = demands.amounts
    for span in row_spans(len(units)):
        ends = {"source": demands.source[span].tolist(), "target": demands.target[span].tolist()}
        asked = with_units("demand", units[span], 10**decimals)
        yield Batch(DEMANDS, ends | asked | _served(solution, span))


def _served(solution: Solution, span: slice) -> dict[str, list[Any]]:
    if solution.multiflow.paths is None:
        return blanks(span, "amount", "amount_units", "shortfall", "shortfall_exact", "short")
    service = solution.service
    return {
        **with_units("amount", service.units[span], solution.scale),
        **both_forms("shortfall", service.shortfall[span]),
        "short": np.isin(np.arange(span.start, span.stop), service.short).tolist(),
    }


def _caps(solution: Solution) -> Iterator[Batch]:
    capacity, unit = solution.node_capacity_units
    limited = np.flatnonzero(capacity != UNLIMITED)
    for span in row_spans(len(limited)):
        nodes = limited[span]
        columns = {
            "node": nodes.tolist(),
            **both_forms("capacity", decimals_of(capacity[nodes], unit)),
        }
        if solution.multiflow.paths is None:
            columns |= blanks(span, "load", "load_units", "saturated")
        else:
            columns |= with_units("load", solution.node_load_units[nodes], solution.scale)
            columns["saturated"] = solution.saturated_nodes[nodes].tolist()
        yield Batch(CAPS, columns)


def _limits(solution: Solution, names: ObjectArray) -> Iterator[Batch]:
    network, problem, (members, share) = solution.network, solution.problem, solution.blame
    capacity = decimals_of(problem.arrays.limits[members], 10**problem.decimals)
    for span in row_spans(len(members)):
        some = members[span].tolist()
        edges = [member if member < network.edge_count else None for member in some]
        columns: dict[str, list[Any]] = {
            "number": list(range(span.start, span.stop)),
            "edge": edges,
            "source": [None if edge is None else names[network.source[edge]] for edge in edges],
            "target": [None if edge is None else names[network.target[edge]] for edge in edges],
            "node": [
                None if m < network.edge_count else names[m - network.edge_count] for m in some
            ],
            **both_forms("capacity", capacity[span]),
            "share": [round(each, _SHARE_PLACES) for each in share[span].tolist()],
        }
        yield Batch(LIMITS, columns)
