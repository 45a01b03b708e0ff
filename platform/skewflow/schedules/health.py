"""For monitors: whether each schedule's last tick was good, and a worker comes for its next."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from skewflow.catalogue.database import Catalogue, now
from skewflow.catalogue.deleting import count
from skewflow.catalogue.tables import RUNNING, WAITING, notices, schedules, ticks
from skewflow.display import counted
from skewflow.schedules.leases import lapsed
from skewflow.schedules.notices import is_being_sent
from skewflow.schedules.records import find_schedule, next_time
from skewflow.schedules.ticks import IS_OPEN, last_ticks


def troubles(
    catalogue: Catalogue, name: str | None, grace: timedelta
) -> list[tuple[str, str, str]]:
    """Each trouble of the schedules that are not paused: its schedule, its sort and the reason."""
    chosen = schedules.select().where(~schedules.c.paused).order_by(schedules.c.name)
    with catalogue.snapshot() as connection:
        if name is not None:
            chosen = chosen.where(schedules.c.name == find_schedule(connection, name).name)
        rows = connection.execute(chosen).all()
        return [(row.name, *found) for row in rows for found in _of(connection, row, grace)]


def _of(connection: sa.Connection, row: sa.Row[Any], grace: timedelta) -> Iterator[tuple[str, str]]:
    ended = last_ticks(connection, row.name, 1, ~IS_OPEN)
    for tick in ended:
        if tick.error or tick.unmet:
            yield tick.state if tick.error else "unmet", str(tick)
    # Until a worker has come once, nothing shows that there is one.
    if since := _unserved_since(connection, row, grace if ended else timedelta(0)):
        when = f"{since:%Y-%m-%d %H:%M:%S} UTC"
        yield "overdue", f"{row.name}: no worker has come for the tick that is due since {when}."
    tried = notices.select().where(notices.c.schedule == row.name, notices.c.tried_at.is_not(None))
    if stuck := [
        each for each in connection.execute(tried).all() if not is_being_sent(connection, each)
    ]:
        unsent = counted(len(stuck), "notice")
        yield "unsent", f"{row.name}: {unsent} could not be sent. Check SKEWFLOW_NOTIFY."


def _unserved_since(
    connection: sa.Connection, row: sa.Row[Any], grace: timedelta
) -> datetime | None:
    """When the schedule became due, if that is past the `grace` and no worker is busy."""
    moment, abandoned = now(connection), lapsed(connection)
    if count(connection, ticks, ticks.c.state == RUNNING) > len(abandoned):
        return None
    tick = connection.execute(ticks.select().where(ticks.c.schedule == row.name, IS_OPEN)).first()
    if tick is None:
        due = next_time(row, moment)
    else:
        due = tick.held_until if tick.state == WAITING else tick.held_at
    return due if due and moment - due >= grace else None
