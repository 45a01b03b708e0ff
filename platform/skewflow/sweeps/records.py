"""Finding sweeps in the catalogue, with their scenarios ranked."""

from dataclasses import fields
from typing import Any

import pandas as pd
import sqlalchemy as sa

from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.runs import Run, find_run, selected_frame
from skewflow.catalogue.tables import runs, scenarios, sweeps, versions
from skewflow.errors import InputError
from skewflow.sweeps.outcome import Answered, Outcome, ranked
from skewflow.sweeps.sweep import Sweep

OUTCOME_COLUMNS = [column.name for column in fields(Outcome) if column.name in scenarios.c]


def find_sweep(catalogue: Catalogue, reference: int | str) -> Sweep:
    """The sweep of this id, or for `latest` the newest."""
    text, found = str(reference), []
    if text == "latest":
        newest = sa.select(sa.func.max(sweeps.c.id)).correlate(None).scalar_subquery()
        if not (found := _select(catalogue, sweeps.c.id == newest)):
            raise InputError("No sweeps yet. Make one with `skewflow sweep FILE --fail edges`.")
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
    with catalogue.connected() as connection:
        rows = connection.execute(sweeps.select().where(condition).order_by(sweeps.c.id)).all()
    return [_sweep(catalogue, row) for row in rows]


def _sweep(catalogue: Catalogue, row: sa.Row[Any]) -> Sweep:
    run = find_run(catalogue, row.run_id)
    with catalogue.connected() as connection:
        rows = connection.execute(scenarios.select().where(scenarios.c.sweep_id == row.id)).all()
    return Sweep(
        origin=str(run.version),
        unit=run.unit,
        base=Outcome.of(run),
        run=run,
        ranked=ranked((_answered(each, run) for each in rows), row.kind),
        **{each.name: getattr(row, each.name) for each in fields(Sweep) if each.name in sweeps.c},
    )


def _answered(row: sa.Row[Any], run: Run) -> Answered:
    outcome = {name: getattr(row, name) for name in OUTCOME_COLUMNS}
    if row.total_demand is None:  # The second release did not keep it, as it was the run's.
        outcome["total_demand"] = run.total_demand
    return Answered(row.number, row.name, row.subject, Outcome(**outcome))
