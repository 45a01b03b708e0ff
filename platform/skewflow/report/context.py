"""What a report says beyond the solution itself, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from skewflow.analysis.upgrades.plan import Plan


@dataclass(frozen=True)
class Point:
    """The value at a schedule's tick, or None if that failed. A deleted run is None too."""

    time: datetime
    value: Decimal | None
    run: int | None


@dataclass(frozen=True)
class Scenario:
    """A sweep's scenario, and the numbers of the `edges` and `nodes` that it changes.

    For scaled demands its `value` is the factor, as is that of a `Point`.
    """

    name: str
    status: str
    value: Decimal | None
    edges: Sequence[int] = ()
    nodes: Sequence[int] = ()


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
    scenarios: Sequence[Scenario] = ()
    plan: "Plan | None" = None
