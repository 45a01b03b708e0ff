"""What comes of one scenario, and the order of the scenarios."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple, Self, cast

from skewflow.results.figures import BOUNDS, MAIN, Figures, change, figures_of, score_name
from skewflow.results.planning import shortfall_of
from skewflow.solving.solution import Solution
from skewflow.sweeps.options import SweepKind

_NOTHING = Decimal(0)


@dataclass(frozen=True, kw_only=True)
class Outcome(Figures):
    """The outcome of one scenario.

    `status` is `optimal`, `feasible`, `unbounded`, or `failed` with an `error` and no value. It is
    not `solved` if the base run proves it. The `total_demand` includes what is `cut_off`, and the
    other figures do not. `hit` has the ends of the first of the `pairs_hit`, which lose demand.
    """

    solved: bool = True
    error: str | None = None
    cut_off: Decimal | None = None
    pairs_hit: int | None = None
    hit: Sequence[Sequence[str]] | None = None

    @classmethod
    def of(cls, solution: Solution | Figures) -> Self:
        figures: dict[str, Any] = figures_of(solution, [*MAIN, *BOUNDS.values(), "total_demand"])
        return cls(status=solution.status, **figures)

    @property
    def score(self) -> Decimal | None:
        """What the scenario is ranked by: the factor if there is one, else the value."""
        return cast(Decimal | None, getattr(self, score_name(self)))

    @property
    def shortfall(self) -> Decimal | None:
        """The demand that is lost: what is cut off, and what does not fit of the rest."""
        if self.total_demand is None or self.value is None or self.total_demand.is_infinite():
            return None if self.value is None else self.total_demand
        cut_off = self.cut_off or _NOTHING
        rest = replace(self, total_demand=change(cut_off, self.total_demand))
        lack = shortfall_of(rest) if self.value.is_finite() else None
        return change((lack or _NOTHING).copy_negate(), cut_off)

    @property
    def is_settled(self) -> bool:
        """Whether it is proved that the demands fit, or that they do not."""
        if not self.shortfall or self.cut_off:
            return self.value is not None
        return cast(Decimal, self.upper_bound) < cast(Decimal, self.total_demand)


class Answered(NamedTuple):
    """A scenario with its answer.

    A scenario's `subject` has the numbers of the `edges` and `nodes` that it changes. It has a
    `label` too, where the nodes' labels give it another name.
    """

    number: int
    name: str
    subject: Mapping[str, Any]
    answer: Outcome

    @property
    def label(self) -> str:
        return str(self.subject.get("label", self.name))


def ranked(answered: Iterable[Answered], kind: SweepKind) -> list[Answered]:
    """The worst failure or the best change first.

    Values count from their own table's demand. Of equal scores, the one that cuts off more is the
    worse, and then the dearer.
    """

    def place(scenario: Answered) -> tuple[Any, ...]:
        answer = scenario.answer
        score, asked = answer.score or _NOTHING, answer.total_demand
        if answer.factor is None and asked is not None and asked.is_finite():
            score = cast(Decimal, change(asked, score))
        harms = [score.copy_negate(), answer.cut_off or _NOTHING, answer.cost or _NOTHING]
        order = harms if kind == "changes" else map(Decimal.copy_negate, harms)
        return answer.value is None, *order, scenario.number

    return sorted(answered, key=place)
