"""The population: where each member stands, and when a trial moves it."""

import numpy as np

from mohj._arrays import Bools, Floats, Ints
from mohj._search import Evaluated

#: Some members: their indices, or `slice(None)` for all, which NumPy serves without copying.
Who = Ints | slice


def of(array: Floats, who: Who) -> Floats:
    """The members' part of an array that has them on its last axis."""
    return array if isinstance(who, slice) else array.take(who, axis=-1)


def violation(f: Floats, g: Floats) -> Floats:
    """Summed excess of the constraints on the first axis; infinite where a value is unusable."""
    with np.errstate(over="ignore"):
        # A running sum, unlike `sum`, adds in one order whatever the shape.
        total = np.maximum(g, 0).cumsum(axis=0)[-1] if len(g) else 0.0
    return np.where(np.isnan(f[0]) | np.isnan(total), np.inf, total)


def dominating(change: Floats) -> Bools:
    """Which changes, with objectives on the first axis, worsen none and improve one."""
    wins: Bools = np.logical_and.reduce(change <= 0)
    if np.count_nonzero(wins):
        wins &= np.logical_or.reduce(change < 0)
    return wins


def improving(change: Floats, before: Floats, after: Floats) -> Bools:
    """Dominance with constraints: less violation wins, and objectives decide between equals."""
    return (after < before) | ((after == before) & dominating(change))


class Members:
    """Objectives and constraints lie on the first axis, which makes comparing them fast."""

    def __init__(self, x: Floats, n_objectives: int, n_constraints: int) -> None:
        size = len(x)
        self.x = x
        self.ids = np.arange(size)
        self.f = np.full((n_objectives, size), np.nan)
        self.g = np.full((n_constraints, size), np.nan)
        self.violation = np.full(size, np.inf)

    def front(self) -> Evaluated:
        import moocore

        rows = np.flatnonzero(self.violation == 0)
        if len(rows) and len(self.f) == 1:
            rows = rows[[self.f[0, rows].argmin()]]
        elif len(rows):
            rows = rows[moocore.is_nondominated(self.f.T[rows])]
        return self._take(rows)

    def least_violating(self) -> Evaluated:
        best = self.violation.argmin(axis=0, keepdims=True)
        return self._take(best[np.isfinite(self.violation[best])])

    def _take(self, rows: Ints) -> Evaluated:
        return Evaluated(self.ids[rows], self.x[rows], self.f.T[rows], self.g.T[rows])
