"""Withdrawing runs and versions.

A row turns `deleting` before the graph is touched, and goes only when its data has gone. So a
deletion that is cut short leaves nothing that passes for whole, and anyone can finish it.
"""

from collections.abc import Collection

import sqlalchemy as sa

from skewflow.catalogue.database import Catalogue
from skewflow.catalogue.tables import (
    DELETING,
    FAILED,
    RESTORING,
    RUNNING,
    SUCCEEDED,
    TABLES,
    Sort,
    networks,
    runs,
    schedules,
    ticks,
    versions,
)
from skewflow.catalogue.versions import IS_CURRENT
from skewflow.display import counted
from skewflow.errors import InputError, flag

_IN_PROGRESS = runs.c.state.in_((RUNNING, RESTORING))
_PUBLISHED = versions.c.state == SUCCEEDED


def withdraw_runs(catalogue: Catalogue, ids: Collection[int]) -> list[str]:
    """Mark all of these runs as `deleting`, or none. Returns the keys of those that exist."""
    chosen = runs.c.id.in_(ids)
    with catalogue.writing() as connection:
        if id := connection.scalar(sa.select(runs.c.id).where(chosen, _IN_PROGRESS)):
            raise InputError(f"Run {id} is in progress. Let it end, or stop it, and try again.")
        connection.execute(runs.update().where(chosen).values(state=DELETING))
        return list(connection.scalars(sa.select(runs.c.key).where(chosen)))


def forget(catalogue: Catalogue, sort: Sort, key: str) -> None:
    """Drop a row whose data has left the graph."""
    with catalogue.writing() as connection:
        connection.execute(TABLES[sort].delete().filter_by(key=key))


def withdraw_network(
    catalogue: Catalogue, name: str, number: int | None, with_runs: bool
) -> tuple[int, int]:
    """Mark a network, or one version, and its runs as `deleting`. Returns how many of each."""
    what = name if number is None else f"{name}@{number}"
    chosen = versions.c.network == name
    if number is not None:
        chosen &= versions.c.number == number
    with catalogue.writing() as connection:
        if count(connection, versions, chosen, versions.c.state.in_((RUNNING, RESTORING))):
            raise InputError(f"{what} is being ingested. Let that end, and try again.")
        if id := connection.scalar(sa.select(runs.c.id).where(_of(chosen), _IN_PROGRESS)):
            raise InputError(f"Run {id} of {what} is in progress. Let it end, and try again.")
        results = count(connection, runs, _of(chosen), runs.c.state == SUCCEEDED)
        if results and not with_runs:
            raise InputError(
                f"{what} has {counted(results, 'run')}, so nothing was deleted. Pass "
                f"{flag('with_runs')} to delete its runs too."
            )
        before = _scheduled(connection)
        published = count(connection, versions, chosen, _PUBLISHED)
        run_count = count(connection, runs, _of(chosen))
        withdraw_versions(connection, chosen)
        if orphaned := before.keys() - _scheduled(connection).keys():
            raise InputError(
                f"The schedule {min(orphaned)} solves {what}, so nothing was deleted. Remove the "
                "schedule first."
            )
        return published, run_count


def withdraw_versions(connection: sa.Connection, chosen: sa.ColumnElement[bool]) -> None:
    """Mark versions and their runs as `deleting`.

    A network that loses its current version falls back to the newest that is left.
    """
    connection.execute(runs.update().where(_of(chosen)).values(state=DELETING))
    connection.execute(versions.update().where(chosen).values(state=DELETING, number=None))
    own = versions.c.network == networks.c.name
    connection.execute(networks.delete().where(~sa.exists().where(own, _PUBLISHED)))
    last = sa.select(sa.func.max(versions.c.number)).where(own).scalar_subquery()
    has_current = sa.exists().where(own, versions.c.number == networks.c.current_number)
    connection.execute(networks.update().where(~has_current).values(current_number=last))


def withdraw_failed_runs(catalogue: Catalogue) -> int:
    with catalogue.writing() as connection:
        failed = runs.update().where(runs.c.state == FAILED)
        return connection.execute(failed.values(state=DELETING)).rowcount


def withdraw_unused_versions(catalogue: Catalogue, among: Collection[int] | None = None) -> int:
    """Mark as `deleting` the versions that are not current, and that no run or schedule uses.

    `among` has the ids of those that may go, by default all.
    """
    has_runs = sa.exists().where(runs.c.version_id == versions.c.id, runs.c.state != DELETING)
    unused = sa.select(versions.c.id).where(~IS_CURRENT)
    with catalogue.writing() as connection:
        ids = set(connection.scalars(unused.where(~has_runs)))
        ids -= set(_scheduled(connection).values())
        ids &= ids if among is None else set(among)
        withdraw_versions(connection, versions.c.id.in_(ids))
        return len(ids)


def withdraw_everything(connection: sa.Connection) -> None:
    """Mark every version and run as `deleting`, and drop the schedules."""
    for table in (versions, runs, ticks):
        if count(connection, table, table.c.state.in_((RUNNING, RESTORING))):
            raise InputError(
                "A run, an ingest, a tick or a restore is in progress, so nothing was replaced. "
                "Stop the workers, let it end, and try again."
            )
    withdraw_versions(connection, sa.true())
    connection.execute(schedules.delete())


def keys_in(catalogue: Catalogue, state: str) -> list[tuple[Sort, str]]:
    """The rows in this state, with runs before the versions that they lean on.

    Versions are read first, so that none is listed without the runs that were marked with it.
    """
    with catalogue.connected() as connection:
        return [
            (sort, key)
            for sort, table in TABLES.items()
            for key in connection.scalars(sa.select(table.c.key).filter_by(state=state))
        ][::-1]


def is_published(catalogue: Catalogue, sort: Sort, key: str) -> bool:
    table = TABLES[sort]
    with catalogue.connected() as connection:
        return count(connection, table, table.c.key == key, table.c.state == SUCCEEDED) > 0


def count(connection: sa.Connection, table: sa.Table, *conditions: sa.ColumnElement[bool]) -> int:
    return connection.scalar(sa.select(sa.func.count()).select_from(table).where(*conditions)) or 0


def _of(chosen: sa.ColumnElement[bool]) -> sa.ColumnElement[bool]:
    return runs.c.version_id.in_(sa.select(versions.c.id).where(chosen))


def _scheduled(connection: sa.Connection) -> dict[str, int]:
    """For each schedule of a stored network, the id of the version that it would solve now."""
    current = {row.name: row.current_number for row in connection.execute(networks.select())}
    ids = {}
    for row in connection.execute(versions.select().where(_PUBLISHED)):
        ids[f"{row.network}@{row.number}"] = row.id
        if current.get(row.network) == row.number:
            ids[row.network] = row.id
    rows = connection.execute(schedules.select())
    return {r.name: ids[r.network] for r in rows if not r.source["file"] and r.network in ids}
