"""A sweep with its scenarios ranked, as a frame and for a person."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any

import pandas as pd

from skewflow.display import Block, Summarised, Table, section
from skewflow.errors import flag, in_shell
from skewflow.results.columns import with_floats
from skewflow.results.figures import BOUNDS, FIGURES, MAIN, change, figure_text, figures_of
from skewflow.sweeps.options import SweepKind
from skewflow.sweeps.outcome import Answered, Outcome
from skewflow.sweeps.verdict import by_loss, pairs_text, verdict

if TYPE_CHECKING:
    from skewflow.catalogue.runs import Run

_TITLES = {
    "edges": "each edge failing",
    "nodes": "each node failing",
    "changes": "capacity changes",
}
_SUBJECTS = {
    "failures": ("fails", "edge", "id", "source", "target", "node", "edges"),
    "edges": ("edge", "id", "source", "target"),
    "nodes": ("node",),
    "changes": ("edge", "edges"),
}
_WORST_SHOWN = 5


@dataclass(frozen=True, repr=False, kw_only=True)
class Ranking(Summarised):
    """The scenarios of a sweep of `kind` `failures`, `edges`, `nodes` or `changes`, by rank.

    `base` has the figures of the unchanged network, in its `unit`. `notes` say how the input was
    read.
    """

    origin: str
    unit: str | None
    base: Outcome = field(hash=False)
    kind: SweepKind
    scenario_count: int
    ranked: Sequence[Answered] = field(hash=False)
    notes: Sequence[str] = field(default=(), compare=False)

    def scenarios(self, *, floats: bool = False) -> pd.DataFrame:
        """A row for each scenario, by `rank`: the worst failure first, or the best change.

        `change` is its `value` less the base's. If that has a `factor` or a `cost`, so has each
        row, with its `_change` and its `_bound`. With demands, a row has its `shortfall` and the
        pairs that are `hit`. With `fail`, it has the demand that is `cut_off`.
        """
        names, subject = figures_of(self.base, MAIN), _SUBJECTS[self.kind]
        intact = {s.subject.get("each"): s.answer for s in self.ranked if "intact" in s.subject}
        rows = []
        for _, name, about, answer in self.ranked:
            base = intact.get(about.get("each"), self.base)
            changes = {_change_name(n): change(getattr(base, n), getattr(answer, n)) for n in names}
            row = {"scenario": name, **dict.fromkeys(subject), **about, **vars(answer)}
            rows.append(row | changes | {"shortfall": answer.shortfall})
        columns = ["scenario", *["each"] * self._has_tables, *subject, "value", "change", "status"]
        columns += ["upper_bound", "solved", "error"]
        for name in (name for name in names if name != "value"):
            columns += filter(None, [name, _change_name(name), BOUNDS.get(name)])
        columns += ["cut_off"] if self.kind == "failures" else []
        if self.base.total_demand is not None:
            columns += ["total_demand", "shortfall", "pairs_hit", "hit"]
        ranks = pd.RangeIndex(1, len(rows) + 1, name="rank")
        frame = pd.DataFrame(rows, ranks, columns, dtype=object)
        return with_floats(frame.astype({"solved": bool}), floats)

    def verdict(self) -> str:
        """Whether the demands survive every scenario, or what the worst loses, if it has any."""
        intact = [each.answer for each in self.ranked if "intact" in each.subject]
        noun = "scenario" if self.kind == "changes" or self._has_tables or intact else "failure"
        base = intact[0] if intact and not self._has_tables else self.base
        return verdict(self.ranked, self.scenario_count, base, noun, self.unit)

    def __repr__(self) -> str:
        answered = f"{len(self.ranked):,} of {self.scenario_count:,} scenarios answered"
        return f"<{self._name()}, {self.title}: {answered}>"

    # What follows is for the rest of the package.

    @property
    def title(self) -> str:
        """What was swept."""
        in_order = sorted(self.ranked, key=lambda each: each.number)
        failing = dict.fromkeys(filter(None, (each.subject.get("fails") for each in in_order)))
        swept = _TITLES.get(self.kind) or (failing and f"each {' or '.join(failing)} failing")
        tables = "each table of demands" if self._has_tables else ""
        return ", under ".join(filter(None, [swept or "", tables])) or "failures"

    def remarks(self) -> list[str]:
        """The notes, and any on what the ranking cannot show."""
        nothing_fits = sum(each.answer.factor == 0 for each in self.ranked)
        if self.kind not in ("edges", "nodes") or not nothing_fits:
            return [*self.notes]
        return [
            *self.notes,
            f"The factor is 0 wherever a pair has no route: in {nothing_fits:,} of the scenarios. "
            f"{flag('fail', self.kind)} leaves such pairs out, and counts them as cut off.",
        ]

    def summary_blocks(self, most: int | None = 10) -> Iterator[Block]:
        """Any verdict, the base, the `most` scenarios that rank first, and the worst of others."""
        base, frame = self.base, self.scenarios().reset_index()
        frame["scenario"] = [each.label for each in self.ranked]
        frame["hit"] = [pairs_text(each.answer, 1) for each in self.ranked]
        score, *others = figures_of(base, MAIN)
        names = [score, *(name for name in others if name != "value")]
        yield from (self.verdict(), "") if base.total_demand is not None else ()
        yield f"{self._name()}: {self.title}"
        yield from self.remarks()
        figures = ", ".join(f"{FIGURES[n].words} {figure_text(base, n, self.unit)}" for n in names)
        yield f"Base {figures.replace(' ', ': ', 1)} ({base.status}){self._base_place()}"
        unproved = int((frame["status"] == "feasible").sum())
        columns = self._shown_columns(frame, names, bool(unproved))
        rows = list(frame[columns].itertuples(index=False, name=None))
        yield from ("", Table(columns, rows[:most]))
        if hidden := [rows[place] for place in self._worst_places() if place >= len(rows[:most])]:
            yield from section("The worst of the rest", columns, hidden)
        same = int((frame[_change_name(score)] == 0).sum())
        yield from ("", f"Scenarios: {len(frame):,}. With the base {score}: {same:,}.")
        if unproved:
            yield (
                f"Not proved {'optimal' if names[1:] else 'maximum'}, and ranked by the {score} "
                f"found: {unproved:,}. A longer {flag('time_limit')} may narrow the gaps."
            )
        if failed := int((frame["status"] == "failed").sum()):
            yield f"Failed, and ranked last: {failed:,}."
        if left := self.scenario_count - len(frame):
            yield f"Not answered yet: {left:,}. If the sweep has stopped, give its command again."
        if len(rows[:most]) < len(rows):
            yield f"{self._way_to_all() if in_shell() else '`.scenarios()`'} shows them all."

    def _shown_columns(self, frame: pd.DataFrame, names: list[str], unproved: bool) -> list[str]:
        columns = ["rank", *(["edge"] if self.kind == "edges" else []), "scenario"]
        columns += [column for name in names for column in (name, _change_name(name))]
        columns += [name for name in ("shortfall", "cut_off") if any(frame.get(name, ()))]
        columns += ["status", *(BOUNDS[name] for name in names if unproved and name in BOUNDS)]
        return columns + [name for name in ("error", "hit") if any(frame[name])]

    def _worst_places(self) -> list[int]:
        """Where the worst scenarios stand, which for changes or by factor is not the top."""
        worst = by_loss(self.ranked)
        if self.kind == "changes":
            worst = [each for each in reversed(self.ranked) if each.answer.value is not None]
        place = {each.number: place for place, each in enumerate(self.ranked)}
        return [place[each.number] for each in worst[:_WORST_SHOWN]]

    @property
    def _has_tables(self) -> bool:
        return any("each" in scenario.subject for scenario in self.ranked[:1])

    def _name(self) -> str:
        return f"Sweep of {self.origin}"

    def _base_place(self) -> str:
        return ""

    def _way_to_all(self) -> str:
        return "`skewflow sweep --json`"


@dataclass(frozen=True, repr=False, kw_only=True)
class Sweep(Ranking):
    """A stored sweep, with its base `run`.

    Until it has a `finished_at`, only some of its `scenario_count` scenarios are answered.
    """

    id: int
    run: "Run"
    started_at: datetime
    finished_at: datetime | None
    files: Sequence[Mapping[str, Any]] = field(hash=False)

    def _name(self) -> str:
        return f"Sweep {self.id} of {self.origin}"

    def _base_place(self) -> str:
        return f", in run {self.run.id}"

    def _way_to_all(self) -> str:
        return f"`skewflow sweeps {self.id}`"


def _change_name(figure: str) -> str:
    return "change" if figure == "value" else f"{figure}_change"
