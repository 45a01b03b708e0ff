"""Views whose figures are numbers. And every version and run is to be revealed once more.

That gives each its new properties and relationships in the graph, whenever that is next opened.
"""

from alembic import op

revision = "0006"
down_revision = "0005"

_OF_RUNS = "value upper_bound total_demand factor factor_bound cost cost_bound"
_OF_TICKS = "value total_demand shortfall factor cost"
_OF_SCENARIOS = "value upper_bound factor factor_bound cost cost_bound"


def _number(column: str) -> str:
    """SQLite would take the text `Infinity` for 0, and takes a number too large for infinity."""
    if op.get_bind().dialect.name == "sqlite":
        return f"CASE {column} WHEN 'Infinity' THEN 9e999 ELSE CAST({column} AS REAL) END"
    return f"CAST({column} AS DOUBLE PRECISION)"


def _numbers(table: str, names: str) -> str:
    return ", ".join(f"{_number(f'{table}.{name}')} AS {name}" for name in names.split())


def upgrade() -> None:
    asked, value, bound = (_number(f"r.{n}") for n in ("total_demand", "value", "upper_bound"))
    op.execute(f"""
        CREATE VIEW skewflow_run_results AS
        SELECT r.id AS run, v.network, v.number AS version,
            CASE WHEN r."trigger" LIKE 'schedule %' THEN substr(r."trigger", 10) END AS schedule,
            r.job_key, r.started_at, r.finished_at, r.status, {_numbers("r", _OF_RUNS)},
            CASE WHEN {bound} >= {asked} AND {value} >= (1 - 1e-7) * {asked} THEN 0.0
                ELSE {asked} - {value} END AS shortfall,
            v.node_count, v.edge_count, r.terminal_count, r.path_count
        FROM skewflow_runs r JOIN skewflow_versions v ON v.id = r.version_id
        WHERE r.state = 'succeeded'""")
    op.execute(f"""
        CREATE VIEW skewflow_tick_results AS
        SELECT t.schedule, t.number AS tick, s.network, t.due_at, t.finished_at, t.state, t.run,
            t.status, {_numbers("t", _OF_TICKS)}, t.error
        FROM skewflow_ticks t JOIN skewflow_schedules s ON s.name = t.schedule""")
    op.execute(f"""
        CREATE VIEW skewflow_scenario_results AS
        SELECT s.sweep_id AS sweep, w.run_id AS run, v.network, v.number AS version, w.kind,
            s.number, s.name AS scenario, s.status, {_numbers("s", _OF_SCENARIOS)},
            {_number("s.value")} - {value} AS value_change, s.error
        FROM skewflow_scenarios s JOIN skewflow_sweeps w ON w.id = s.sweep_id
            JOIN skewflow_runs r ON r.id = w.run_id JOIN skewflow_versions v ON v.id = r.version_id
        WHERE r.state = 'succeeded'""")
    for table in ("skewflow_versions", "skewflow_runs"):
        op.execute(f"UPDATE {table} SET revealed = false")
