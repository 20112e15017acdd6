"""The store's operations, the same on every database."""

import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from typing import NamedTuple

import sqlalchemy as sa

from mohj_server._errors import StartupError, Unavailable
from mohj_server._store.appending import Appender
from mohj_server._store.database import Database
from mohj_server._store.group_commit import GroupCommit
from mohj_server._store.log import Log
from mohj_server._store.migrate import migrate
from mohj_server._store.records import Append, Stale, StudyRow
from mohj_server._store.schema import heads, heartbeats, snapshots, studies

_STUDY_ROWS = sa.select(*studies.c, heads.c.summary, heads.c.position).join(heads)
_READ_HEAD = sa.select(heads.c.position).where(heads.c.study == sa.bindparam("key"))
_LOCK_HEAD = _READ_HEAD.with_for_update()


class Turn(NamedTuple):
    """A chance to append to one log. `commit` must be called last, even with no rows."""

    log: Log
    #: The log's length if it is known: always under a lock. None once the study is deleted.
    head: int | None
    commit: Callable[[Append], None]


class Store:
    def __init__(self, location: str, wait: float = 0) -> None:
        """Open or create a store, trying for `wait` seconds while it does not answer."""
        self._database = Database(location)
        self.label = self._database.label
        # A SQLite file has one lock for all studies, so it is not held while a search thinks,
        # until another server proves to be using the file. PostgreSQL locks the study's row.
        self._contended = not self._database.is_sqlite
        self._appender = Appender(self._database.dialect)
        self._group = GroupCommit(self._commit_group)
        try:
            self._migrate(time.monotonic() + wait)
        except BaseException:
            self.close()
            raise

    def _migrate(self, deadline: float) -> None:
        while True:
            try:
                return migrate(self._database)
            except Unavailable as error:
                if time.monotonic() >= deadline:
                    cause = str(error).partition(": ")[2]
                    raise StartupError(f"cannot open the store {self.label}: {cause}") from None
                time.sleep(0.5)

    @property
    def failed_at(self) -> float:
        return self._database.failed_at

    def close(self) -> None:
        self._database.close()

    def ping(self) -> None:
        with self._database.reading() as connection:
            connection.execute(_READ_HEAD, {"key": 0})

    def create(self, name: str, definition: bytes, summary: bytes) -> StudyRow | None:
        """The new study; None if the name is taken."""
        uid = str(uuid.uuid4())
        insert = studies.insert().values(name=name, uid=uid, definition=definition)
        try:
            with self._database.writing() as connection:
                key = connection.execute(insert.returning(studies.c.key)).scalar_one()
                connection.execute(heads.insert().values(study=key, summary=summary, position=0))
        except sa.exc.IntegrityError:
            return None
        return StudyRow(key, name, uid, definition, summary, 0)

    def find(self, name: str) -> StudyRow | None:
        return next(iter(self._select(_STUDY_ROWS.where(studies.c.name == name))), None)

    def list_after(self, key: int, limit: int) -> list[StudyRow]:
        return self._select(
            _STUDY_ROWS.where(studies.c.key > key).order_by(studies.c.key).limit(limit)
        )

    def _select(self, query: sa.Executable) -> list[StudyRow]:
        with self._database.reading() as connection:
            return [StudyRow(*row) for row in connection.execute(query)]

    def delete(self, key: int) -> bool:
        with self._database.writing() as connection:
            # The head first, as every writer takes it, or the two could wait for each other.
            connection.execute(_LOCK_HEAD, {"key": key})
            return bool(connection.execute(studies.delete().where(studies.c.key == key)).rowcount)

    def log(self, key: int) -> Log:
        return Log(key, self._database.reading)

    @contextmanager
    def turn(self, key: int, position: int | None) -> Iterator[Turn]:
        """Work on a log that had `position` entries when last seen. May raise `Stale` once."""
        if not self._contended:
            head = self._head(key) if position is None else position
            yield Turn(self.log(key), head, self._commit_unlocked)
            return
        with self._database.writing() as connection:

            def commit(append: Append) -> None:
                with closing(connection.connection.cursor()) as cursor:
                    if append.rows and not self._appender.write(cursor, append):
                        raise Stale
                connection.commit()

            locked = connection.scalar(_LOCK_HEAD, {"key": key})
            yield Turn(Log(key, lambda: nullcontext(connection)), locked, commit)

    def _head(self, key: int) -> int | None:
        with self._database.reading() as connection:
            head: int | None = connection.scalar(_READ_HEAD, {"key": key})
        return head

    def _commit_unlocked(self, append: Append) -> None:
        if append.rows and self._group.submit(append):
            return
        # With nothing to write, what was read must still have been current.
        head = self._head(append.key)
        if head != append.position:
            self._contended |= head is not None
            raise Stale

    def _commit_group(self, appends: list[Append]) -> list[bool]:
        with self._database.writing_to_sqlite() as cursor:
            return [self._appender.write(cursor, append) for append in appends]

    def save_snapshot(self, key: int, position: int, payload: bytes) -> None:
        with self._database.writing() as connection:
            if connection.scalar(_LOCK_HEAD, {"key": key}) is not None:
                connection.execute(snapshots.delete().where(snapshots.c.study == key))
                row = {"study": key, "position": position, "payload": payload}
                connection.execute(snapshots.insert(), row)

    def renew(self, holders: Sequence[tuple[int, str]], now: float, expires: float) -> None:
        """Vouch for (study key, holder) pairs until `expires`."""
        rows = [{"study": key, "holder": holder, "expires": expires} for key, holder in holders]
        with self._database.writing() as connection:
            connection.execute(heartbeats.insert(), rows)
            connection.execute(heartbeats.delete().where(heartbeats.c.expires < now))
