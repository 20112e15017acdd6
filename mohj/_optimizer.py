"""The optimiser as a library: the caller owns the loop, or hands `minimize` a function."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from mohj._arrays import Floats, as_ids, as_matrix
from mohj._definition import Definition, Limits, Options, check_count, define
from mohj._engine import Engine
from mohj._results import Batch, Front, Progress, Rejected, StopReason, Trials
from mohj._variables import VariableLike

# Small enough that the guided search learns as it goes, large enough to share its model fits.
GUIDED_BATCH = 10
# The paper algorithm never has more ready than two trials a member.
EVERYTHING_READY = 2**31 - 1


class Optimizer:
    """Proposes points and learns from their results. docs/library.md lists the keywords."""

    def __init__(
        self,
        variables: Iterable[VariableLike],
        n_objectives: int | None = None,
        **options: Unpack[Options],
    ) -> None:
        self._engine = Engine(define(variables, n_objectives, options))
        self._definition = self._engine.definition
        # The only clock in the library: the engine is told how much time has passed.
        self._started = time.monotonic()
        self._last_asked: bytes | None = None

    @property
    def seed(self) -> int | None:
        """The seed that was given, or the one drawn in its place."""
        return self._definition.seed

    def progress(self) -> Progress:
        """The counts so far and, once the study has ended, the reason."""
        self._halt_if_overdue()
        return self._engine.progress

    @property
    def stop_reason(self) -> StopReason | None:
        """None while the study runs, or awaits the last results of its budget."""
        return self.progress().stop_reason

    def _halt_if_overdue(self) -> None:
        if reason := self._engine.overdue(time.monotonic() - self._started):
            self._engine.halt(reason)

    def ask(self, n: int = 1) -> Batch:
        """Up to `n` new points: fewer or none when it must wait for results, or has ended."""
        if type(n) is not int or n < 0:
            n = check_count("n", n, least=0)
        self._halt_if_overdue()
        proposal = self._engine.propose(n)
        self._last_asked = proposal.ids.tobytes()
        return Batch(self._definition, proposal.ids, proposal.x)

    def tell(self, ids: ArrayLike, f: ArrayLike, g: ArrayLike | None = None) -> None:
        """Report objectives `f` and constraints `g` for any pending trials, in any order.

        NaN or an infinity in `f` marks a failed trial. On an error nothing is applied.
        """
        told = as_ids(ids)
        values = as_matrix(f, len(told), len(self._definition.objectives), "f")
        limits = as_matrix(g, len(told), len(self._definition.constraints), "g")
        # The last batch's ids, with no tell since, are pending and distinct.
        if told.tobytes() != self._last_asked:
            self._engine.check_pending(told)
        self._last_asked = None
        self._engine.tell(told, values, limits)

    def front(self) -> Front:
        self._halt_if_overdue()
        return self._engine.front()

    def least_violating(self) -> Trials:
        """The one trial nearest to feasible, for while the front is empty."""
        return self._engine.least_violating()

    def warm_start(
        self, x: Sequence[Any], f: ArrayLike, g: ArrayLike | None = None
    ) -> list[Rejected]:
        """Learn from earlier results, which spend no budget. Returns the rows left unused."""
        values = as_matrix(f, len(x), len(self._definition.objectives), "f")
        limits = as_matrix(g, len(x), len(self._definition.constraints), "g")
        rows, codes, rejected = self._engine.screen(x, self._definition.space.encode)
        if rows:
            self._engine.adopt(codes, values[rows], limits[rows])
        return rejected

    def prefer(self, reference_points: Any) -> None:
        """Focus on the front near these objective vectors. None returns to the whole front."""
        self._engine.prefer(self._definition.references(reference_points))

    def extend(
        self,
        budget: int | None = None,
        *,
        time_limit: float | None = None,
        patience: int | None = None,
    ) -> None:
        """Set new totals for the limits given, and go on if the study had stopped."""
        limits = self._engine.limits.updated(Limits(budget, time_limit, patience))
        self._engine.check_limits(limits)
        self._engine.resume(limits)


def split_outcome(definition: Definition, outcome: Any) -> tuple[Floats, Floats]:
    """One point's `f` and `g` from what a user's function returned for it."""
    names, constraints = definition.objective_names, definition.constraints
    if isinstance(outcome, Mapping):
        for name in (*names, *constraints):
            if name not in outcome:
                raise ValueError(f"the function's result has no {name!r}")
        f, g = [outcome[name] for name in names], [outcome[name] for name in constraints]
    elif not constraints:
        f, g = outcome, None
    elif isinstance(outcome, tuple | list) and len(outcome) == 2:
        f, g = outcome
    else:
        raise ValueError("with constraints, the function must return (f, g) or values by name")
    return (
        as_matrix(f, 1, len(names), "the function's f")[0],
        as_matrix(g, 1, len(constraints), "the function's g")[0],
    )


def minimize(
    func: Callable[[Any], Any],
    variables: Iterable[VariableLike],
    n_objectives: int | None = None,
    **options: Unpack[Options],
) -> Front:
    """Optimise `func`, which takes one row of `x` and returns `f`, `(f, g)` or values by name."""
    optimizer = Optimizer(variables, n_objectives, **options)
    definition = optimizer._definition
    paper = definition.algorithm == "paper"
    if definition.limits == Limits() and not paper and definition.space.size is None:
        raise ValueError("minimize needs a budget, a time_limit or patience, or it would never end")
    size = EVERYTHING_READY if paper else GUIDED_BATCH
    # One at a time under a time limit, so that a slow function overruns it by one call at most.
    while len(batch := optimizer.ask(1 if definition.limits.time_limit else size)):
        f, g = zip(*(split_outcome(definition, func(x)) for x in batch.x), strict=True)
        optimizer.tell(batch.ids, np.array(f), np.array(g))
    return optimizer.front()
