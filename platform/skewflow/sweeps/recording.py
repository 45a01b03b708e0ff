"""Recording a sweep. Each answer is kept as it comes, so a sweep can stop anywhere and go on."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from skewflow.catalogue.database import Catalogue, now
from skewflow.catalogue.provenance import software
from skewflow.catalogue.runs import Run, find_run
from skewflow.catalogue.tables import SUCCEEDED, runs, scenarios, sweeps
from skewflow.errors import SkewflowError
from skewflow.posing.problem import Problem
from skewflow.runs.recognising import asks_the_same
from skewflow.sweeps.options import SweepKind
from skewflow.sweeps.outcome import Answered
from skewflow.sweeps.records import OUTCOME_COLUMNS

TRIGGER = "sweep"

_ROWS_AT_ONCE = 5_000


def find_base(
    catalogue: Catalogue, version_id: int, problem: Problem, content_hash: str
) -> Run | None:
    """The run of this problem that has this sweep already, or else the newest.

    A schedule's runs are passed over, since it may delete them, and their sweeps with them.
    """
    swept = sa.exists().where(sweeps.c.run_id == runs.c.id, sweeps.c.content_hash == content_hash)
    chosen = sa.select(runs.c.id, runs.c.options, runs.c.source).where(
        runs.c.version_id == version_id,
        runs.c.state == SUCCEEDED,
        runs.c.trigger.in_(("manual", TRIGGER)),
    )
    with catalogue.connected() as connection:
        rows = connection.execute(chosen.order_by(swept.desc(), runs.c.id.desc())).all()
    same = (row.id for row in rows if asks_the_same(problem, row.options, row.source))
    return next((find_run(catalogue, id) for id in same), None)


def open_sweep(
    catalogue: Catalogue,
    run_id: int,
    kind: SweepKind,
    content_hash: str,
    scenario_count: int,
    files: Sequence[Mapping[str, Any]],
) -> tuple[int, set[int]]:
    """The id of the run's sweep with this content, new or not, and the numbers it has answered."""
    same = sa.select(sweeps.c.id).filter_by(run_id=run_id, content_hash=content_hash)
    with catalogue.writing() as connection:
        _require(connection, runs, run_id)
        if connection.scalar(same) is None:
            connection.execute(
                sweeps.insert().values(
                    run_id=run_id,
                    kind=kind,
                    content_hash=content_hash,
                    scenario_count=scenario_count,
                    started_at=now(connection),
                    files=files,
                    software=software(),
                )
            )
        id: int = connection.execute(same).scalar_one()
        return id, set(connection.scalars(_numbers(id)))


def record_answers(catalogue: Catalogue, id: int, answered: Sequence[Answered]) -> None:
    """Keep these answers, except where the same sweep in another process came first."""
    for start in range(0, len(answered), _ROWS_AT_ONCE):
        rows = {
            number: {"number": number, "name": name, "subject": subject}
            | {column: getattr(answer, column) for column in OUTCOME_COLUMNS}
            for number, name, subject, answer in answered[start : start + _ROWS_AT_ONCE]
        }
        with catalogue.writing() as connection:
            _require(connection, sweeps, id)
            for number in connection.scalars(_numbers(id).where(scenarios.c.number.in_(rows))):
                del rows[number]
            if rows:
                connection.execute(scenarios.insert().values(sweep_id=id), list(rows.values()))


def finish_sweep(catalogue: Catalogue, id: int) -> None:
    with catalogue.writing() as connection:
        _require(connection, sweeps, id)
        unfinished = sweeps.update().where(sweeps.c.id == id, sweeps.c.finished_at.is_(None))
        connection.execute(unfinished.values(finished_at=now(connection)))


def _numbers(id: int) -> sa.Select[Any]:
    return sa.select(scenarios.c.number).where(scenarios.c.sweep_id == id)


def _require(connection: sa.Connection, table: sa.Table, id: int) -> None:
    if connection.scalar(sa.select(table.c.id).where(table.c.id == id)) is None:
        raise SkewflowError("The sweep's base run was deleted meanwhile. Sweep again.")
