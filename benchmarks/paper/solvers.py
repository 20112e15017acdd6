"""Carries out one run, and scores its final front."""

import time
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

import mohj
from benchmarks.paper.plan import Case, Run
from mohj import metrics, problems
from mohj._arrays import Floats
from mohj._optimizer import EVERYTHING_READY, GUIDED_BATCH
from mohj.problems._fronts import simplex
from mohj.problems._maop import maop1_distance, maop2_distance

_DISTANCES = {"maop1": maop1_distance, "maop2": maop2_distance}


class Metered:
    """A problem that counts its evaluations, and the CPU time that they take."""

    def __init__(self, case: Case) -> None:
        self.problem = problems.get(case.problem, n_objectives=case.m)
        self.evaluations, self.seconds = 0, 0.0

    def __call__(self, x: Floats) -> Floats:
        started = time.process_time()
        f, _ = self.problem.evaluate(x)
        self.seconds += time.process_time() - started
        self.evaluations += len(x)
        return f


def _ours(run: Run, objective: Metered) -> tuple[Floats, Floats]:
    algorithm, budget = run.series.algorithm, run.budget
    paper: dict[str, Any] = {}
    if run.is_paper:
        paper = {"algorithm": "paper", "population": run.population}
        paper["iterations"] = None if budget else run.iterations
        paper["capped_step"] = algorithm == "paper"
    variables = objective.problem.variables
    optimizer = mohj.Optimizer(variables, run.case.m, seed=run.seed, budget=budget, **paper)
    while len(batch := optimizer.ask(EVERYTHING_READY if paper else GUIDED_BATCH)):
        optimizer.tell(batch.ids, objective(batch.x))
    front = optimizer.front().subset(run.population)
    return front.x, front.f


def _peer(run: Run) -> Any:
    if run.series.algorithm == "nsga2":
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(run.population)
    if run.series.algorithm == "moead":
        from pymoo.algorithms.moo.moead import MOEAD

        # The default of 20 neighbours would be the whole of the paper's population.
        return MOEAD(simplex(run.case.m, run.population), n_neighbors=min(20, run.population // 4))
    from pymoo.algorithms.moo.age2 import AGEMOEA2

    return AGEMOEA2(run.population)


def _pymoo(run: Run, objective: Metered) -> tuple[Floats, Floats]:
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    space = objective.problem._space
    problem = Problem(n_var=space.d, n_obj=run.case.m, xl=space.low, xu=space.high)
    problem._evaluate = lambda x, out, **_: out.update(F=objective(x))
    result = minimize(problem, _peer(run), ("n_eval", run.budget), seed=run.seed)
    return result.X, result.F


@cache
def _true_front(case: Case) -> Floats:
    sampler = Metered(case).problem.true_front
    if sampler is None:
        raise ValueError(f"{case.problem} has no true front")
    return sampler(1000)


def measure(run: Run) -> dict[str, float]:
    objective = Metered(run.case)
    solve: Callable[[Run, Metered], tuple[Floats, Floats]]
    solve = _ours if run.is_paper or run.series.algorithm == "guided" else _pymoo
    started = time.process_time()
    try:
        x, f = solve(run, objective)
    except ZeroDivisionError:
        if run.series.algorithm != "agemoea2":
            raise
        # pymoo's AGE-MOEA-II divides by zero on some fronts. The run is recorded without scores.
        return {"evaluations": objective.evaluations}
    own_seconds = time.process_time() - started - objective.seconds
    scores = metrics._summary(f, _true_front(run.case))
    if run.case.problem in _DISTANCES:
        scores["g"] = float(np.mean(_DISTANCES[run.case.problem](x, run.case.m)))
    return scores | {"evaluations": objective.evaluations, "own_seconds": own_seconds}
