"""A sweep with its scenarios ranked, as a frame and for a person."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal, NamedTuple, Self, cast

import pandas as pd

from skewflow.catalogue.runs import Run
from skewflow.display import Block, Summarised, Table
from skewflow.errors import flag, in_shell
from skewflow.results.columns import with_floats
from skewflow.results.figures import (
    BOUNDS,
    FIGURES,
    MAIN,
    Figures,
    change,
    figure_text,
    figures_of,
    score_name,
)
from skewflow.solving.solution import Solution

SweepKind = Literal["edges", "nodes", "changes"]
TITLES = {"edges": "each edge failing", "nodes": "each node failing", "changes": "capacity changes"}
_SUBJECTS = {
    "edges": ("edge", "id", "source", "target"),
    "nodes": ("node",),
    "changes": ("edge", "edges"),
}


@dataclass(frozen=True, kw_only=True)
class Outcome(Figures):
    """The outcome of one scenario.

    `status` is `optimal`, `feasible`, `unbounded`, or `failed` with an `error` and no value. It is
    not `solved` if the base run proves it.
    """

    solved: bool = True
    error: str | None = None

    @classmethod
    def of(cls, solution: Solution) -> Self:
        figures: dict[str, Any] = figures_of(solution, [*MAIN, *BOUNDS.values()])
        return cls(status=solution.status, **figures)

    @property
    def score(self) -> Decimal | None:
        """What the scenario is ranked by: the factor if there is one, else the value."""
        return cast(Decimal | None, getattr(self, score_name(self)))


class Answered(NamedTuple):
    """A scenario with its answer.

    A scenario's `subject` has the numbers of the `edges` and `nodes` that it changes. It has a
    `label` too, where the nodes' labels give it another name.
    """

    number: int
    name: str
    subject: Mapping[str, Any]
    answer: Outcome


@dataclass(frozen=True, repr=False)
class Sweep(Summarised):
    """A sweep of `kind` `edges`, `nodes` or `changes`, and its base `run`.

    Until it has a `finished_at`, only some of its `scenario_count` scenarios are answered.
    """

    id: int
    run: Run
    kind: SweepKind
    scenario_count: int
    started_at: datetime
    finished_at: datetime | None
    files: Sequence[Mapping[str, Any]] = field(hash=False)
    ranked: Sequence[Answered] = field(hash=False)

    def scenarios(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each scenario, by `rank`: the worst failure first, or the best change.

        `change` is its `value` less the base run's. If that run has a `factor` or a `cost`, so has
        each row, with its `_change` and its `_bound`.
        """
        subject, base = _SUBJECTS[self.kind], figures_of(self.run, MAIN)
        rows = [
            {"scenario": name, **dict.fromkeys(subject), **about, **vars(answer)}
            | {_change_name(n): change(base[n], getattr(answer, n)) for n in base}
            for _, name, about, answer in self.ranked
        ]
        columns = [
            "scenario",
            *subject,
            "value",
            "change",
            "status",
            "upper_bound",
            "solved",
            "error",
        ]
        for name in (name for name in base if name != "value"):
            columns += filter(None, [name, _change_name(name), BOUNDS.get(name)])
        ranks = pd.RangeIndex(1, len(rows) + 1, name="rank")
        frame = pd.DataFrame(rows, ranks, columns, dtype=object)
        return with_floats(frame.astype({"solved": bool}), floats)

    def __repr__(self) -> str:
        answered = f"{len(self.ranked):,} of {self.scenario_count:,} scenarios answered"
        return f"<Sweep {self.id} of {self.run.version}, {TITLES[self.kind]}: {answered}>"

    def summary_blocks(self, most: int | None = 10) -> Iterator[Block]:
        """The base run, the `most` scenarios that rank first, and counts of the rest."""
        run, frame = self.run, self.scenarios().reset_index()
        frame["scenario"] = [about.get("label", name) for _, name, about, _ in self.ranked]
        score, *others = figures_of(run, MAIN)
        names = [score, *(name for name in others if name != "value")]
        yield f"Sweep {self.id} of {run.version}: {TITLES[self.kind]}"
        base = ", ".join(f"{FIGURES[n].words} {figure_text(run, n, run.unit)}" for n in names)
        yield f"Base {base.replace(' ', ': ', 1)} ({run.status}), in run {run.id}"
        unproved = int((frame["status"] == "feasible").sum())
        columns = ["rank", *(["edge"] if self.kind == "edges" else []), "scenario"]
        columns += [column for name in names for column in (name, _change_name(name))]
        columns += ["status", *(BOUNDS[name] for name in names if unproved and name in BOUNDS)]
        columns += ["error"] if frame["error"].notna().any() else []
        shown = list(frame[columns][:most].itertuples(index=False, name=None))
        yield from ("", Table(columns, shown), "")
        same = int((frame[_change_name(score)] == 0).sum())
        yield f"Scenarios: {len(frame):,}. With the base {score}: {same:,}."
        if unproved:
            yield (
                f"Not proved {'optimal' if names[1:] else 'maximum'}, and ranked by the {score} "
                f"found: {unproved:,}. A longer {flag('time_limit')} may narrow the gaps."
            )
        if failed := int((frame["status"] == "failed").sum()):
            yield f"Failed, and ranked last: {failed:,}."
        if left := self.scenario_count - len(frame):
            yield f"Not answered yet: {left:,}. If the sweep has stopped, give its command again."
        if len(shown) < len(frame):
            call = f"skewflow sweeps {self.id}" if in_shell() else ".scenarios()"
            yield f"`{call}` shows them all."


def _change_name(figure: str) -> str:
    return "change" if figure == "value" else f"{figure}_change"
