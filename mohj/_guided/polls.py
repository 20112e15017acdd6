"""What polls along single axes have taught: a step for each axis, and the latest successes."""

import numpy as np

from mohj._arrays import Bools, Floats, Ints

FIRST_STEP, LONGEST_STEP = 0.2, 0.3
GROW, SHRINK = 1.5, 0.7
#: A poll that changes no scaled objective by this much starts its axis over with a long step.
NEGLIGIBLE = 1e-5
REMEMBERED = 20


class Polls:
    STATE = ("steps", "axes", "values", "lengths", "leaps")

    def __init__(self, d: int, phase: float) -> None:
        self.steps: Floats = np.full(d, FIRST_STEP)
        #: Where the latest successes moved, to what, and how far.
        self.axes: Ints = np.empty(0, np.int64)
        self.values: Floats = np.empty(0)
        self.lengths: Floats = np.empty(0)
        #: How many leaps have been proposed, and where their sequence starts.
        self.leaps, self.phase = 0, phase

    def succeeded(self, axes: Ints, values: Floats, lengths: Floats) -> None:
        """Learn of moves along one axis that dominate their parents."""
        self.axes = np.concatenate([self.axes, axes])[-REMEMBERED:]
        self.values = np.concatenate([self.values, values])[-REMEMBERED:]
        self.lengths = np.concatenate([self.lengths, lengths])[-REMEMBERED:]
        self.steps[axes] = np.minimum(GROW * np.sqrt(self.steps[axes] * lengths), LONGEST_STEP)

    def polled(self, axes: Ints, useless: Bools, changes: Floats) -> None:
        self.steps[axes[useless]] *= SHRINK
        self.steps[axes[changes < NEGLIGIBLE]] = FIRST_STEP
