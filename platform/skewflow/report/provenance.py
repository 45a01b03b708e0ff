"""Where a solution came from, as the report states it."""

from collections.abc import Mapping
from importlib.metadata import version

from skewflow.solving.explain import METHODS
from skewflow.solving.solution import Solution


def provenance(solution: Solution, recorded: Mapping[str, str]) -> dict[str, str]:
    """What a catalogue has `recorded`, and then what the solution itself knows."""
    options = solution.problem.options
    choices = [
        "whole amounts only" if options.integer else "any amounts",
        *(
            f"{name.replace('_', ' ')} {value}"
            for name, value in options.to_json().items()
            if name not in ("terminals", "integer") and value is not None
        ),
    ]
    facts = {
        "Source": solution.network.origin,
        "Reading": "\n".join(solution.network.notes),
        "Options": ", ".join(choices),
        "Method": METHODS[solution.method],
        "Seconds": ", ".join(f"{step} {time:,.2f}" for step, time in solution.seconds.items()),
        "Software": f"skewflow {version('skewflow')}",
    }
    first = {name: text for name, text in recorded.items() if name not in facts}
    return {name: text for name, text in {**first, **facts, **recorded}.items() if text}
