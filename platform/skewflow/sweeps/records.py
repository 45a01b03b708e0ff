"""Finding sweeps in the catalogue, with their scenarios ranked."""

from collections.abc import Iterable, Iterator
from dataclasses import fields
from decimal import Decimal

import pandas as pd
import sqlalchemy as sa

from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.runs import find_run, selected_frame
from skewflow.catalogue.tables import runs, scenarios, sweeps, versions
from skewflow.errors import InputError
from skewflow.sweeps.sweep import Answered, Outcome, Sweep, SweepKind

OUTCOME_COLUMNS = [column.name for column in fields(Outcome) if column.name in scenarios.c]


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
    return selected_frame(catalogue, chosen.order_by(sweeps.c.id)).astype({"run": "int64"})


def _select(catalogue: Catalogue, condition: sa.ColumnElement[bool]) -> list[Sweep]:
    own = [column.name for column in fields(Sweep) if column.name in sweeps.c]
    with catalogue.connected() as connection:
        rows = connection.execute(sweeps.select().where(condition).order_by(sweeps.c.id)).all()
        answers = [_ranked(_answered(connection, row.id), row.kind) for row in rows]
    return [
        Sweep(
            run=find_run(catalogue, row.run_id), ranked=ranked, **{n: getattr(row, n) for n in own}
        )
        for row, ranked in zip(rows, answers, strict=True)
    ]


def _answered(connection: sa.Connection, id: int) -> Iterator[Answered]:
    for row in connection.execute(scenarios.select().where(scenarios.c.sweep_id == id)):
        outcome = {name: getattr(row, name) for name in OUTCOME_COLUMNS}
        yield Answered(row.number, row.name, row.subject, Outcome(**outcome))


def _ranked(answered: Iterable[Answered], kind: SweepKind) -> list[Answered]:
    """The worst failure or the best change first. Of equal scores, the dearer is the worse."""

    def place(scenario: Answered) -> tuple[bool, Decimal, Decimal, int]:
        score, cost = scenario.answer.score or Decimal(0), scenario.answer.cost or Decimal(0)
        order = (score.copy_negate(), cost) if kind == "changes" else (score, cost.copy_negate())
        return scenario.answer.value is None, *order, scenario.number

    return sorted(answered, key=place)
