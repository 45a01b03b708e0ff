"""The tables of sweeps. A sweep goes with its base run, and a scenario has a row once answered."""

import sqlalchemy as sa

from skewflow.catalogue.tables import Moment, figure_columns, metadata, runs
from skewflow.results.figures import BOUNDS, MAIN

sweeps = sa.Table(
    "skewflow_sweeps",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column(
        "run_id",
        sa.Integer,
        sa.ForeignKey(runs.c.id, name="skewflow_sweeps_run", ondelete="CASCADE"),
        nullable=False,
    ),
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
    sa.Column(
        "sweep_id",
        sa.Integer,
        sa.ForeignKey(sweeps.c.id, name="skewflow_scenarios_sweep", ondelete="CASCADE"),
        primary_key=True,
    ),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("subject", sa.JSON, nullable=False),
    sa.Column("status", sa.Text, nullable=False),
    *figure_columns([*MAIN, *BOUNDS.values()]),
    sa.Column("solved", sa.Boolean, nullable=False),
    sa.Column("error", sa.Text),
)
