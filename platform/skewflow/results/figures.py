"""Each figure of an answer, declared once.

Summaries, JSON, exports, the catalogue, the graph, sweeps, ticks, `diff` and the report all follow
from these classes. The property of the same name in `answer.py` works a figure out, and is None
where the figure does not apply.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from decimal import MAX_PREC, Context, Decimal
from itertools import count
from typing import Any, NamedTuple

from skewflow.display import cell_text

_EXACT = Context(prec=MAX_PREC)


class Figure(NamedTuple):
    """A figure's declaration. It is an exact `Decimal`.

    `words` are what a person calls it. `bound` names the figure that proves it the best. One that
    `is_amount` is in the capacities' unit. One that `leads` comes before the value in a summary.
    """

    words: str
    bound: str | None = None
    is_amount: bool = False
    leads: bool = False


def figure(words: str, **more: Any) -> Any:
    return field(default=None, metadata={"figure": Figure(words, **more)})


@dataclass(frozen=True, kw_only=True)
class MainFigures:
    """What an answer is told by. Every record keeps these, and they are compared across answers."""

    status: str | None = None
    value: Decimal | None = figure("value", bound="upper_bound", is_amount=True)
    factor: Decimal | None = figure("factor", bound="factor_bound", leads=True)
    cost: Decimal | None = figure("cost", bound="cost_bound")


@dataclass(frozen=True, kw_only=True)
class Figures(MainFigures):
    """All the figures. A run keeps each, and a sweep's scenario the main ones with their bounds."""

    upper_bound: Decimal | None = figure("upper bound", is_amount=True)
    total_demand: Decimal | None = figure("total demand", is_amount=True)
    factor_bound: Decimal | None = figure("bound on the factor")
    cost_bound: Decimal | None = figure("bound on the cost")
    kept: Decimal | None = figure("share kept")


FIGURES: dict[str, Figure] = {f.name: f.metadata["figure"] for f in fields(Figures) if f.metadata}
MAIN = sorted(
    (f.name for f in fields(MainFigures) if f.metadata), key=lambda n: not FIGURES[n].leads
)
BOUNDS = {name: bound for name in MAIN if (bound := FIGURES[name].bound)}
_PAIRED = [name for pair in BOUNDS.items() for name in pair]
_ORDERED = [*(name for name in FIGURES if name not in _PAIRED), *_PAIRED]
OPTIONAL = [name for name in _ORDERED if name not in ("value", "upper_bound")]
"""The figures that only some answers have. A listing leaves out those that no row has."""
OF_DEMANDS = ["total_demand", "shortfall"]
"""The `shortfall` follows from the other figures, so no run stores it."""
OF_TICKS = [*MAIN, *OF_DEMANDS]


def figures_of(answer: object, names: Iterable[str] = FIGURES) -> dict[str, Decimal]:
    """Those of these figures that apply to an answer, or to a record of one."""
    found = {name: getattr(answer, name, None) for name in names}
    return {name: figure for name, figure in found.items() if figure is not None}


def score_name(answer: object) -> str:
    """The figure that was to be made largest."""
    return next(iter(figures_of(answer, MAIN)), "value")


def figure_text(answer: object, name: str, unit: str | None = None) -> str:
    """A figure for a person. It does not pass for the whole demand, unless it is that."""
    text = cell_text(getattr(answer, name), getattr(answer, "total_demand", None))
    return f"{text} {unit}" if unit and FIGURES[name].is_amount else text


def figure_lines(answer: Any, unit: str | None) -> list[str]:
    """A line for each main figure, the first with the status."""
    first, *rest = (
        f"{FIGURES[name].words.capitalize()}: {figure_text(answer, name, unit)}"
        for name in figures_of(answer, MAIN)
    )
    return [f"{first} ({answer.status})", *rest]


def figures_text(answer: Any, unit: str | None = None) -> str:
    """The main figures on one line, and then the status."""
    texts = (f"{FIGURES[n].words} {figure_text(answer, n, unit)}" for n in figures_of(answer, MAIN))
    return f"{', '.join(texts)} ({answer.status})"


def share_text(share: Decimal) -> str:
    """A share in percent, with as many places as it takes not to pass for none or all."""
    places = next(k for k in count(1) if share in (0, 1) or 0 < round(100 * share, k) < 100)
    return f"{round(100 * share, places).normalize():f}%"


def kept_line(answer: object, start_run: int | None = None) -> str:
    """What stays of the flow of its start, or '' if it had none."""
    if (kept := getattr(answer, "kept", None)) is None:
        return ""
    start = f"run {start_run}" if start_run else "the start"
    if not kept:
        return f"Kept: nothing. None of the flow of {start} stays on its routes."
    return f"Kept: {share_text(kept)} of the flow of {start} stays on its routes."


def change(before: Decimal | None, after: Decimal | None) -> Decimal | None:
    """`after` less `before`, exactly, whatever the decimal context. None unless both are there."""
    if before is None or after is None:
        return None
    return Decimal(f"{_EXACT.normalize(_EXACT.subtract(after, before)):f}")
