"""The catalogue's tables, as the newest migration leaves them."""

from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, Literal

import sqlalchemy as sa

from skewflow.results.figures import BOUNDS, FIGURES, MAIN, OF_TICKS

Sort = Literal["version", "run"]

RUNNING, SUCCEEDED, FAILED = "running", "succeeded", "failed"
RESTORING, DELETING = "restoring", "deleting"
WAITING, UNCHANGED, HELD = "waiting", "unchanged", "held"  # Only a tick has these states.


class Moment(sa.TypeDecorator[datetime]):
    """A time in UTC, though SQLite keeps no zone."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.replace(tzinfo=value.tzinfo or UTC).astimezone(UTC)


class Exact(sa.TypeDecorator[Decimal]):
    """A decimal kept as text, since SQLite would make a float of it."""

    impl = sa.Text
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: sa.Dialect) -> str | None:
        return None if value is None else f"{value:f}"

    def process_result_value(self, value: str | None, dialect: sa.Dialect) -> Decimal | None:
        return None if value is None else Decimal(value)


class Texts(sa.TypeDecorator[tuple[str, ...]]):
    """A JSON list of texts, which is empty in the rows of an earlier release."""

    impl = sa.JSON
    cache_ok = True

    def process_result_value(self, value: list[str] | None, dialect: sa.Dialect) -> tuple[str, ...]:
        return tuple(value or ())


def _figure_columns(names: Iterable[str]) -> list[sa.Column[Any]]:
    return [sa.Column(name, Exact) for name in names]


def _reference(
    name: str, target: sa.ColumnElement[Any], key: str, on_delete: str | None = None, **more: Any
) -> sa.Column[Any]:
    """A column that refers to `target`, by the foreign key `skewflow_<key>`."""
    link = sa.ForeignKey(target, name=f"skewflow_{key}", ondelete=on_delete)
    return sa.Column(name, target.type, link, **more)


def _attempt_columns() -> list[sa.Column[Any]]:
    """The columns that versions and runs both have.

    `key` names the row's data in the graph, and `revealed` says that it has its label there.
    """
    return [
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False, index=True),
        sa.Column("revealed", sa.Boolean, nullable=False),
        sa.Column("owner", sa.JSON, nullable=False),
        sa.Column("started_at", Moment, nullable=False),
        sa.Column("heartbeat_at", Moment, nullable=False),
        sa.Column("finished_at", Moment),
        sa.Column("error", sa.Text),
        sa.Column("source", sa.JSON, nullable=False),
        sa.Column("software", sa.JSON, nullable=False),
    ]


metadata = sa.MetaData()

networks = sa.Table(
    "skewflow_networks",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("last_number", sa.Integer, nullable=False),
    sa.Column("current_number", sa.Integer, nullable=False),
    sa.Column("ingested_at", Moment),
)

versions = sa.Table(
    "skewflow_versions",
    metadata,
    *_attempt_columns(),
    sa.Column("network", sa.Text, nullable=False),
    sa.Column("number", sa.Integer),
    sa.Column("content_hash", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("node_count", sa.Integer, nullable=False),
    sa.Column("edge_count", sa.Integer, nullable=False),
    sa.UniqueConstraint("network", "number", name="skewflow_versions_number"),
)

runs = sa.Table(
    "skewflow_runs",
    metadata,
    *_attempt_columns(),
    _reference("version_id", versions.c.id, "runs_version", nullable=False, index=True),
    sa.Column("trigger", sa.Text, nullable=False),
    sa.Column("options", sa.JSON, nullable=False),
    sa.Column("status", sa.Text),
    *_figure_columns(FIGURES),
    sa.Column("method", sa.Text),
    sa.Column("proof", sa.Text),
    sa.Column("terminal_count", sa.Integer),
    sa.Column("path_count", sa.BigInteger),
    sa.Column("highlights", sa.JSON),
    sa.Column("seconds", sa.JSON),
    sa.Column("job_key", sa.Text, index=True),
    sa.Column("tags", sa.JSON),
)

TABLES: dict[Sort, sa.Table] = {"version": versions, "run": runs}

# Every cron time up to `counted_to` has had its tick, or was passed over on purpose.
# `trouble` stands for what its last notice told of, until it recovers.
schedules = sa.Table(
    "skewflow_schedules",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("cron", sa.Text, nullable=False),
    sa.Column("timezone", sa.Text, nullable=False),
    sa.Column("network", sa.Text, nullable=False),
    sa.Column("source", sa.JSON, nullable=False),
    sa.Column("options", sa.JSON, nullable=False),
    sa.Column("keep", sa.Integer),
    sa.Column("paused", sa.Boolean, nullable=False),
    sa.Column("counted_to", Moment, nullable=False),
    sa.Column("policy", sa.JSON),
    sa.Column("baseline", sa.JSON),
    sa.Column("trouble", sa.Text),
)

# From `held_at` to `held_until`, a running tick is under its lease and a waiting one backs off.
# The figures are copied from the run, so that the history outlasts it. `stopped` is the digest of
# the files that a guard kept back, and `accepted` that of the files to be let through.
ticks = sa.Table(
    "skewflow_ticks",
    metadata,
    _reference("schedule", schedules.c.name, "ticks_schedule", "CASCADE", primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("due_at", Moment, nullable=False),
    sa.Column("missed", sa.Integer, nullable=False),
    sa.Column("state", sa.Text, nullable=False, index=True),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("lease", sa.Text),
    sa.Column("owner", sa.JSON),
    sa.Column("held_at", Moment, nullable=False),
    sa.Column("held_until", Moment, nullable=False),
    sa.Column("finished_at", Moment),
    sa.Column("error", sa.Text),
    _reference("run", runs.c.id, "ticks_run", "SET NULL", index=True),
    sa.Column("status", sa.Text),
    *_figure_columns(OF_TICKS),
    sa.Column("version", sa.Text),
    sa.Column("stopped", sa.Text),
    sa.Column("accepted", sa.Text),
    sa.Column("unmet", Texts),
    sa.Column("notes", Texts),
    sa.UniqueConstraint("schedule", "due_at", name="skewflow_ticks_due"),
)

# A notice has a row until it is sent. `sent_to` counts along SKEWFLOW_NOTIFY, whose URLs are
# secrets. `owner` is the process that has been sending it since `tried_at`.
notices = sa.Table(
    "skewflow_notices",
    metadata,
    _reference("schedule", schedules.c.name, "notices_schedule", "CASCADE", primary_key=True),
    sa.Column("tick", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("level", sa.Text, nullable=False),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("made_at", Moment, nullable=False),
    sa.Column("sent_to", sa.JSON, nullable=False),
    sa.Column("tried_at", Moment),
    sa.Column("owner", sa.JSON),
)

# A sweep goes with its base run, and a scenario has a row once answered.
sweeps = sa.Table(
    "skewflow_sweeps",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    _reference("run_id", runs.c.id, "sweeps_run", "CASCADE", nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("content_hash", sa.Text, nullable=False),
    sa.Column("scenario_count", sa.Integer, nullable=False),
    sa.Column("started_at", Moment, nullable=False),
    sa.Column("finished_at", Moment),
    sa.Column("files", sa.JSON, nullable=False),
    sa.Column("software", sa.JSON, nullable=False),
    sa.UniqueConstraint("run_id", "content_hash", name="skewflow_sweeps_content"),
    sqlite_autoincrement=True,
)

scenarios = sa.Table(
    "skewflow_scenarios",
    metadata,
    _reference("sweep_id", sweeps.c.id, "scenarios_sweep", "CASCADE", primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("subject", sa.JSON, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    *_figure_columns([*MAIN, *BOUNDS.values(), "total_demand", "cut_off"]),
    sa.Column("solved", sa.Boolean, nullable=False),
    sa.Column("error", sa.Text),
    sa.Column("pairs_hit", sa.Integer),
    sa.Column("hit", sa.JSON(none_as_null=True)),
)
