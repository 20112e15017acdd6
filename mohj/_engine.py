"""One study's state machine, with no I/O and no clock: a search, its counts and its limits."""

import secrets
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mohj._arrays import Floats, Ints
from mohj._definition import Definition, Limits
from mohj._results import Front, Progress, Rejected, StopReason, Trials
from mohj._search import Evaluated, Proposal, Search, Snapshot

_COUNTS = ("proposed", "evaluated", "failed", "imported", "_resumed_at")
_SEARCH = "search."


class Screened(NamedTuple):
    """Earlier results, sorted into the rows that can be imported and the others."""

    rows: list[int]
    x: Floats
    rejected: list[Rejected]


def seeded(definition: Definition) -> Definition:
    if definition.seed is not None:
        return definition
    return replace(definition, seed=secrets.randbits(31))


def _new_search(definition: Definition) -> Search:
    # Imported on demand: the guided search loads SciPy, which takes longer than a small paper run.
    if definition.algorithm == "paper":
        from mohj._paper import PaperSearch

        return PaperSearch(definition)
    from mohj._guided import GuidedSearch

    return GuidedSearch(definition)


class Engine:
    """Takes and gives codes, and objectives in the user's signs. Shapes are the caller's care."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition = seeded(definition)
        self.limits = definition.limits
        self.proposed = self.evaluated = self.failed = self.imported = 0
        #: Why it was cut short, if it was. Unlike a spent budget, this holds with trials pending.
        self.halted: StopReason | None = None
        self.reference_points = definition.references(None)
        self._resumed_at = 0
        self._signs = definition.signs if (definition.signs < 0).any() else None
        self._search = _new_search(definition)
        if definition.reference_points:
            self.prefer(definition.references(definition.reference_points))

    @property
    def pending(self) -> int:
        return self.proposed - self.evaluated

    @property
    def stop_reason(self) -> StopReason | None:
        if self.halted or self.pending:
            return self.halted
        finished = self._search.finished
        if finished != StopReason.EXHAUSTED and self.proposed >= (self.limits.budget or np.inf):
            return StopReason.BUDGET
        return StopReason(finished) if finished else None

    @property
    def progress(self) -> Progress:
        counts = self.evaluated, self.failed, self.pending, self.imported
        return Progress(*counts, self.limits.budget, self.stop_reason)

    def propose(self, count: int) -> Proposal:
        if self.limits.budget is not None:
            count = min(count, self.limits.budget - self.proposed)
        if count <= 0 or self.halted:
            return Proposal(np.empty(0, np.int64), np.empty((0, self.definition.space.d)))
        proposal = self._search.propose(count)
        self.proposed += len(proposal.ids)
        return proposal

    def replay(self, proposal: Proposal) -> None:
        self._search.replay(proposal)
        self.proposed += len(proposal.ids)

    def check_issued(self, ids: Ints) -> None:
        issued = self._search.issued(ids)
        if not issued.all():
            raise ValueError(f"unknown id {ids[issued.argmin()]}: no such trial was handed out")

    def check_pending(self, ids: Ints) -> None:
        awaited = self._search.awaits(ids)
        if not awaited.all():
            self.check_issued(ids)
            raise ValueError(f"id {ids[awaited.argmin()]} has been told already")
        ordered = np.sort(ids)
        twice = ordered[1:] == ordered[:-1]
        if twice.any():
            raise ValueError(f"id {ordered[twice.argmax()]} appears twice in one tell")

    def tell(self, ids: Ints, f: Floats, g: Floats) -> None:
        """Take results for distinct pending trials."""
        if not len(ids):
            return
        f, failed = self._minimised(f)
        self._search.tell(ids, f, g)
        self.evaluated += len(ids)
        self.failed += failed

    def _minimised(self, f: Floats) -> tuple[Floats, int]:
        """Objectives as a search takes them, and how many of the rows are failures."""
        if self._signs is not None:
            f = f * self._signs
        finite = np.isfinite(f)
        if np.count_nonzero(finite) == f.size:
            return f, 0
        failed = ~finite.all(axis=1, keepdims=True)
        return np.where(failed, np.nan, f), int(failed.sum())

    def overdue(self, elapsed: float) -> StopReason | None:
        """The reason to halt a running study now, `elapsed` seconds after it began, if any."""
        limits, reason = self.limits, None
        if limits.time_limit is not None and elapsed >= limits.time_limit:
            reason = StopReason.TIME
        elif limits.patience is not None:
            stalled = min(self._search.stalled_for, self.evaluated - self._resumed_at)
            reason = StopReason.STAGNATION if stalled >= limits.patience else None
        return reason if reason and not self.stop_reason else None

    def halt(self, reason: StopReason) -> None:
        self.halted = reason

    def check_limits(self, limits: Limits) -> None:
        if limits.budget is not None and limits.budget < self.proposed:
            raise ValueError(
                f"budget {limits.budget} is below the {self.proposed} trials already handed out"
            )

    def resume(self, limits: Limits) -> None:
        """Go on under new limits, whatever halted the study."""
        self.limits, self.halted, self._resumed_at = limits, None, self.evaluated
        self._search.set_budget(limits.budget)

    def prefer(self, reference_points: Floats) -> None:
        self._search.prefer(reference_points * self.definition.signs)
        self.reference_points = reference_points.copy()

    def screen(self, points: Any, encode: Any) -> Screened:
        """Sort points to import. `encode` gives a point's codes, or raises ValueError."""
        first_row: dict[bytes, int] = {}
        rejected = []
        for row, point in enumerate(points):
            try:
                if first_row.setdefault(encode(point).tobytes(), row) != row:
                    raise ValueError("an earlier row has the same point")
            except ValueError as error:
                rejected.append(Rejected(row, str(error)))
        rows = np.array(list(first_row.values()), dtype=np.int64)
        x = np.frombuffer(b"".join(first_row)).reshape(-1, self.definition.space.d)
        known = self._search.knows(x)
        rejected += [
            Rejected(row, "the study has this point already") for row in rows[known].tolist()
        ]
        return Screened(rows[~known].tolist(), x[~known], sorted(rejected))

    def adopt(self, x: Floats, f: Floats, g: Floats) -> Ints:
        """Take screened earlier results. They spend no budget."""
        self.imported += len(x)
        return self._search.adopt(x, self._minimised(f)[0], g)

    def front(self) -> Front:
        """Ordered by the objectives, best first, so that it reads along the trade-off."""
        found = self._search.front()
        return Front(self.definition, *self._shown(found), stop_reason=self.stop_reason)._in_order()

    def least_violating(self) -> Trials:
        return Trials(self.definition, *self._shown(self._search.least_violating()))

    def _shown(self, found: Evaluated) -> Evaluated:
        return found._replace(f=found.f * self.definition.signs)

    def snapshot(self) -> Snapshot:
        limits = self.limits
        return {
            "counts": np.array([getattr(self, name) for name in _COUNTS]),
            "limits": np.array([limits.budget or 0, limits.patience or 0]),
            "time_limit": np.array(limits.time_limit or 0.0),
            "halted": np.array(str(self.halted or "")),
            "reference_points": self.reference_points,
            **{_SEARCH + name: array for name, array in self._search.snapshot().items()},
        }

    def restore(self, snapshot: Snapshot) -> None:
        for name, count in zip(_COUNTS, snapshot["counts"].tolist(), strict=True):
            setattr(self, name, count)
        budget, patience = snapshot["limits"].tolist()
        self.limits = Limits(
            budget or None, snapshot["time_limit"].item() or None, patience or None
        )
        halted = snapshot["halted"].item()
        self.halted = StopReason(halted) if halted else None
        self.reference_points = snapshot["reference_points"]
        self._search.restore(
            {k.removeprefix(_SEARCH): v for k, v in snapshot.items() if k.startswith(_SEARCH)}
        )
