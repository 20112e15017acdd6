"""Each member's iteration: one sweep of ± trials over the coordinates, then a smaller step.

A coordinate keeps its value until its turn, and the step holds for the whole sweep. So a sweep's
trial values are all known at its start, and its derivatives can wait for its end, which leaves
little to do for each coordinate.
"""

import numpy as np

from mohj._arrays import Bools, Floats, Ints
from mohj._definition import Definition
from mohj._paper.members import Who
from mohj._paper.step import FIRST_STEP, SMALLEST_STEP, shrink, step_cap

DEFAULT_ITERATIONS = 100

#: A place in the sweep: the same for all the members meant, or one for each.
Coordinate = int | Ints


def _places(array: Floats, who: Ints, coordinate: Coordinate) -> Ints:
    """The flat indices of `array[coordinate, ..., who]`, with a column for each member."""
    block = array[0].size
    return np.arange(0, block, array.shape[-1])[:, None] + (coordinate * block + who)


class Sweeps:
    """Arrays are indexed [coordinate, side, member]; side 0 steps up and side 1 down."""

    def __init__(self, definition: Definition, size: int) -> None:
        self._definition = definition
        self._space = space = definition.space
        self._low, self._high = space.low[space.free, None], space.high[space.free, None]
        self._span, self._log = self._high - self._low, np.flatnonzero(space.log)
        d = len(space.free)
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

    @np.errstate(over="ignore")
    def plan(self, who: Who, x: Floats) -> None:
        """Lay out the next sweep of the members at `x`. Trials are clipped to the bounds."""
        here, step, trials = x.T[self._space.free], self.step[who], self.values[:, :, who]
        up, down = trials[:, 0], trials[:, 1]
        np.multiply(self._span, step, out=down)
        np.add(here, down, out=up)
        np.subtract(here, down, out=down)
        if len(log := self._log):
            factor = np.exp((np.log(self._high[log]) - np.log(self._low[log])) * step)
            up[log], down[log] = here[log] * factor, here[log] / factor
        np.minimum(up, self._high, out=up)
        np.maximum(down, self._low, out=down)
        # A trial that clipping puts back on its member is not worth an evaluation. One side always
        # stays, so that a step below the precision of x still leaves the member a trial to await.
        wanted = trials != here[:, None]
        wanted[:, 0] |= ~wanted[:, 1]
        self.values[:, :, who] = trials
        self.wanted[:, :, who] = wanted
        self.moved[who] = False

    def trials(self, who: Who, coordinate: Coordinate) -> tuple[Floats, Bools]:
        """The coordinate's values in the members' trials, and which are worth evaluating."""
        if isinstance(who, slice):
            return self.values[coordinate], self.wanted[coordinate]
        places = _places(self.values, who, coordinate)
        return self.values.take(places), self.wanted.take(places)

    def record(self, who: Who, coordinate: Coordinate, change: Floats) -> None:
        if isinstance(who, slice):
            self.changes[coordinate] = change
        else:
            self.changes.put(_places(self.changes, who, coordinate), change)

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
        self.spent[who] += self.wanted[:, :, who].sum(axis=(0, 1), dtype=np.int32)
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
