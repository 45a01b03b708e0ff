"""The tables of schedules and their ticks, as the newest migration leaves them."""

import sqlalchemy as sa

from skewflow.catalogue.tables import Moment, figure_columns, metadata, runs
from skewflow.results.figures import MAIN

WAITING, UNCHANGED = "waiting", "unchanged"

# Every cron time up to `counted_to` has had its tick, or was passed over on purpose.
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
)

# From `held_at` to `held_until`, a running tick is under its lease and a waiting one backs off.
# The figures are copied from the run, so that the history outlasts it.
ticks = sa.Table(
    "skewflow_ticks",
    metadata,
    sa.Column(
        "schedule",
        sa.Text,
        sa.ForeignKey(schedules.c.name, name="skewflow_ticks_schedule", ondelete="CASCADE"),
        primary_key=True,
    ),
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
    sa.Column(
        "run",
        sa.Integer,
        sa.ForeignKey(runs.c.id, name="skewflow_ticks_run", ondelete="SET NULL"),
        index=True,
    ),
    sa.Column("status", sa.Text),
    *figure_columns(MAIN),
    sa.UniqueConstraint("schedule", "due_at", name="skewflow_ticks_due"),
)
