"""The catalogue's tables, as the newest migration leaves them."""

from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, Literal

import sqlalchemy as sa

from skewflow.results.figures import FIGURES

Sort = Literal["version", "run"]

RUNNING, SUCCEEDED, FAILED = "running", "succeeded", "failed"
RESTORING, DELETING = "restoring", "deleting"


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


def figure_columns(names: Iterable[str]) -> list[sa.Column[Any]]:
    return [sa.Column(name, Exact) for name in names]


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
    sa.Column(
        "version_id",
        sa.Integer,
        sa.ForeignKey(versions.c.id, name="skewflow_runs_version"),
        nullable=False,
        index=True,
    ),
    sa.Column("trigger", sa.Text, nullable=False),
    sa.Column("options", sa.JSON, nullable=False),
    sa.Column("status", sa.Text),
    *figure_columns(FIGURES),
    sa.Column("method", sa.Text),
    sa.Column("proof", sa.Text),
    sa.Column("terminal_count", sa.Integer),
    sa.Column("path_count", sa.BigInteger),
    sa.Column("highlights", sa.JSON),
    sa.Column("seconds", sa.JSON),
)

TABLES: dict[Sort, sa.Table] = {"version": versions, "run": runs}
