"""The figures of demands and costs, for runs, scenarios and ticks."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_COLUMNS = {
    "skewflow_runs": ("total_demand", "factor", "factor_bound", "cost", "cost_bound"),
    "skewflow_scenarios": ("factor", "factor_bound", "cost", "cost_bound"),
    "skewflow_ticks": ("factor", "cost"),
}


def upgrade() -> None:
    for table, names in _COLUMNS.items():
        for name in names:
            op.add_column(table, sa.Column(name, sa.Text))
