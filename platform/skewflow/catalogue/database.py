"""The connection to the catalogue, its transactions, and bringing it up to this release.

Writers are few and brief, so they take turns under one lock, on SQLite and PostgreSQL alike. What
a writing transaction reads therefore stays true until it commits.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path

import sqlalchemy as sa
from filelock import FileLock

from skewflow.errors import InputError, SkewflowError

_WAIT_SECONDS = 60
_LOCK = int.from_bytes(b"skewflow")
_UNTRANSLATABLE = "22P05"
_POSTGRESQL_DEFAULTS: dict[str, object] = {
    # Otherwise a database that was made under LANG=C gives its text as bytes.
    "client_encoding": "utf8",
    # A connection that falls silent is given up after about a minute, not after the system's hours.
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "tcp_user_timeout": 60_000,
}

# With no handler, Python would print what these log of a lost connection, traceback and all.
for _library in ("sqlalchemy.pool", "psycopg"):
    logging.getLogger(_library).addHandler(logging.NullHandler())
_SCRIPTS = files("skewflow_migrations") / "sql"
_REVISION = sa.table("skewflow_revision", sa.column("version_num"))
_ALEMBIC = threading.Lock()  # Alembic keeps its context in module globals.


class Catalogue:
    """An open catalogue, migrated to this release. Threads may share it."""

    def __init__(self, url: str | None, home: Path) -> None:
        self.url = _parse(url, home)
        self._sqlite = self.url.get_backend_name() == "sqlite"
        self.where = self.url.database if self._sqlite else str(self.url.set(query={}))
        defaults = {"timeout": _WAIT_SECONDS} if self._sqlite else _POSTGRESQL_DEFAULTS
        try:
            self._engine = sa.create_engine(
                self.url,
                connect_args={key: v for key, v in defaults.items() if key not in self.url.query},
                pool_pre_ping=True,
                hide_parameters=True,
            )
        except ImportError:
            raise SkewflowError(
                "PostgreSQL needs its client library libpq, and skewflow brings none for this "
                "platform. Install PostgreSQL's client, or try `pip install psycopg-binary`."
            ) from None
        try:
            self._prepare()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def connected(self) -> Iterator[sa.Connection]:
        """A connection that takes no lock, and commits nothing."""
        try:
            with self._engine.connect() as connection:
                yield connection
        except sa.exc.DBAPIError as error:
            cause = " ".join(str(error.orig).split()).rstrip(".")
            advice = "Check that it is up and has room, and check SKEWFLOW_CATALOGUE_URL"
            if getattr(error.orig, "sqlstate", None) == _UNTRANSLATABLE:
                advice = "Choose another name, or use a database whose encoding is UTF8"
            raise SkewflowError(
                f"The catalogue at {self.where} failed: {cause}. {advice}."
            ) from None

    @contextmanager
    def snapshot(self) -> Iterator[sa.Connection]:
        """A connection that sees one moment throughout."""
        with self.connected() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self._sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            )
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction under the write lock. It commits unless the block raises."""
        with self.connected() as connection:
            if self._sqlite:
                connection.exec_driver_sql("PRAGMA foreign_keys = ON")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                # A frozen client must not keep the lock from everyone else.
                connection.exec_driver_sql(
                    f"SET LOCAL idle_in_transaction_session_timeout = '{_WAIT_SECONDS}s'"
                )
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_LOCK})")
            yield connection
            connection.commit()

    def _prepare(self) -> None:
        if self._sqlite:
            _make_folder(Path(str(self.where)).parent)
        with self.connected() as connection:
            if _is_current(connection, str(self.where)):
                return
            if self._sqlite:
                # SQLite does not wait for its lock when it changes the journal mode.
                with FileLock(f"{self.where}.lock"):
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        with self.writing() as connection:
            if not _is_current(connection, str(self.where)):
                upgrade(connection)


def now(connection: sa.Connection) -> datetime:
    """The time by the database's clock, which machines that share it agree on."""
    if connection.dialect.name == "sqlite":
        return datetime.now(UTC)
    moment: datetime = connection.execute(sa.select(sa.func.clock_timestamp())).scalar_one()
    return moment.astimezone(UTC)


def revisions() -> list[str]:
    """Every revision that this release knows, oldest first. A file's name starts with it."""
    names = (file.name for file in (_SCRIPTS / "versions").iterdir())
    return sorted(name.partition("_")[0] for name in names if name.endswith(".py"))


def _is_current(connection: sa.Connection, where: str) -> bool:
    """Whether there is nothing to migrate. Raises if a later release made the catalogue."""
    if not sa.inspect(connection).has_table(_REVISION.name):
        return False
    found, known = connection.scalar(sa.select(_REVISION)), revisions()
    if found not in (None, *known):
        raise SkewflowError(
            f"The catalogue at {where} is from a newer skewflow (revision {found}; this one knows "
            f"up to {known[-1]}). It was left untouched. Upgrade skewflow."
        )
    return bool(found == known[-1])


def upgrade(connection: sa.Connection, revision: str = "head") -> None:
    """Apply the missing migrations, inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_SCRIPTS).replace("%", "%%"))
    with _ALEMBIC:
        command.upgrade(config, revision)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SkewflowError(
            f"The catalogue's folder {folder} cannot be made: {error.strerror}. Set SKEWFLOW_HOME, "
            "or SKEWFLOW_CATALOGUE_URL, to a place that can be written."
        ) from None


def _parse(text: str | None, home: Path) -> sa.URL:
    if text is None:
        return sa.URL.create("sqlite", database=str(home / "catalogue.sqlite"))
    try:
        url = sa.make_url(text.strip())
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    backend = url.get_backend_name()
    if backend == "sqlite" and url.database not in (None, "", ":memory:"):
        return sa.URL.create("sqlite", database=str(Path(str(url.database)).expanduser().resolve()))
    # With a bare @ in the password, part of it would pass for the host, and show in messages.
    if backend in ("postgres", "postgresql") and "@" not in f"{url.host}{url.database}":
        return url.set(drivername="postgresql+psycopg")
    raise InputError(
        "SKEWFLOW_CATALOGUE_URL is not understood. Give postgresql://USER:PASSWORD@HOST/DATABASE, "
        "with any @ in the password as %40, or sqlite:///FILE."
    )
