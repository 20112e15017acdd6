"""One study's log, as the server that works on the study sees it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager

import sqlalchemy as sa

from mohj_server._store.records import Append, LogRow
from mohj_server._store.schema import entries, heads, heartbeats, snapshots

Connect = Callable[[], AbstractContextManager[sa.Connection]]

_ROWS_PER_READ = 200
# Built once: building a statement takes longer than running it.
_MOVE_HEAD = (
    heads.update()
    .where(heads.c.study == sa.bindparam("key"), heads.c.position == sa.bindparam("expected"))
    .values(position=sa.bindparam("reached"), summary=sa.bindparam("latest"))
)
_INSERT = entries.insert()
READ_HEAD = sa.select(heads.c.position).where(heads.c.study == sa.bindparam("key"))
LOCK_HEAD = READ_HEAD.with_for_update()


def write(connection: sa.Connection, append: Append) -> bool:
    """Append, unless the log is no longer as long as the writer believes."""
    key, position, rows, summary = append
    head = {"key": key, "expected": position, "reached": position + len(rows), "latest": summary}
    if not connection.execute(_MOVE_HEAD, head).rowcount:
        return False
    connection.execute(_INSERT, [{"study": key, **row._asdict()} for row in rows])
    return True


class Log:
    def __init__(self, key: int, connect: Connect) -> None:
        self._key = key
        self._connect = connect

    def read(self, start: int, kinds: tuple[str, ...] | None = None) -> Iterator[LogRow]:
        """The entries from a position on, a few at a time, so that memory stays bounded."""
        query = sa.select(entries.c.position, entries.c.kind, entries.c.payload)
        query = query.where(entries.c.study == self._key).order_by(entries.c.position)
        if kinds:
            query = query.where(entries.c.kind.in_(kinds))
        limit = 4  # grows, since a reader of one page may need only the first few
        while True:
            with self._connect() as connection:
                found = connection.execute(query.where(entries.c.position >= start).limit(limit))
                rows = [LogRow(*row) for row in found]
            yield from rows
            if len(rows) < limit:
                return
            start = rows[-1].position + 1
            small = sum(len(row.payload) for row in rows) < 1_000_000
            limit = min(limit * 4, _ROWS_PER_READ) if small else limit

    def snapshot(self) -> tuple[int, bytes] | None:
        query = sa.select(snapshots.c.position, snapshots.c.payload)
        with self._connect() as connection:
            row = connection.execute(query.where(snapshots.c.study == self._key)).first()
        return row and (row.position, row.payload)

    def renewals(self) -> dict[str, float]:
        """Until when each holder's server has vouched for it."""
        query = sa.select(heartbeats.c.holder, sa.func.max(heartbeats.c.expires))
        query = query.where(heartbeats.c.study == self._key).group_by(heartbeats.c.holder)
        with self._connect() as connection:
            return {row[0]: row[1] for row in connection.execute(query)}
