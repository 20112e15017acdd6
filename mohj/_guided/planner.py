"""Chooses the next few points, from the results digested so far."""

from typing import NamedTuple

import numpy as np

from mohj._arrays import Floats, Ints
from mohj._definition import Definition
from mohj._guided.archive import Archive
from mohj._guided.history import History

FIRST_STEP = 0.25


class Plan(NamedTuple):
    x: Floats
    parent: Ints
    move: Ints
    step: Floats


class Planner:
    STATE = ("digested", "references")

    def __init__(self, definition: Definition, history: History) -> None:
        self._history, self._seed = history, definition.seed or 0
        self.archive = Archive(history)
        self.digested = 0
        self.references: Floats = np.empty((0, history.f.shape[1]))
        self.parts = {"planner": self, "archive": self.archive}

    def digest(self) -> None:
        history = self._history
        if self.digested < history.told:
            with np.errstate(all="ignore"):
                self.archive.absorb(history.order[self.digested : history.told])
            self.digested = history.told

    def plan(self, start: int, size: int) -> Plan:
        history, archive = self._history, self.archive
        rng = np.random.default_rng([self._seed, start])
        d = history.u.shape[1]
        parent = np.full(size, -1)
        if not len(archive.ids) or self.digested < 2 * d + 4:
            u = rng.random((size, d))
        else:
            parent = rng.choice(archive.ids, size)
            pool = np.concatenate([archive.ids, archive.reserve])
            u = history.u[parent]
            u = np.where(rng.random(u.shape) < 0.3, history.u[rng.choice(pool, size)], u)
            steps = rng.standard_normal(size) * 10 ** rng.uniform(-2.5, -0.3, size)
            u[np.arange(size), rng.integers(d, size=size)] += steps
        x = history.space.from_unit(np.clip(u, 0, 1))
        return Plan(x, parent, np.zeros(size, np.int64), np.full(size, FIRST_STEP))
