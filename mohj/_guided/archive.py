"""The bounded working set: the best trials so far, and the scale of their objectives."""

import moocore
import numpy as np

from mohj._arrays import Floats, Ints
from mohj._guided.gain import gain
from mohj._guided.history import History

CAPACITY = 400
RESERVE = 20


class Archive:
    STATE = ("ids", "reserve", "ideal", "extent")

    def __init__(self, history: History) -> None:
        self._history = history
        self.ids: Ints = np.empty(0, np.int64)
        self.reserve: Ints = np.empty(0, np.int64)
        self.ideal: Floats = np.zeros(history.f.shape[1])
        self.extent: Floats = np.ones(history.f.shape[1])

    def scaled(self, f: Floats) -> Floats:
        return np.clip((f - self.ideal) / self.extent, -1e9, 1e9)

    def absorb(self, new: Ints) -> None:
        history = self._history
        ids = np.concatenate([self.ids, self.reserve, new])
        violation = history.violation(ids)
        ids, violation = ids[violation < np.inf], violation[violation < np.inf]
        if not len(ids):
            return
        if violation.min() > 0:
            ids = ids[np.argsort(violation, kind="stable")]
            self.ids, self.reserve = ids[:1], ids[1:RESERVE]
            return
        ids = ids[violation == 0]
        f = history.f[ids]
        best = moocore.is_nondominated(np.hstack([f, f]) if f.shape[1] == 1 else f)
        self.ideal = f[best].min(axis=0)
        extent = f[best].max(axis=0) - self.ideal
        extent = np.where(extent > 0, extent, f.max(axis=0) - self.ideal)
        self.extent = np.where(extent > 0, np.minimum(extent, 1e308), 1.0)
        y = self.scaled(f)
        self.ids = ids[best][-CAPACITY:]
        self.reserve = ids[~best][np.argsort(-gain(y[~best], y[best]), kind="stable")[:RESERVE]]
