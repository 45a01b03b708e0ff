"""Finding sweeps in the catalogue, with their scenarios ranked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import MAX_PREC, Context, Decimal
from typing import Any, Literal, NamedTuple, Self

import pandas as pd
import sqlalchemy as sa

from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.runs import Run, find_run
from skewflow.catalogue.sweep_tables import scenarios, sweeps
from skewflow.catalogue.tables import runs, versions
from skewflow.display import as_html
from skewflow.errors import InputError
from skewflow.results.frames import with_floats
from skewflow.solving.solution import Solution

SweepKind = Literal["edges", "nodes", "changes"]

TITLES = {"edges": "each edge failing", "nodes": "each node failing", "changes": "capacity changes"}

_SUBJECTS = {
    "edges": ("edge", "id", "source", "target"),
    "nodes": ("node",),
    "changes": ("edge", "edges"),
}
_EXACT = Context(prec=MAX_PREC)


class Answer(NamedTuple):
    """The outcome of one scenario.

    `status` is `optimal`, `feasible`, `unbounded`, or `failed` with an `error` and no value. An
    answer is not `solved` if the base run proves it. The last four fields are as in `Solution`.
    """

    status: str
    value: Decimal | None
    upper_bound: Decimal | None
    solved: bool = True
    error: str | None = None
    factor: Decimal | None = None
    factor_bound: Decimal | None = None
    cost: Decimal | None = None
    cost_bound: Decimal | None = None

    @classmethod
    def of(cls, solution: Solution) -> Self:
        return cls(**{name: f for name, f in solution.headline().items() if name in cls._fields})

    @property
    def score(self) -> Decimal | None:
        """What the scenario is ranked by: the factor if there is one, else the value."""
        return self.value if self.factor is None else self.factor


class Answered(NamedTuple):
    """A scenario with its answer.

    A scenario's `subject` has the numbers of the `edges` and `nodes` that it changes. It has a
    `label` too, where the nodes' labels give it another name.
    """

    number: int
    name: str
    subject: Mapping[str, Any]
    answer: Answer


@dataclass(frozen=True, repr=False)
class Sweep:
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
        subject = _SUBJECTS[self.kind]
        rows = [
            (name, *map(about.get, subject), *self._changes(answer), *answer)
            for _, name, about, answer in self.ranked
        ]
        columns = ["scenario", *subject, "change", "factor_change", "cost_change", *Answer._fields]
        ranks = pd.RangeIndex(1, len(rows) + 1, name="rank")
        frame = pd.DataFrame(rows, ranks, columns, dtype=object).astype({"solved": bool})
        outcome = ("value", "change", "status", "upper_bound", "solved", "error")
        figures = [name for name in ("factor", "cost") if getattr(self.run, name) is not None]
        planning = [name + ending for name in figures for ending in ("", "_change", "_bound")]
        return with_floats(frame[["scenario", *subject, *outcome, *planning]], floats)

    def __repr__(self) -> str:
        answered = f"{len(self.ranked):,} of {self.scenario_count:,} scenarios answered"
        return f"<Sweep {self.id} of {self.run.version}, {TITLES[self.kind]}: {answered}>"

    def _repr_html_(self) -> str:
        from skewflow.sweeps.summary import summary  # which imports this module

        return as_html(summary(self, most=10))

    def _changes(self, answer: Answer) -> list[Decimal | None]:
        names = ("value", "factor", "cost")
        return [_change(getattr(answer, name), getattr(self.run, name)) for name in names]


def _change(figure: Decimal | None, base: Decimal | None) -> Decimal | None:
    if figure is None or base is None:
        return None
    return Decimal(f"{_EXACT.normalize(_EXACT.subtract(figure, base)):f}")


def find_sweep(catalogue: Catalogue, reference: int | str) -> Sweep:
    """The sweep of this id, or for `latest` the newest."""
    text, found = str(reference), []
    if text == "latest":
        newest = sa.select(sa.func.max(sweeps.c.id)).correlate(None).scalar_subquery()
        if not (found := _select(catalogue, sweeps.c.id == newest)):
            raise InputError("No sweeps yet. Make one with `skewflow sweep FILE --fail-each-edge`.")
    elif text.isascii() and text.isdigit() and len(text) < 10:
        found = _select(catalogue, sweeps.c.id == int(text))
    if not found:
        raise InputError(f"There is no sweep {text}. Give an id from `skewflow sweeps`, or latest.")
    return found[0]


def sweeps_of(catalogue: Catalogue, run_id: int) -> list[Sweep]:
    """The sweeps whose base is this run, oldest first."""
    return _select(catalogue, sweeps.c.run_id == run_id)


def sweeps_frame(catalogue: Catalogue) -> pd.DataFrame:
    """A row for each sweep, oldest first."""
    answered = sa.select(sa.func.count()).where(scenarios.c.sweep_id == sweeps.c.id)
    chosen = sa.select(
        sweeps.c.id,
        sweeps.c.run_id.label("run"),
        versions.c.network,
        versions.c.number.label("version"),
        sweeps.c.kind,
        sweeps.c.scenario_count.label("scenarios"),
        answered.scalar_subquery().label("answered"),
        sweeps.c.started_at,
        sweeps.c.finished_at,
    ).select_from(sweeps.join(runs).join(versions))
    with catalogue.connected() as connection:
        rows = connection.execute(chosen.order_by(sweeps.c.id))
        frame = pd.DataFrame(map(tuple, rows), columns=list(rows.keys()), dtype=object)
    counts = dict.fromkeys(("id", "run", "version", "scenarios", "answered"), "int64")
    times = dict.fromkeys(("started_at", "finished_at"), "datetime64[us, UTC]")
    return frame.astype(counts | times)


def _select(catalogue: Catalogue, condition: sa.ColumnElement[bool]) -> list[Sweep]:
    with catalogue.connected() as connection:
        rows = connection.execute(sweeps.select().where(condition).order_by(sweeps.c.id)).all()
        answers = [_ranked(_answered(connection, row.id), row.kind) for row in rows]
    return [
        Sweep(
            id=row.id,
            run=find_run(catalogue, row.run_id),
            kind=row.kind,
            scenario_count=row.scenario_count,
            started_at=row.started_at,
            finished_at=row.finished_at,
            files=row.files,
            ranked=ranked,
        )
        for row, ranked in zip(rows, answers, strict=True)
    ]


def _answered(connection: sa.Connection, id: int) -> Iterable[Answered]:
    columns = (scenarios.c[name] for name in ("number", "name", "subject", *Answer._fields))
    rows = connection.execute(sa.select(*columns).where(scenarios.c.sweep_id == id))
    return (Answered(row.number, row.name, row.subject, Answer(*row[3:])) for row in rows)


def _ranked(answered: Iterable[Answered], kind: SweepKind) -> list[Answered]:
    """The worst failure or the best change first. Of equal scores, the dearer is the worse."""

    def place(scenario: Answered) -> tuple[bool, Decimal, Decimal, int]:
        score, cost = scenario.answer.score or Decimal(0), scenario.answer.cost or Decimal(0)
        order = (score.copy_negate(), cost) if kind == "changes" else (score, cost.copy_negate())
        return scenario.answer.value is None, *order, scenario.number

    return sorted(answered, key=place)
