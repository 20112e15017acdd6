"""Each member's iteration: one sweep of ± trials over the coordinates, then a smaller step.

A coordinate keeps its value until its turn, and the step holds for the whole sweep. So a sweep's
trial values are all known at its start, and its derivatives can wait for its end, which leaves
little to do for each coordinate.
"""

import numpy as np

from mohj._arrays import Floats, Ints
from mohj._definition import Definition
from mohj._paper.members import Who
from mohj._paper.step import FIRST_STEP, SMALLEST_STEP, shrink, step_cap

DEFAULT_ITERATIONS = 100
_SIDES = np.array([1.0, -1.0])[:, None, None]


class Sweeps:
    """Arrays are indexed [coordinate, side, member]; side 0 steps up and side 1 down."""

    def __init__(self, definition: Definition, size: int) -> None:
        self._definition = definition
        self._space = definition.space
        d = len(self._space.free)
        self.step = np.full(size, FIRST_STEP)
        self.values = np.zeros((d, 2, size))
        self.wanted = np.zeros((d, 2, size), dtype=bool)
        self.changes = np.zeros((d, len(definition.objectives), 2, size))
        self.moved = np.zeros(size, dtype=bool)
        self.done = np.zeros(size, dtype=np.int64)
        #: Evaluations before the current sweep, the starting point's included.
        self.spent = np.ones(size, dtype=np.int64)
        #: Members whose every further sweep would repeat the last one.
        self.converged = np.zeros(size, dtype=bool)
        budget = definition.limits.budget
        planned = DEFAULT_ITERATIONS if budget is None else budget // max(2 * d * size, 1)
        iterations = definition.iterations or max(planned, 1)
        self._cap = step_cap(iterations) if definition.capped_step else np.finfo(float).max.item()

    def plan(self, who: Who, x: Floats) -> None:
        """Lay out the next sweep of the members at `x`. Trials are clipped to the bounds."""
        free = self._space.free
        unit = self._space.to_unit(x) + _SIDES * self.step[who, None]
        np.clip(unit, 0, 1, out=unit)
        trials = (
            self._space.from_unit(unit.reshape(-1, len(free))).T[free].reshape(len(free), 2, -1)
        )
        # A trial that clipping puts back on its member is not worth an evaluation. One side always
        # stays, so that a step below the precision of x still leaves the member a trial to await.
        wanted = trials != x.T[free, None]
        wanted[:, 0] |= ~wanted[:, 1]
        self.values[:, :, who] = trials
        self.wanted[:, :, who] = wanted
        self.moved[who] = False

    def finish(self, who: Who, sweep: int) -> None:
        """Close the given members' sweep, which is their `sweep`th."""
        step = self.step[who]
        rng = np.random.default_rng([self._definition.seed or 0, sweep])
        rand = rng.random(len(self.step))[who]
        converged = (step <= SMALLEST_STEP) & ~self.moved[who]
        shrunk = shrink(step, self.changes[..., who], rand, self._cap)
        # With only a budget to spend, a converged member looks around afresh.
        self.step[who] = np.where(converged, FIRST_STEP * (1 - rand), shrunk)
        self.converged[who] |= converged
        self.spent[who] += self.wanted[:, :, who].sum(axis=(0, 1))
        self.done[who] = sweep

    def allowed(self, who: Who, shares: Ints | None) -> Ints:
        """How many of the sweep's 2d places, from the first, each member may still use."""
        places = 2 * len(self.wanted)
        allowed = np.full(len(self.step[who]), places)
        if shares is not None and (left := shares[who] - self.spent[who]).min() < places:
            needed = self.wanted[:, :, who].reshape(places, -1).cumsum(axis=0)
            allowed = (needed <= left).sum(axis=0)
        if shares is None or self._definition.iterations:
            last = self._definition.iterations or DEFAULT_ITERATIONS
            allowed[(self.done[who] >= last) | self.converged[who]] = 0
        return allowed
