"""One study's log, as the server that works on the study sees it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import Any

import sqlalchemy as sa

from mohj_server._errors import NotFound
from mohj_server._store.records import LogRow
from mohj_server._store.schema import entries, heartbeats, snapshots

Connect = Callable[[], AbstractContextManager[sa.Connection]]

_ROWS_PER_READ = 200


class Log:
    def __init__(self, key: int, connect: Connect) -> None:
        self._key = key
        self._connect = connect

    def _entries(self) -> Any:
        query = sa.select(entries.c.position, entries.c.kind, entries.c.payload)
        return query.where(entries.c.study == self._key).order_by(entries.c.position)

    def read_at(self, positions: list[int]) -> Iterator[LogRow]:
        """Entries that are known to have been written."""
        for start in range(0, len(positions), _ROWS_PER_READ):
            wanted = positions[start : start + _ROWS_PER_READ]
            with self._connect() as connection:
                found = connection.execute(self._entries().where(entries.c.position.in_(wanted)))
                rows = [LogRow(*row) for row in found]
            if len(rows) < len(wanted):
                raise NotFound("name: the study has been deleted")
            yield from rows

    def read(self, start: int, kinds: tuple[str, ...] | None = None) -> Iterator[LogRow]:
        """The entries from a position on, a few at a time, so that memory stays bounded."""
        query = self._entries()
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
