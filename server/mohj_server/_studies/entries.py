"""The entries of a study's log. Their kinds and field names are part of the store's format."""

from typing import NamedTuple

from mohj._arrays import Floats, Ints
from mohj._search import Proposal
from mohj_server._store.records import LogRow
from mohj_server._studies.packing import pack, unpack


class Leased(NamedTuple):
    ids: Ints
    holder: str
    deadline: float  # on the wall clock; heartbeats extend a stream's


class Released(NamedTuple):
    ids: Ints
    lost: bool  # with their worker, which costs each a try


class Told(NamedTuple):
    ids: Ints
    f: Floats  # as told, in the user's signs
    g: Floats
    errors: list[tuple[int, str]]
    #: Where in the log the points were proposed, so that a page of trials needs no other entries.
    origins: list[int]


class Imported(NamedTuple):
    """Earlier results, which no search proposed."""

    ids: Ints
    x: Floats
    f: Floats
    g: Floats


class Focused(NamedTuple):
    reference_points: Floats


class Halted(NamedTuple):
    reason: str


class Resumed(NamedTuple):
    budget: int | None
    time_limit: float | None
    patience: int | None


Entry = Proposal | Leased | Released | Told | Imported | Focused | Halted | Resumed

_TYPES: dict[str, type[Entry]] = {
    "proposed": Proposal,
    "leased": Leased,
    "released": Released,
    "told": Told,
    "imported": Imported,
    "focused": Focused,
    "halted": Halted,
    "resumed": Resumed,
}
_KINDS = {entry_type: kind for kind, entry_type in _TYPES.items()}
TRIAL_KINDS = (_KINDS[Told], _KINDS[Imported])


def to_row(position: int, entry: Entry) -> LogRow:
    return LogRow(position, _KINDS[type(entry)], pack(entry._asdict()))


def from_row(row: LogRow) -> Entry:
    return _TYPES[row.kind](**unpack(row.payload))
