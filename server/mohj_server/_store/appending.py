"""The two statements that every acknowledgement waits for.

They are compiled once and run on the driver's own cursor. Through SQLAlchemy's execution they took
a third of the server's time for a round trip.
"""

from typing import Any

import sqlalchemy as sa

from mohj_server._store.records import Append
from mohj_server._store.schema import entries, heads

_MOVE_HEAD = (
    heads.update()
    .where(heads.c.study == sa.bindparam("key"), heads.c.position == sa.bindparam("expected"))
    .values(position=sa.bindparam("reached"), summary=sa.bindparam("latest"))
)


class Appender:
    def __init__(self, dialect: sa.Dialect) -> None:
        self._move_head = str(_MOVE_HEAD.compile(dialect=dialect))
        self._insert = str(entries.insert().compile(dialect=dialect))

    def write(self, cursor: Any, append: Append) -> bool:
        """Append, unless the log is no longer as long as the writer believes."""
        key, position, rows, summary = append
        reached = position + len(rows)
        head = {"key": key, "expected": position, "reached": reached, "latest": summary}
        cursor.execute(self._move_head, head)
        if not cursor.rowcount:
            return False
        cursor.executemany(self._insert, [{"study": key, **row._asdict()} for row in rows])
        return True
