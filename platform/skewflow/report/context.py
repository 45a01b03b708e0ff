"""What a report says beyond the solution itself, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from skewflow.analysis.upgrades.plan import Plan
from skewflow.sweeps.sweep import Answered


@dataclass(frozen=True)
class Point:
    """The value or the factor at a tick, or None if that failed. A deleted run is None too."""

    time: datetime
    value: Decimal | None
    run: int | None


@dataclass(frozen=True)
class Context:
    """What a report says beyond the solution itself.

    `history` is in order of time, and `scenarios` by rank. `sweep` says what was swept. With a
    `plan`, the solution is that of its upgraded network.
    """

    title: str
    subtitle: str = ""
    provenance: Mapping[str, str] = field(default_factory=dict)
    run: int | None = None
    history: Sequence[Point] = ()
    sweep: str = ""
    scenarios: Sequence[Answered] = ()
    plan: Plan | None = None
