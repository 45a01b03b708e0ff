"""The life of a version's or a run's row: `running`, and then `succeeded` or `failed` for good.

Only a row that is still `running` can be published. So once another process has given an attempt
up for dead, that attempt can never show, even if it wakes.
"""

import threading
import uuid
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from skewflow.catalogue.database import Catalogue, now
from skewflow.catalogue.provenance import is_alive, software, this_process
from skewflow.catalogue.tables import (
    DELETING,
    FAILED,
    RESTORING,
    RUNNING,
    SUCCEEDED,
    TABLES,
    Sort,
    runs,
    versions,
)
from skewflow.errors import SkewflowError

HEARTBEAT = timedelta(seconds=10)
SILENCE = timedelta(minutes=5)

_ABANDONED = "Its process ended, or lost the catalogue, before it finished."

_keys_at_work: set[str] = set()


@dataclass(frozen=True)
class Attempt:
    """A row that this process is working on. `key` names its data in the graph."""

    table: sa.Table
    id: int
    key: str

    def finish(self, connection: sa.Connection, state: str, **values: Any) -> None:
        """End the attempt, as part of the caller's writing transaction."""
        if not self.update(connection, state=state, finished_at=now(connection), **values):
            raise SkewflowError(
                "This command was silent for so long that another gave it up for dead. Nothing "
                "of it was published. Run it again."
            )

    def update(self, connection: sa.Connection, **values: Any) -> bool:
        """Change the row if it is still running, and say whether it was."""
        mine = (self.table.c.id == self.id) & (self.table.c.state == RUNNING)
        return bool(connection.execute(self.table.update().where(mine).values(values)).rowcount)


@contextmanager
def attempt(catalogue: Catalogue, sort: Sort, id: int, **values: Any) -> Iterator[Attempt]:
    """Add a running row and keep its heartbeat. If the block raises, record why it failed."""
    table = TABLES[sort]
    current = Attempt(table, id, uuid.uuid4().hex)
    values |= {"id": id, "key": current.key, "owner": this_process(), "software": software()}
    with working_on([current.key]):
        with catalogue.writing() as connection:
            if table is runs:
                _require_version(connection, values["version_id"])
            values |= dict.fromkeys(("started_at", "heartbeat_at"), now(connection))
            connection.execute(table.insert().values(state=RUNNING, revealed=False, **values))
        try:
            with beating(catalogue, lambda c: current.update(c, heartbeat_at=now(c))):
                yield current
        except BaseException as error:
            # If the catalogue is down too, the row is found abandoned later.
            with suppress(SkewflowError), catalogue.writing() as connection:
                current.finish(connection, FAILED, error=reason_of(error))
            raise


@contextmanager
def working_on(keys: Collection[str]) -> Iterator[None]:
    """Mark these rows as in progress, so that `fail_abandoned` leaves them alone."""
    _keys_at_work.update(keys)
    try:
        yield
    finally:
        _keys_at_work.difference_update(keys)


@contextmanager
def beating(
    catalogue: Catalogue, beat: Callable[[sa.Connection], object], pause: timedelta | None = None
) -> Iterator[None]:
    """Keep calling `beat` in a writing transaction while the block runs."""
    done = threading.Event()

    def keep_beating() -> None:
        while not done.wait((pause or HEARTBEAT).total_seconds()):
            with suppress(SkewflowError), catalogue.writing() as connection:
                beat(connection)

    heart = threading.Thread(target=keep_beating, daemon=True)
    heart.start()
    try:
        yield
    finally:
        done.set()
        heart.join()


def last_id(catalogue: Catalogue, sort: Sort) -> int:
    with catalogue.connected() as connection:
        return connection.scalar(sa.select(sa.func.max(TABLES[sort].c.id))) or 0


def fail_abandoned(catalogue: Catalogue) -> None:
    """Fail the running rows whose process has ended, or is on another machine and long silent.

    The rows of such a restore are marked as `deleting`.
    """
    with catalogue.connected() as connection:
        if not _abandoned(connection):
            return
    with catalogue.writing() as connection:
        for dead, state in _abandoned(connection):
            if state == RESTORING:
                _give_up_restore(connection)
            else:
                dead.finish(connection, FAILED, error=_ABANDONED)


def mark_revealed(catalogue: Catalogue, sort: Sort, id: int) -> None:
    with catalogue.writing() as connection:
        connection.execute(TABLES[sort].update().filter_by(id=id).values(revealed=True))


def _require_version(connection: sa.Connection, id: int) -> None:
    if connection.scalar(sa.select(versions.c.state).filter_by(id=id)) != SUCCEEDED:
        raise SkewflowError("The network was deleted as the run began. Ingest it again.")


def _abandoned(connection: sa.Connection) -> list[tuple[Attempt, str]]:
    """Each abandoned row with its state. One version's row stands for the whole of a restore."""
    chosen = [
        (versions, versions.select().filter_by(state=RESTORING).limit(1)),
        *((table, table.select().filter_by(state=RUNNING)) for table in (versions, runs)),
    ]
    dead = []
    for table, unfinished in chosen:
        for row in connection.execute(unfinished).all():
            is_mine = row.owner == this_process()
            alive = row.key in _keys_at_work if is_mine else is_alive(row.owner)
            if alive is False or (alive is None and now(connection) - row.heartbeat_at > SILENCE):
                dead.append((Attempt(table, row.id, row.key), row.state))
    return dead


def _give_up_restore(connection: sa.Connection) -> None:
    for table in (versions, runs):
        connection.execute(table.update().filter_by(state=RESTORING).values(state=DELETING))


Guard = Callable[[sa.Connection], object]
"""Called inside a commit that publishes something. If it raises, nothing is published."""


def unguarded(connection: sa.Connection) -> None:
    """The `Guard` that allows everything."""


def reason_of(error: BaseException) -> str:
    """Why something failed, as text that any catalogue can hold."""
    if not isinstance(error, Exception):
        return "It was stopped."
    text = str(error) if isinstance(error, SkewflowError) else f"{type(error).__name__}: {error}"
    return text.replace("\0", "").encode(errors="backslashreplace").decode()
