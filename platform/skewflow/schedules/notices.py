"""The notices that are still to be sent.

A notice is written in the commit that ends its tick, so none is lost, whatever happens to the
worker. Only a change is news: a trouble that lasts for many ticks gets one notice.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from skewflow.catalogue.database import Catalogue, now
from skewflow.catalogue.provenance import is_alive, this_process
from skewflow.catalogue.tables import FAILED, HELD, SUCCEEDED, notices, schedules
from skewflow.schedules.ticks import Tick, last_ticks

_LONGEST_BODY = 1500  # Chat services refuse a message that is much longer.
_LONGEST_SENDING = timedelta(minutes=5)
_UNCLAIMED = timedelta(days=1)


def queue_notice(connection: sa.Connection, name: str) -> None:
    """Write the notice of the schedule's last tick, if that has ended and brings news."""
    [tick] = last_ticks(connection, name, 1)
    own = schedules.c.name == name
    trouble, before = _trouble(tick), connection.scalar(sa.select(schedules.c.trouble).where(own))
    # Each new run that falls short of the one before it is a fall of its own.
    has_fallen = tick.state == SUCCEEDED and any(text.endswith("%") for text in tick.unmet)
    if tick.finished_at is None or (trouble == before and not has_fallen):
        return
    connection.execute(schedules.update().where(own).values(trouble=trouble))
    level, what = _news(tick)
    # Where no worker has anybody to tell, they must not pile up.
    stale = notices.c.tried_at.is_(None), notices.c.made_at < tick.finished_at - _UNCLAIMED
    connection.execute(notices.delete().where(notices.c.schedule == name, *stale))
    body = f"{tick.finished_at:%Y-%m-%d %H:%M:%S} UTC: {tick}"
    row = {"level": level, "title": f"skewflow: {name} {what}", "body": body[:_LONGEST_BODY]}
    row_of_tick = notices.insert().values(schedule=name, tick=tick.number, made_at=now(connection))
    connection.execute(row_of_tick.values(sent_to=[], **row))


def _trouble(tick: Tick) -> str | None:
    """What is wrong with a tick, without the counts and times that differ from night to night."""
    if tick.error:
        return f"{tick.state} {re.sub(r'[0-9][0-9.,]*', '', tick.error)}"
    return " ".join(tick.unmet) or None


def _news(tick: Tick) -> tuple[str, str]:
    """Apprise's word for how grave the news is, and ours for what has happened."""
    if tick.state == FAILED:
        return "failure", "has failed"
    if tick.state == HELD:
        return "warning", "is held"
    return ("warning", "has an unmet requirement") if tick.unmet else ("success", "has recovered")


@contextmanager
def claimed_notices(catalogue: Catalogue) -> Iterator[list[sa.Row[Any]]]:
    """All the notices in order, for this worker alone. There are none while another sends them."""
    with catalogue.connected() as connection:
        rows = _free(connection)
    if rows:
        with catalogue.writing() as connection:
            if rows := _free(connection):
                mine = {"owner": this_process(), "tried_at": now(connection)}
                connection.execute(notices.update().values(mine))
    try:
        yield rows
    finally:
        for row in rows:
            with catalogue.writing() as connection:
                connection.execute(notices.update().where(*_the(row)).values(owner=None))


def mark_sent(catalogue: Catalogue, row: sa.Row[Any], sent_to: list[int], to_all: bool) -> None:
    """Record who has had a notice, and renew the claim on the rest."""
    with catalogue.writing() as connection:
        change = notices.delete() if to_all else notices.update().values(sent_to=sent_to)
        connection.execute(change.where(*_the(row)))
        tried = notices.update().where(notices.c.tried_at.is_not(None))
        connection.execute(tried.values(tried_at=now(connection)))


def _free(connection: sa.Connection) -> list[sa.Row[Any]]:
    rows = connection.execute(notices.select().order_by("made_at", "tick")).all()
    return [] if any(is_being_sent(connection, row) for row in rows) else list(rows)


def is_being_sent(connection: sa.Connection, row: sa.Row[Any]) -> bool:
    if row.owner is None or is_alive(row.owner) is False:
        return False
    return bool(abs(now(connection) - row.tried_at) < _LONGEST_SENDING)


def _the(row: sa.Row[Any]) -> tuple[sa.ColumnElement[bool], ...]:
    return notices.c.schedule == row.schedule, notices.c.tick == row.tick
