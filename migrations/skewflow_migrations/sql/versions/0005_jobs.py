"""What jobs need to be left alone: keys and tags, a schedule's guards and findings, and notices."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_COLUMNS: dict[str, dict[str, sa.types.TypeEngine[Any]]] = {
    "skewflow_networks": {"ingested_at": sa.DateTime(timezone=True)},
    "skewflow_runs": {"job_key": sa.Text(), "tags": sa.JSON()},
    "skewflow_schedules": {"policy": sa.JSON(), "baseline": sa.JSON(), "trouble": sa.Text()},
    "skewflow_ticks": {
        **dict.fromkeys(("total_demand", "shortfall", "version", "stopped", "accepted"), sa.Text()),
        **dict.fromkeys(("unmet", "notes"), sa.JSON()),
    },
}


def upgrade() -> None:
    for table, columns in _COLUMNS.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind))
    op.create_index("ix_skewflow_runs_job_key", "skewflow_runs", ["job_key"])
    schedule = sa.ForeignKey(
        "skewflow_schedules.name", name="skewflow_notices_schedule", ondelete="CASCADE"
    )
    op.create_table(
        "skewflow_notices",
        sa.Column("schedule", sa.Text, schedule, primary_key=True),
        sa.Column("tick", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("level", sa.Text, nullable=False),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("made_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("sent_to", sa.JSON, nullable=False),
        sa.Column("tried_at", sa.DateTime(timezone=True)),
        sa.Column("owner", sa.JSON),
    )
