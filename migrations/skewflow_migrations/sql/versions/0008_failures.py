"""What a scenario asks for, what it cuts off and which pairs it hits, in its table and its view."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

_VIEW = "skewflow_scenario_results"
_FIGURES = ("total_demand", "cut_off")


def upgrade() -> None:
    for name in _FIGURES:
        op.add_column("skewflow_scenarios", sa.Column(name, sa.Text()))
    op.add_column("skewflow_scenarios", sa.Column("pairs_hit", sa.Integer()))
    op.add_column("skewflow_scenarios", sa.Column("hit", sa.JSON()))
    view = sa.inspect(op.get_bind()).get_view_definition(_VIEW)
    columns, _, tables = view[view.index("SELECT") :].rstrip("; \n").rpartition("FROM")
    # PostgreSQL can add columns in place, which keeps what users have built on the view.
    number, create = "CAST(s.{0} AS DOUBLE PRECISION)", "CREATE OR REPLACE VIEW"
    if op.get_bind().dialect.name == "sqlite":
        op.execute(f"DROP VIEW {_VIEW}")
        number = "CASE s.{0} WHEN 'Infinity' THEN 9e999 ELSE CAST(s.{0} AS REAL) END"
        create = "CREATE VIEW"
    added = ", ".join(f"{number.format(name)} AS {name}" for name in _FIGURES)
    op.execute(f"{create} {_VIEW} AS {columns}, {added}, s.pairs_hit FROM {tables}")
