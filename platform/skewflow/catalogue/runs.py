"""Finding runs in the catalogue."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from decimal import Decimal
from typing import Any, ClassVar

import pandas as pd
import sqlalchemy as sa

from skewflow.catalogue.attempts import Attempt
from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.tables import DELETING, FAILED, SUCCEEDED, Sort, runs, versions
from skewflow.catalogue.versions import Version, select_versions
from skewflow.display import as_html, figures_text
from skewflow.errors import InputError
from skewflow.solving.solution import PLANNING_FIGURES

OnPublish = Callable[[sa.Connection, int], object]


@dataclass(frozen=True, repr=False)
class Run:
    """The catalogue's record of a run. `state` is `running`, `succeeded`, `failed` or `deleting`.

    The fields from `status` to `seconds` are None unless it succeeded, and `error` is None unless
    it failed. `source` is as in `Version`, and `options` are those that it was solved with.
    The fields from `total_demand` on are as in `Solution`, and None where they do not apply.
    """

    sort: ClassVar[Sort] = "run"

    id: int
    version: Version
    state: str
    status: str | None
    value: Decimal | None
    upper_bound: Decimal | None
    method: str | None
    proof: str | None
    terminal_count: int | None
    path_count: int | None
    highlights: Mapping[str, Any] | None = field(hash=False)
    seconds: Mapping[str, float] | None = field(hash=False)
    error: str | None
    trigger: str
    started_at: datetime
    finished_at: datetime | None
    source: Mapping[str, Any] = field(hash=False)
    options: Mapping[str, Any] = field(hash=False)
    software: Mapping[str, str] = field(hash=False)
    key: str
    total_demand: Decimal | None = None
    factor: Decimal | None = None
    factor_bound: Decimal | None = None
    cost: Decimal | None = None
    cost_bound: Decimal | None = None

    def planning_figures(self) -> dict[str, Decimal]:
        """Those of the fields from `total_demand` on that apply to this run."""
        figures = {name: getattr(self, name) for name in PLANNING_FIGURES}
        return {name: figure for name, figure in figures.items() if figure is not None}

    def __repr__(self) -> str:
        outcome = self.state if self.status is None else figures_text(vars(self))
        return f"<Run {self.id} of {self.version}: {outcome}>"

    def _repr_html_(self) -> str:
        from skewflow.catalogue.run_summary import summary  # which imports this module

        return as_html(summary(self))


def find_run(catalogue: Catalogue, reference: int | str) -> Run:
    """The run of this id, or for `latest` the newest that succeeded."""
    if reference == "latest":
        if run := latest_run(catalogue):
            return run
        raise InputError("No run has succeeded yet. Make one with `skewflow run FILE`.")
    is_id = re.fullmatch(r"[0-9]{1,9}", str(reference))
    if is_id and (run := latest_run(catalogue, runs.c.id == int(reference), state=None)):
        return run
    raise InputError(f"There is no run {reference}. Give an id from `skewflow runs`, or latest.")


def latest_run(catalogue: Catalogue, *conditions: Any, state: str | None = SUCCEEDED) -> Run | None:
    """The newest run that meets `conditions`."""
    chosen = runs.select().where(*conditions, runs.c.state == state if state else sa.true())
    with catalogue.connected() as connection:
        row = connection.execute(chosen.order_by(runs.c.id.desc()).limit(1)).first()
        found = row and select_versions(connection, versions.c.id == row.version_id)
    if not (row and found):
        return None
    values: dict[str, Any] = row._asdict() | {"version": found[0]}
    return Run(*(values[column.name] for column in fields(Run)))


def publish_run(
    catalogue: Catalogue, attempt: Attempt, columns: Mapping[str, Any], also: OnPublish | None
) -> None:
    """Record that a run succeeded, in one commit with whatever `also` writes."""
    with catalogue.writing() as connection:
        attempt.finish(connection, SUCCEEDED, **columns)
        if also:
            also(connection, attempt.id)


def unrevealed(catalogue: Catalogue) -> list[Version | Run]:
    """What was published, but may still lack its label in the graph. Versions come first."""
    waiting = sa.select(runs.c.id).filter_by(state=SUCCEEDED, revealed=False)
    with catalogue.connected() as connection:
        ids = connection.scalars(waiting).all()
        found = select_versions(connection, ~versions.c.revealed)
    return [*found, *filter(None, (latest_run(catalogue, runs.c.id == id) for id in ids))]


def require_result(run: Run) -> None:
    """Raise `InputError` unless `run` has a result to read."""
    if run.state == FAILED:
        raise InputError(f"Run {run.id} failed, so it has no paths or cuts. {run.error}")
    if run.state == DELETING:
        raise InputError(f"Run {run.id} is being deleted. `skewflow clean` finishes that.")
    if run.state != SUCCEEDED:
        raise InputError(f"Run {run.id} is {run.state}, so it has no paths or cuts. Try later.")


def runs_frame(catalogue: Catalogue, *conditions: Any) -> pd.DataFrame:
    """A row for each run that meets `conditions`, oldest first."""
    outcome = ("state", "status", "value", "upper_bound", *PLANNING_FIGURES)
    chosen = sa.select(
        runs.c.id,
        versions.c.network,
        versions.c.number.label("version"),
        *(runs.c[name] for name in (*outcome, "trigger", "started_at", "finished_at", "error")),
    )
    chosen = chosen.join(versions).where(versions.c.state == SUCCEEDED, *conditions)
    with catalogue.connected() as connection:
        rows = connection.execute(chosen.order_by(runs.c.id))
        frame = pd.DataFrame(map(tuple, rows), columns=list(rows.keys()), dtype=object)
    times = dict.fromkeys(("started_at", "finished_at"), "datetime64[us, UTC]")
    return without_blank(frame, PLANNING_FIGURES).astype(
        {"id": "int64", "version": "int64", **times}
    )


def without_blank(frame: pd.DataFrame, optional: Iterable[str]) -> pd.DataFrame:
    """The frame less those of the `optional` columns that no row fills."""
    return frame.drop(
        columns=[name for name in optional if name in frame and frame[name].isna().all()]
    )
