"""Lets writers that arrive together share one commit, and so one flush to the disk."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass
class _Waiter(Generic[T]):
    item: T
    outcome: bool | Exception | None = None


class GroupCommit(Generic[T]):
    """`commit` writes its items in one transaction, and says of each whether it was taken."""

    def __init__(self, commit: Callable[[list[T]], list[bool]]) -> None:
        self._commit = commit
        self._waiting: list[_Waiter[T]] = []
        self._waiting_lock = threading.Lock()
        self._leader_lock = threading.Lock()

    def submit(self, item: T) -> bool:
        """Return once the item is committed, by this thread or by the one that went before."""
        mine = _Waiter(item)
        with self._waiting_lock:
            self._waiting.append(mine)
        with self._leader_lock:
            if mine.outcome is None:
                with self._waiting_lock:
                    group, self._waiting = self._waiting, []
                self._lead(group)
        if isinstance(mine.outcome, Exception):
            raise mine.outcome
        return bool(mine.outcome)

    def _lead(self, group: list[_Waiter[T]]) -> None:
        try:
            for waiter, taken in zip(group, self._commit([w.item for w in group]), strict=True):
                waiter.outcome = taken
        except Exception as error:
            for waiter in group:
                waiter.outcome = error
