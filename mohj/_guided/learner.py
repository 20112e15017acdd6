"""Folds results into everything that plans are made from. It draws no random number."""

from typing import Any

import numpy as np

from mohj._arrays import Floats, Ints
from mohj._guided.allocation import Allocation
from mohj._guided.anchor import Anchor
from mohj._guided.archive import FAR, Archive
from mohj._guided.cube import Cube
from mohj._guided.history import WORST, History
from mohj._guided.leaps import Leaps
from mohj._guided.moves import Move
from mohj._guided.neighbourhood import Lesson, Neighbourhood, neighbourhood
from mohj._guided.scene import Scene
from mohj._guided.scout import Scout

#: Results are absorbed this many at a time, which bounds the memory of a large import.
CHUNK = 256
#: The anchor moves elsewhere after this many useless children for each variable.
IDLE = 2
#: What a gain is worth if the trial only fills a gap, dominates its parent, or does so along one
#: axis. Convergence is handed on to later trials, and a single coordinate to any of them.
FILLING, CONVERGING, SEPARABLE = 0.15, 0.5, 1.0


class Learner:
    STATE = ("told", "proposed")

    def __init__(self, history: History, cube: Cube, models: bool, phase: float) -> None:
        self._history, self._cube, self._models = history, cube, models
        #: How many results and trials it has digested.
        self.told = self.proposed = 0
        self.archive, self.allocation = Archive(history), Allocation(models)
        self.anchor, self.leaps = Anchor(cube.d), Leaps(cube.d, phase)
        self.scout, self.lesson = Scout(), Lesson()
        names = ("archive", "allocation", "anchor", "leaps", "scout", "lesson")
        self.parts: dict[str, Any] = {"learner": self} | {n: getattr(self, n) for n in names}

    def digest(self) -> None:
        history, archive, lesson = self._history, self.archive, self.lesson
        moves = history.move[self.proposed : history.count]
        self.leaps.proposed += int(np.count_nonzero(moves == Move.LEAP))
        self.anchor.proposed(int(np.count_nonzero(moves == Move.POLL)))
        self.proposed = history.count
        was_feasible = archive.feasible
        with np.errstate(all="ignore"):
            while self.told < history.told:
                new = history.order[self.told : min(self.told + CHUNK, history.told)]
                self.told += len(new)
                members, stage = archive.ids, archive.feasible
                archive.absorb(new)
                if len(members) and stage == archive.feasible:
                    self._judge(new, Scene.of(archive, members))
                elif len(archive.ids):
                    self.anchor.move_to(self._central(), by_poll=False)
            due = lesson.due(self.told) or was_feasible != archive.feasible
            if self._models and due and len(archive.ids):
                lesson.renew(self.told, self.around(self._central()))

    def _central(self) -> int:
        members = self.archive.ids
        return int(members[self.archive.positions(members).max(axis=1).argmin()])

    def around(self, trial: int) -> Neighbourhood:
        return neighbourhood(self._history, self.archive, self._cube, self.told, trial)

    def _gains(self, ids: Ints, before: Scene) -> Floats:
        """Below every feasible trial come the infeasible ones, by their violation."""
        archive, violation = self.archive, self._history.violation(ids)
        gains = before.gain(archive.positions(ids))
        penalties = np.where(violation < WORST, FAR * (2 + FAR * violation), np.inf)
        return np.where(archive.admits(violation), gains, -penalties)

    def _judge(self, new: Ints, before: Scene) -> None:
        """Learn from how new results compare with the front as it was before them."""
        history, scout = self._history, self.scout
        gains, moves, parents = self._gains(new, before), history.move[new], history.parent[new]
        scouts = moves == Move.SCOUT
        if scouts.any():
            own = self._gains(np.array([scout.trial]), before)[0] if scout.trial >= 0 else -np.inf
            scout.report(new[scouts], gains[scouts], own, history.count)
        # A log from another version may hold other moves, and parents that have no result.
        known = (moves > Move.SAMPLE) & (moves < Move.SCOUT) & (parents >= 0) & (parents < new)
        known[known] = history.rank[parents[known]] < self.told
        if known.any():
            self._judge_children(new[known], parents[known], moves[known], gains[known])
        self._follow(new, moves, gains, before)

    def _judge_children(self, new: Ints, parents: Ints, moves: Ints, gains: Floats) -> None:
        history, anchor = self._history, self.anchor
        np.add.at(history.misses, parents[gains <= 0], 1)
        changes = self.archive.positions(new) - self.archive.positions(parents)
        best, worst, admitted = changes.min(axis=1), changes.max(axis=1), gains > -2 * FAR
        dominates = (worst <= 0) & (best < 0) & admitted
        offsets = np.abs(history.u[new] - history.u[parents])
        axes, lengths = offsets.argmax(axis=1), offsets.max(axis=1)
        axial, polled = lengths == offsets.sum(axis=1), moves == Move.POLL
        for memory, kind in ((anchor, polled), (self.leaps, ~polled)):
            if (won := dominates & axial & kind).any():
                memory.succeeded(axes[won], history.u[new[won], axes[won]], lengths[won])
        useless = axial & polled & (gains <= 0) & ~dominates
        anchor.failed(axes[useless], np.maximum(worst, -best)[useless])
        anchor.observed(axes[axial & admitted], ((worst <= 0) | (best >= 0))[axial & admitted])
        worth = np.where(dominates, np.where(axial, SEPARABLE, CONVERGING), FILLING)
        self.allocation.credit(moves, np.maximum(gains, 0) * worth)

    def _follow(self, new: Ints, moves: Ints, gains: Floats, before: Scene) -> None:
        """Move the anchor to a result that dominates it or, if it is spent, to the best one."""
        anchor = self.anchor
        here = self.archive.positions(np.array([anchor.trial]))
        changes = self.archive.positions(new) - here
        falls = np.where((changes.max(axis=1) <= 0) & (gains > -2 * FAR), changes.sum(axis=1), 0)
        unwanted = before.room(here)[0] < 0
        if falls.min() < 0 and not unwanted:
            anchor.move_to(int(new[falls.argmin()]), moves[falls.argmin()] == Move.POLL)
        elif gains.max() > 0 and (
            unwanted or self._history.misses[anchor.trial] > IDLE * self._cube.d
        ):
            anchor.move_to(int(new[gains.argmax()]), by_poll=False)
