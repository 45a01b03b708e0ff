"""What a report says beyond the solution itself, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from skewflow.analysis.difference import Difference
from skewflow.analysis.upgrades.plan import Plan
from skewflow.schedules.ticks import Point
from skewflow.sweeps.outcome import Answered


@dataclass(frozen=True)
class Context:
    """What a report says beyond the solution itself.

    `history` is in order of time, and `scenarios` by rank. `sweep` says what was swept, and
    `of_failures` whether the scenarios' edges fail. With a `plan`, the solution is that of its
    upgraded network. A `difference` leads to it from an earlier run.
    """

    title: str
    subtitle: str = ""
    provenance: Mapping[str, str] = field(default_factory=dict)
    run: int | None = None
    history: Sequence[Point] = ()
    sweep: str = ""
    scenarios: Sequence[Answered] = ()
    of_failures: bool = False
    plan: Plan | None = None
    difference: Difference | None = None
