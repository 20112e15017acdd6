"""Connections and transactions: all that differs between SQLite and PostgreSQL."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from mohj_server._errors import StartupError, Unavailable

LOCK_WAIT_SECONDS = 30
_POOL = {"pool_size": 12, "max_overflow": 8, "pool_use_lifo": True}
# FULL makes a commit survive a power cut, not just a crash.
_SQLITE_SETUP = ("PRAGMA synchronous = FULL", "PRAGMA foreign_keys = ON")
# A replica that vanishes or freezes must not keep a study's lock for good.
_POSTGRES_SETUP = (
    f"SET lock_timeout = '{LOCK_WAIT_SECONDS}s'",
    "SET idle_in_transaction_session_timeout = '10min'",
    "SET tcp_keepalives_idle = 10",
    "SET tcp_keepalives_interval = 5",
    "SET tcp_keepalives_count = 3",
    "SELECT set_config('synchronous_commit', 'on', false)"
    " WHERE current_setting('synchronous_commit') = 'off'",
)
_POSTGRES_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "tcp_user_timeout": "25000",
}


def _url(location: str) -> sa.URL:
    if "://" not in location:
        return sa.URL.create("sqlite", database=str(Path(location).expanduser()))
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        raise StartupError("--store is neither a path nor a valid URL") from None
    backend = url.drivername.partition("+")[0]
    if backend == "sqlite":
        return sa.URL.create("sqlite", database=url.database)
    if backend not in ("postgres", "postgresql"):
        raise StartupError(f"--store must be a path or a postgresql:// URL, not {backend}://")
    return url.set(drivername="postgresql+psycopg", query={**_POSTGRES_DEFAULTS, **url.query})


class Database:
    def __init__(self, location: str) -> None:
        url = _url(location)
        self.is_sqlite = url.drivername == "sqlite"
        #: When a call last failed, on the wall clock.
        self.failed_at = 0.0
        if self.is_sqlite:
            if url.database in (None, "", ".", ":memory:"):
                raise StartupError("--store needs the path of a file")
            self.label = str(url.database)
            arguments = {"timeout": LOCK_WAIT_SECONDS, "isolation_level": None}
            self._engine = sa.create_engine(
                url, connect_args=arguments, paramstyle="named", **_POOL
            )
        else:
            # Rendering hides the password, but not one that is given in the query.
            self.label = url.set(drivername="postgresql", query={}).render_as_string()
            try:
                self._engine = sa.create_engine(url, isolation_level="READ COMMITTED", **_POOL)
            except ImportError:
                raise StartupError("PostgreSQL needs the 'postgres' extra of mohj") from None
        self.dialect = self._engine.dialect
        self._driver: Any = self.dialect.loaded_dbapi
        self._kept: Any = None
        sa.event.listen(self._engine, "connect", self._set_up)
        # SQLite has one writer, and its own wait for the lock is a sleeping poll.
        self._one_writer = threading.Lock() if self.is_sqlite else nullcontext()

    def _set_up(self, connection: Any, _: object) -> None:
        for statement in _SQLITE_SETUP if self.is_sqlite else _POSTGRES_SETUP:
            connection.execute(statement)
        connection.commit()

    def prepare_for_writing(self) -> None:
        """The first change to a SQLite file, so it waits until the file is known to be usable."""
        if not self.is_sqlite:
            return
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        with self.reading() as connection:
            while True:
                try:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                    return
                except sa.exc.OperationalError as error:
                    # This statement does not wait for another server that is doing the same.
                    busy = getattr(error.orig, "sqlite_errorcode", 0) == sqlite3.SQLITE_BUSY
                    if not busy or time.monotonic() > deadline:
                        raise
                    time.sleep(0.05)

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """A connection. Whatever goes wrong with the database becomes `Unavailable`."""
        try:
            with self._engine.connect() as connection:
                try:
                    yield connection
                except self._driver.OperationalError:  # on a bare cursor, so unseen by the pool
                    connection.invalidate()
                    raise
        except (sa.exc.DBAPIError, sa.exc.TimeoutError, self._driver.Error) as error:
            raise self._translated(error) from None

    def _translated(self, error: Exception) -> Exception:
        original = getattr(error, "orig", error)
        if isinstance(original, self._driver.IntegrityError | self._driver.DataError):
            return error  # trying again cannot help
        self.failed_at = time.time()
        cause = str(original).strip().partition("\n")[0]
        return Unavailable(f"the store is unavailable: {cause}")

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction that commits at the end of the block."""
        with self._one_writer, self.reading() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    @contextmanager
    def writing_to_sqlite(self) -> Iterator[Any]:
        """`writing` at less cost: a bare cursor, on a connection that is kept for the purpose."""
        with self._one_writer:
            try:
                self._kept = self._kept or self._engine.raw_connection()
                with self._kept.driver_connection as connection:  # commits, or rolls back
                    yield connection.execute("BEGIN IMMEDIATE")
            except (sa.exc.TimeoutError, sqlite3.Error) as error:
                raise self._translated(error) from None

    def close(self) -> None:
        if self._kept:
            self._kept.close()
        self._engine.dispose()
