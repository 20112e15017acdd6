"""What a study hands back: points to evaluate, finished trials and fronts."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mohj._arrays import Bools, Floats, Ints
from mohj._definition import Definition, check_count
from mohj._variables import Choice, Objective, Variable


class StopReason(StrEnum):
    """Why a study proposes nothing more. Each compares equal to its text."""

    BUDGET = "budget"
    TIME = "time"
    STAGNATION = "stagnation"
    EXHAUSTED = "exhausted"  # every point of the space has been evaluated
    ITERATIONS = "iterations"  # the paper algorithm has run its iterations
    STOPPED = "stopped"  # on request


# Not a tuple, or a new field would break callers who unpack it.
@dataclass(frozen=True)
class Progress:
    """How far a study has come."""

    evaluated: int = 0  # results that count against the budget, failures included
    failed: int = 0
    pending: int = 0
    imported: int = 0
    budget: int | None = None
    stop_reason: StopReason | None = None


class Rejected(NamedTuple):
    """An earlier result that was not imported. Rows count from 0."""

    row: int
    reason: str


class Batch:
    """Trials and their points. Only a study makes one."""

    def __init__(self, definition: Definition, ids: Ints, codes: Floats) -> None:
        self._definition = definition
        self._codes = codes
        self.ids = ids
        #: A row for each trial: doubles, or objects when a categorical variable has a text choice.
        self.x: NDArray[Any] = definition.space.values(codes)

    @property
    def points(self) -> list[dict[str, Choice]]:
        """Each point as values by name, with integers as `int`."""
        return self._definition.space.points(self._codes)

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self._definition.variables

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self)} point(s)>"


class Trials(Batch):
    """Finished trials: objectives `f` in the user's signs, and constraints `g`."""

    def __init__(
        self,
        definition: Definition,
        ids: Ints,
        codes: Floats,
        f: Floats,
        g: Floats,
        errors: Mapping[int, str] | None = None,
    ) -> None:
        super().__init__(definition, ids, codes)
        self.f = f
        self.g = g
        #: Why trials failed, by id, where their worker said.
        self.errors = dict(errors or {})

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return self._definition.objectives

    @property
    def constraints(self) -> tuple[str, ...]:
        return self._definition.constraints

    @property
    def failed(self) -> Bools:
        return np.logical_not(np.isfinite(self.f).all(axis=1))

    @property
    def feasible(self) -> Bools:
        return np.logical_and(~self.failed, (self.g <= 0).all(axis=1))


class Front(Trials):
    """Feasible trials that no other dominates."""

    def __init__(
        self,
        definition: Definition,
        ids: Ints,
        codes: Floats,
        f: Floats,
        g: Floats,
        stop_reason: StopReason | None = None,
    ) -> None:
        super().__init__(definition, ids, codes, f, g)
        #: Why the study ended; None while it runs.
        self.stop_reason = stop_reason

    def subset(self, k: int) -> Self:
        """At most `k` points, spread well over the front."""
        from mohj._selection import spread_rows

        return self._take(np.sort(spread_rows(self._minimised, check_count("k", k))))

    def knee(self) -> Self:
        """The best compromise, as a front of one point; of none if this one is empty."""
        from mohj._selection import knee_row

        return self._take([knee_row(self._minimised)] if len(self) else [])

    @property
    def _minimised(self) -> Floats:
        return self.f * self._definition.signs

    def _in_order(self) -> Self:
        return self._take(np.lexsort((self.ids, *self._minimised.T[::-1])))

    def _take(self, rows: Any) -> Self:
        parts = self.ids[rows], self._codes[rows], self.f[rows], self.g[rows]
        return type(self)(self._definition, *parts, stop_reason=self.stop_reason)
