"""The connection to Neo4j. Every transaction is tried again after a passing failure."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import (
    AuthError,
    ConfigurationError,
    ConnectionAcquisitionTimeoutError,
    ConstraintError,
    DriverError,
    IncompleteCommit,
    Neo4jError,
)

from skewflow.errors import InputError, SkewflowError
from skewflow.settings import Neo4jAddress
from skewflow_solver import checkpoint

Result = TypeVar("Result")

PATIENCE_SECONDS = 30.0
_CONNECTING_SECONDS = 10.0
_IDLE_SECONDS = 5.0  # A connection that has rested so long is tested before it is used.
_FETCHED_ROWS = 10_000
_RESTARTS = 2
_UNAVAILABLE_SECONDS = 3.0
_NOT_WRITTEN = ("TransactionLogError", "TransactionCommitFailed")

# With no handler, Python would print what the driver logs of each connection that it loses.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class OutOfMemory(SkewflowError):
    """The server has too little memory for a transaction. A smaller one may pass."""


class Forbidden(SkewflowError):
    """One of the user's own constraints does not allow a write."""


class Graph:
    """An open connection. `restart`, if given, brings a lost server back and says where it is.

    It is told whether the server is broken: up, but with a database that has stopped for good, as
    Neo4j's does when its disk is full. Threads may share a connection.
    """

    def __init__(
        self, address: Neo4jAddress, restart: Callable[[bool], Neo4jAddress] | None = None
    ) -> None:
        self.address, self._restart = address, restart
        self.driver = _driver(address)
        self._reached = False
        self._replaced: list[neo4j.Driver] = []  # Other threads may still be using them.
        self._restarting = threading.Lock()

    def close(self) -> None:
        for driver in (*self._replaced, self.driver):
            driver.close()

    def rows(self, cypher: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run one of our own statements, which must be safe to repeat."""
        return self.transact(lambda transaction: list(transaction.run(cypher, parameters)))

    def transact(
        self, work: Callable[[neo4j.Transaction], Result], read_only: bool = False
    ) -> Result:
        """Commit what `work` does. It may run again, even after a commit that took effect.

        It sees every earlier write. It is given up `PATIENCE_SECONDS` after its first failure, not
        counting the time that a restart takes.
        """
        first_failure, pause, restarts = None, 0.05, 0
        while True:
            driver = self.driver
            try:
                return self._attempt(driver, work, read_only)
            except (Neo4jError, DriverError) as error:
                if first_failure is None or _is_deadlock(error):  # The other party got on.
                    first_failure = time.monotonic()
                waited = time.monotonic() - first_failure
                broken = self._restart is not None and _has_stopped(error, waited)
                if waited >= PATIENCE_SECONDS or not (broken or self._may_pass(error)):
                    raise self._failure(error) from error
                checkpoint()  # On a thread, the command may have been stopped meanwhile.
                time.sleep(pause)
                if self._restart and (broken or isinstance(error, DriverError)):
                    if restarts >= (1 if broken else _RESTARTS):
                        raise self._failure(error) from error
                    self._reconnect(driver, partial(self._restart, broken))
                    first_failure, restarts = time.monotonic() - waited, restarts + 1
                pause = min(2 * pause, 2)

    def _attempt(
        self, driver: neo4j.Driver, work: Callable[[neo4j.Transaction], Result], read_only: bool
    ) -> Result:
        """A cluster's leader serves it, unless it is `read_only`. Then any member may.

        That member first catches up with a bookmark from the leader, which is taken afresh: one
        that was kept would miss other processes' writes, and hang on a server that was restored.
        """
        session = partial(driver.session, database=self.address.database, fetch_size=_FETCHED_ROWS)
        settings: dict[str, Any] = {}
        if read_only:
            with session() as leader:
                leader.run("MATCH (s:SkewflowStore) RETURN count(s)").consume()
                bookmarks = leader.last_bookmarks()
            settings = {"default_access_mode": neo4j.READ_ACCESS, "bookmarks": bookmarks}
        with session(**settings) as opened, opened.begin_transaction() as transaction:
            self._reached = True
            return work(transaction)

    def _may_pass(self, error: Neo4jError | DriverError) -> bool:
        if isinstance(error, Neo4jError):
            return error.is_retryable() and not _lacks_memory(error)
        passing = error.is_retryable() or isinstance(
            error, IncompleteCommit | ConnectionAcquisitionTimeoutError
        )
        return passing and (self._reached or self._restart is not None)

    def _reconnect(self, failed: neo4j.Driver, restart: Callable[[], Neo4jAddress]) -> None:
        """Bring the server back, unless another thread has done so since `failed` was taken."""
        with self._restarting:
            if self.driver is failed:
                self.address = restart()
                self._replaced.append(failed)
                self.driver = _driver(self.address)

    def _failure(self, error: Neo4jError | DriverError) -> SkewflowError:
        where = f"Neo4j at {self.address.uri}"
        if isinstance(error, AuthError):
            return SkewflowError(
                f"{where} refused the login of {self.address.user!r}. Check SKEWFLOW_NEO4J_USER "
                "and SKEWFLOW_NEO4J_PASSWORD."
            )
        if isinstance(error, DriverError):
            cause = str(error).partition("\n")[0].rstrip(".:")
            return SkewflowError(
                f"{where} does not answer: {cause}. Check that it is up, and SKEWFLOW_NEO4J_URI."
            )
        if _lacks_memory(error):
            heap = (
                "SKEWFLOW_NEO4J_HEAP, and run `skewflow db stop`" if self._restart else "its heap"
            )
            return OutOfMemory(
                f"{where} has too little memory for this. Raise {heap}. It said: {error.message}"
            )
        if isinstance(error, ConstraintError):
            return Forbidden(
                f"{where} has a constraint that forbids what skewflow stores: {error.message}. "
                "Drop it (SHOW CONSTRAINTS lists them), or give skewflow another database."
            )
        if _has_stopped(error, PATIENCE_SECONDS) or str(error.code).endswith(_NOT_WRITTEN):
            then = "run this again" if self._restart else "restart it, if it stays down"
            return SkewflowError(
                f"{where} cannot use its database ({str(error.code).rpartition('.')[2]}). Check "
                f"that its disk has room, and then {then}. Its logs/debug.log has the cause."
            )
        return SkewflowError(f"{where} failed: {error.message}")


def _is_deadlock(error: Neo4jError | DriverError) -> bool:
    return isinstance(error, Neo4jError) and str(error.code).endswith("DeadlockDetected")


def _lacks_memory(error: Neo4jError) -> bool:
    return "Memory" in str(error.code)


def _has_stopped(error: Neo4jError | DriverError, waited: float) -> bool:
    if not isinstance(error, Neo4jError):
        return False
    if str(error.code).endswith("DatabaseUnavailable"):
        return waited >= _UNAVAILABLE_SECONDS
    return ".DatabaseError." in str(error.code) and "needs to be restarted" in str(error.message)


def _driver(address: Neo4jAddress) -> neo4j.Driver:
    try:
        if not address.uri.startswith(("bolt", "neo4j")):
            raise ValueError
        return neo4j.GraphDatabase.driver(
            address.uri,
            auth=None if address.password is None else (address.user, address.password),
            connection_acquisition_timeout=_CONNECTING_SECONDS,
            liveness_check_timeout=_IDLE_SECONDS,
            telemetry_disabled=True,
            notifications_min_severity="OFF",
        )
    except (ConfigurationError, ValueError):
        raise InputError(
            "SKEWFLOW_NEO4J_URI is not understood. Give one like bolt://HOST:7687 or "
            "neo4j+s://HOST."
        ) from None
