"""Where a solution came from, as the report states it."""

from collections.abc import Mapping
from importlib.metadata import version

from skewflow.network.demands import DemandTable
from skewflow.results.explain import METHODS
from skewflow.solving.solution import Solution


def provenance(solution: Solution, recorded: Mapping[str, str]) -> dict[str, str]:
    """What a catalogue has `recorded`, and then what the solution itself knows."""
    options, demands = solution.problem.options, solution.problem.demands
    choices = [
        "whole amounts only" if options.integer else "any amounts",
        *(
            f"{name.replace('_', ' ')} {'/'.join(value) if isinstance(value, list) else value}"
            for name, value in options.to_json().items()
            if name not in ("terminals", "integer", "demands") and value is not None
        ),
    ]
    facts = {
        "Source": solution.network.origin,
        "Reading": "\n".join(solution.network.notes),
        "Demands": "\n".join([_origin(options.demands), *demands.notes]) if demands else "",
        "Options": ", ".join(choices),
        "Method": METHODS[solution.method],
        "Seconds": ", ".join(f"{step} {time:,.2f}" for step, time in solution.seconds.items()),
        "Software": f"skewflow {version('skewflow')}",
    }
    first = {name: text for name, text in recorded.items() if name not in facts}
    return {name: text for name, text in {**first, **facts, **recorded}.items() if text}


def _origin(demands: object) -> str:
    """Where the demands were read from. A stored run's options have their digest instead."""
    return demands.origin if isinstance(demands, DemandTable) else f"content hash {demands}"
