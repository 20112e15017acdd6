"""What goes into the store and comes out. Apart from `store`, so that using these loads no SQL."""

from collections.abc import Sequence
from typing import NamedTuple


class StudyRow(NamedTuple):
    key: int
    name: str
    uid: str
    definition: bytes
    summary: bytes  # the counts and limits at `position`, so that listing loads no study
    position: int  # the number of entries in its log


class LogRow(NamedTuple):
    position: int
    kind: str
    payload: bytes


class Append(NamedTuple):
    """New entries for a log that the writer believes to have `position` entries."""

    key: int
    position: int
    rows: Sequence[LogRow]
    summary: bytes


class Stale(Exception):
    """Another server has appended to the log, or deleted it. Nothing was written."""
