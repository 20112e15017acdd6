"""What the engine asks of an algorithm.

A search is a fold: its state depends only on the definition and on the ordered calls of `propose`
(or `replay` with what it returned), `tell`, `adopt`, `prefer` and `set_budget`. Random numbers
derive from the seed and that state. So a replica that replays the log, and a process that restores
a snapshot, both go on to propose the very points that the original would have.

Points are codes (see `Space`). Objectives are all minimised, and a failed trial is a row of NaN.
Constraints come as told: feasible where all are <= 0, so never where one is NaN.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from mohj._arrays import Bools, Floats, Ints

Snapshot = Mapping[str, NDArray[Any]]


class Proposal(NamedTuple):
    """New trials, with the little that a search needs to fold them in again. It is stored."""

    ids: Ints
    x: Floats
    parent: Ints | None = None  # the trial that each came from; -1 for none
    move: Ints | None = None  # stored numbers keep their meaning; unknown ones are tolerated
    step: Floats | None = None


class Evaluated(NamedTuple):
    ids: Ints
    x: Floats
    f: Floats
    g: Floats


class Search(Protocol):
    #: Results since the front last improved by more than a trifle.
    @property
    def stalled_for(self) -> int: ...

    #: "exhausted" or "iterations" once it will propose nothing more; else None.
    @property
    def finished(self) -> str | None: ...

    def propose(self, count: int) -> Proposal:
        """Up to `count` (at least 1) new trials, now pending. Proposing none changes nothing."""

    def replay(self, proposal: Proposal) -> None:
        """Change state exactly as the `propose` call that returned `proposal` did."""

    def awaits(self, ids: Ints) -> Bools:
        """Which of these ids, which may be any integers, are pending."""

    def issued(self, ids: Ints) -> Bools:
        """Which of these ids, which may be any integers, belong to a trial, pending or not."""

    def tell(self, ids: Ints, f: Floats, g: Floats) -> None:
        """Take results for one or more distinct pending trials. The arrays stay the caller's."""

    def knows(self, x: Floats) -> Bools:
        """Which points are trials already. Raises ValueError if the search takes no imports."""

    def adopt(self, x: Floats, f: Floats, g: Floats) -> Ints:
        """Take earlier results at distinct, valid, unknown points, and return their new ids."""

    def prefer(self, reference_points: Floats) -> None:
        """Focus near these objective vectors; none ends the focus. May raise ValueError."""

    def set_budget(self, budget: int | None) -> None:
        """Learn of a changed budget. The engine sees to it that the total is never passed."""

    def front(self) -> Evaluated:
        """Feasible non-dominated trials, in arrays that the caller may keep."""

    def least_violating(self) -> Evaluated:
        """The one trial that is nearest to feasible; no row if none has usable values."""

    def snapshot(self) -> Snapshot:
        """All state as plain numeric arrays, valid until the next change."""

    def restore(self, snapshot: Snapshot) -> None:
        """Load a snapshot into a new search. Raises ValueError if its layout is not this one's."""
