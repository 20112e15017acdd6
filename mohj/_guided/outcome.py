"""What a study has reached: its exact front, and when that last improved.

The search itself needs neither, so both are brought up to date only when somebody asks. Their
answers do not depend on when or how often that was.
"""

import moocore
import numpy as np

from mohj._arrays import Bools, Floats, Ints
from mohj._guided.history import History

#: An improvement counts when it passes this share of the front's extent in some objective.
TRIFLE = 1e-3
#: The extent of a front of one point, as a share of that point's magnitude.
LEAST_EXTENT = 1e-3
# Up to this many newcomers, comparing each with the front beats filtering everything again.
FEW = 256


def _dominated(columns: Floats, by: Floats) -> Bools:
    return (columns >= by[:, None]).all(axis=0) & (columns != by[:, None]).any(axis=0)


class ExactFront:
    STATE = ("seen", "ids")

    def __init__(self, history: History) -> None:
        self._history = history
        self.seen = 0
        self.ids: Ints = np.empty(0, np.int64)

    def current(self) -> Ints:
        history = self._history
        new = history.order[self.seen : history.told]
        new = new[history.violation(new) == 0]
        if len(new):
            ids = np.concatenate([self.ids, new])
            self.ids = ids[self._survivors(history.f[ids], len(new))]
        self.seen = history.told
        return self.ids

    @staticmethod
    def _survivors(f: Floats, newcomers: int) -> Bools:
        if newcomers > FEW or f.shape[1] in (2, 3):
            if f.shape[1] == 1:
                return f[:, 0] == f.min()
            return moocore.is_nondominated(f, keep_weakly=True)
        columns, alive = np.ascontiguousarray(f.T), np.ones(len(f), dtype=bool)
        opposite = -columns
        for row in range(len(f) - newcomers, len(f)):
            alive &= ~_dominated(columns, f[row])
            alive[row] &= not _dominated(opposite, -f[row]).any()
        return alive


class Improvements:
    """Keeps the results that were real improvements, so that many tiny ones add up to another."""

    STATE = ("seen", "improved_at", "milestones")

    def __init__(self, history: History) -> None:
        self._history = history
        self.seen = self.improved_at = 0
        self.milestones: Ints = np.empty(0, np.int64)

    def stalled_for(self) -> int:
        history = self._history
        new = history.order[self.seen : history.told]
        with np.errstate(all="ignore"):
            for trial, violation in zip(new.tolist(), history.violation(new).tolist(), strict=True):
                self.seen += 1
                if violation < np.inf and self._admit(trial, violation):
                    self.improved_at = self.seen
        return self.seen - self.improved_at

    def _admit(self, trial: int, violation: float) -> bool:
        history, kept = self._history, self.milestones
        least = history.violation(kept[:1]).min(initial=np.inf)
        if violation < least * (1 - TRIFLE):
            kept = kept[:0]
        elif violation > 0:
            return False
        else:
            known, f = history.f[kept], history.f[trial]
            low, high = TRIFLE * known.min(axis=0), TRIFLE * known.max(axis=0)
            trifle = np.where(high > low, high - low, LEAST_EXTENT * np.abs(low))
            if (known <= f + trifle).all(axis=1).any():
                return False
            kept = kept[(known < f).any(axis=1)]
        self.milestones = np.append(kept, trial)
        return True
