"""Whether the demands survive a sweep's scenarios, in plain words."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import cast

from skewflow.display import counted, grouped
from skewflow.network.spelling import listing
from skewflow.results.fit import exact_percent
from skewflow.sweeps.outcome import Answered, Outcome

_PAIRS_NAMED = 3


def by_loss(scenarios: Sequence[Answered]) -> list[Answered]:
    """The scenarios that are proved to lose demand, the greatest loss first."""
    losing = [each for each in scenarios if each.answer.shortfall and each.answer.is_settled]
    return sorted(losing, key=lambda each: cast(Decimal, each.answer.shortfall), reverse=True)


def verdict(
    scenarios: Sequence[Answered], count: int, base: Outcome, noun: str, unit: str | None
) -> str:
    """The verdict on `count` scenarios, of which these are answered. Without demands it is ''."""
    if base.total_demand is None:
        return ""
    if any(each.answer.total_demand == Decimal("inf") for each in scenarios):
        return "Some demands are unlimited, so not all can be served. Compare the values."
    losing, every = by_loss(scenarios), counted(count, noun)
    unsettled = count - sum(each.answer.is_settled for each in scenarios)
    if not (losing or unsettled):
        return f"The demands survive {'all' if count > 1 else 'the'} {every}{_margin(scenarios)}."
    if not losing:
        return f"It is not settled whether the demands survive {unsettled:,} of {every}."
    worst = losing[0].answer
    lost, asked = cast(Decimal, worst.shortfall), cast(Decimal, worst.total_demand)
    amount = f"{grouped(lost, asked)} of {grouped(asked, lost)} {unit or ''}".rstrip()
    hit = f", and hits {pairs_text(worst)}" if worst.pairs_hit else ""
    lines = [
        f"The demands do not survive {len(losing):,} of {every}.",
        f"The worst, {losing[0].label}, loses {'up to ' * (worst.status != 'optimal')}{amount} "
        f"({exact_percent(Fraction(lost) / Fraction(asked))}){hit}.",
    ]
    if worst.factor is not None and 0 < worst.factor < 1:
        lines.append(f"There, {exact_percent(Fraction(worst.factor))} of each demand fits at once.")
    if base.shortfall and base.is_settled:
        lines.append(f"Even the network as it is loses {grouped(base.shortfall)}.")
    if unsettled:
        lines.append(f"For {unsettled:,} more it is not settled.")
    return " ".join(lines)


def pairs_text(outcome: Outcome, most: int = _PAIRS_NAMED) -> str:
    """The first of the pairs that a scenario hits."""
    named = [f"{source} to {target}" for source, target in (outcome.hit or ())[:most]]
    return listing(named, outcome.pairs_hit or 0)


def _margin(scenarios: Sequence[Answered]) -> str:
    least = min((each.answer.factor or 0 for each in scenarios), default=0)
    if 1 < least < Decimal("inf"):
        return f", and could all grow by {exact_percent(Fraction(least) - 1)} in the worst"
    return ""
