"""What `Optimizer` and `minimize` promise, whichever algorithm they run."""

import time
from dataclasses import astuple

import numpy as np
import pytest

import mohj

SQUARE = [(0, 1), (0, 1)]
both = pytest.mark.parametrize("algorithm", ["guided", "paper"])


def two_bowls(x):
    return np.stack([(x**2).sum(-1), ((x - 1) ** 2).sum(-1)], axis=-1)


def finish(optimizer, function=two_bowls):
    while len(batch := optimizer.ask(10)):
        optimizer.tell(batch.ids, function(batch.x))
    return optimizer.front()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mohj.Real("w", None, 1), "'w': low is missing"),
        (lambda: mohj.Real("w", "0", 1), "'w': low must be a number"),
        (lambda: mohj.Real("w", 0, 10**400), "'w': high must be finite"),
        (lambda: mohj.Real("w", -1e308, 1e308), "'w'.*overflows"),
        (lambda: mohj.Real("w", 0, 1, step=0), "'w': step must be above 0"),
        (lambda: mohj.Real("w", 1, 2, step=0.1, log=True), "'w'.*not both"),
        (lambda: mohj.Real("", 0, 1), "needs a name"),
        (lambda: mohj.Real("a\nb", 0, 1), "printable"),
        (lambda: mohj.Integer("n", 0.5, 3), "'n': low must be a whole number"),
        (lambda: mohj.Categorical("m", []), "'m': choices is empty"),
        (lambda: mohj.Categorical("m", "abc"), "'m': choices must be a list"),
        (lambda: mohj.Categorical("m", ["a", "a"]), "'m': choice 'a' appears twice"),
        (lambda: mohj.Categorical("m", [None]), "'m': each choice"),
        (lambda: mohj.Optimizer([], 2), "variables is empty"),
        (lambda: mohj.Optimizer([(0, 1), (0,)], 2), "'x2': expected"),
        (lambda: mohj.Optimizer(SQUARE), "n_objectives or objectives"),
        (lambda: mohj.Optimizer(SQUARE, 0), "n_objectives must be from 1"),
        (lambda: mohj.Optimizer(SQUARE, 3, objectives=["a", "b"]), "n_objectives is 3"),
        (lambda: mohj.Optimizer(SQUARE, objectives={"a": "max"}), "'a' must be 'minimize'"),
        (lambda: mohj.Optimizer(SQUARE, objectives=["x1"]), "'x1' is used twice"),
        (lambda: mohj.Optimizer(SQUARE, 2, budget=0), "budget must be from 1"),
        (lambda: mohj.Optimizer(SQUARE, 2, budget=float("inf")), "budget must be a whole"),
        (lambda: mohj.Optimizer(SQUARE, 2, seed=-1), "seed must be from 0"),
        (lambda: mohj.Optimizer(SQUARE, 2, time_limit=float("nan")), "time_limit"),
        (lambda: mohj.Optimizer(SQUARE, 2, algorithm="nsga"), "algorithm must be"),
        (lambda: mohj.Optimizer(SQUARE, 2, population=5), "population applies only"),
        (lambda: mohj.Optimizer(SQUARE, 2, starting_points=[[0, 2]]), r"starting_points\[0\]: x2"),
        (lambda: mohj.Optimizer(SQUARE, 2, reference_points=[[1, 2, 3]]), "reference_points"),
        (lambda: mohj.Optimizer(SQUARE, 2).ask(-1), "n must be from 0"),
        (lambda: mohj.minimize(two_bowls, SQUARE, 2), "needs a budget"),
        (lambda: mohj.minimize(two_bowls, SQUARE, 3, budget=5), "the function's f must have"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_mistyped_keyword_is_refused():
    with pytest.raises(TypeError, match="unknown keyword 'buget'"):
        mohj.Optimizer(SQUARE, 2, buget=5)


@both
def test_a_bad_tell_names_its_cause_and_applies_nothing(algorithm):
    optimizer = mohj.Optimizer(SQUARE, 2, algorithm=algorithm, seed=1)
    (a, b, c), f = optimizer.ask(3).ids, np.ones((2, 2))
    optimizer.tell(c, [1, 2])
    for arguments, message in [
        (([a, 10**6], f), "unknown id 1000000"),
        (([a, -1], f), "unknown id -1"),
        (([a, c], f), f"id {c} has been told already"),
        (([a, a], f), f"id {a} appears twice"),
        (([a, b], np.ones((2, 3))), r"f must have 2 row\(s\) of 2"),
        (([a, b], np.ones(4)), "f must have"),
        (([a, b], [[1, 2], [3]]), "f must be rows"),
        (([a, b], f, f), "g must have"),
        (([0.0, 1.0], f), "ids must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            optimizer.tell(*arguments)
    assert astuple(optimizer.progress())[:3] == (1, 0, 2)
    optimizer.tell([b, a], f)
    assert astuple(optimizer.progress())[:3] == (3, 0, 0)


@both
def test_a_whole_batch_cannot_be_told_twice(algorithm):
    optimizer = mohj.Optimizer(SQUARE, 2, algorithm=algorithm, seed=1)
    batch = optimizer.ask(4)
    optimizer.tell(batch.ids, two_bowls(batch.x))
    with pytest.raises(ValueError, match="told already"):
        optimizer.tell(batch.ids, two_bowls(batch.x))


@both
def test_the_caller_may_overwrite_its_arrays(algorithm):
    def scribbling(x):
        f = two_bowls(x)
        x[:] = -7
        return f

    options = {"algorithm": algorithm, "seed": 1, "budget": 100}
    front = finish(mohj.Optimizer(SQUARE, 2, **options), scribbling)
    assert np.array_equal(front.x, finish(mohj.Optimizer(SQUARE, 2, **options)).x)


@both
def test_the_budget_is_met_exactly_and_can_be_raised(algorithm):
    optimizer = mohj.Optimizer(SQUARE, 2, algorithm=algorithm, seed=1, budget=137)
    assert finish(optimizer).stop_reason == "budget"
    assert optimizer.progress().evaluated == 137
    with pytest.raises(ValueError, match="budget 100 is below the 137"):
        optimizer.extend(100)
    optimizer.extend(211)
    assert optimizer.stop_reason is None
    finish(optimizer)
    assert optimizer.progress().evaluated == 211


@both
def test_maximising_mirrors_minimising(algorithm):
    options = {"algorithm": algorithm, "seed": 1, "budget": 120}
    plain = finish(mohj.Optimizer(SQUARE, 2, **options))
    goals = {"mass": "minimize", "lift": "maximize"}
    mirrored = finish(
        mohj.Optimizer(SQUARE, objectives=goals, **options), lambda x: two_bowls(x) * [1, -1]
    )
    assert np.array_equal(mirrored.x, plain.x)
    assert np.array_equal(mirrored.f, plain.f * [1, -1])
    assert mirrored.knee().ids == plain.knee().ids
    assert np.array_equal(mirrored.subset(4).ids, plain.subset(4).ids)


@both
def test_stagnation_stops_a_study_until_it_is_extended(algorithm):
    optimizer = mohj.Optimizer(SQUARE, 2, algorithm=algorithm, seed=1, patience=50)
    assert finish(optimizer, lambda x: np.ones((len(x), 2))).stop_reason == "stagnation"
    first = optimizer.progress().evaluated
    assert 50 <= first <= 90
    optimizer.extend()
    finish(optimizer, lambda x: np.ones((len(x), 2)))
    assert optimizer.progress().evaluated >= first + 50


@both
def test_the_time_limit_stops_asking_but_takes_late_results(algorithm, monkeypatch):
    optimizer = mohj.Optimizer(SQUARE, 2, algorithm=algorithm, seed=1, time_limit=3600)
    batch = optimizer.ask(5)
    later = time.monotonic() + 3601
    monkeypatch.setattr(time, "monotonic", lambda: later)
    assert not optimizer.ask(5)
    optimizer.tell(batch.ids, two_bowls(batch.x))
    assert optimizer.front().stop_reason == "time"
    assert optimizer.progress().evaluated == 5


@both
def test_starting_points_come_first(algorithm):
    starts = [{"x2": 0.25, "x1": 0.5}, (1, 0)]
    optimizer = mohj.Optimizer(SQUARE, 2, algorithm=algorithm, starting_points=starts)
    assert optimizer.ask(5).x[:2].tolist() == [[0.5, 0.25], [1, 0]]


@both
@pytest.mark.parametrize(
    "function",
    [
        lambda x: (two_bowls(x), [0.5 - x[0]]),
        lambda x: {"f1": two_bowls(x)[0], "f2": two_bowls(x)[1], "g1": 0.5 - x[0]},
    ],
)
def test_minimize_keeps_to_constraints(algorithm, function):
    front = mohj.minimize(
        function, SQUARE, 2, n_constraints=1, algorithm=algorithm, budget=300, seed=1
    )
    assert len(front) > 5
    assert (front.x[:, 0] >= 0.5).all()
    assert np.allclose(front.f, two_bowls(front.x))


@both
def test_a_drawn_seed_repeats_the_run(algorithm):
    first = mohj.Optimizer(SQUARE, 2, algorithm=algorithm)
    again = mohj.Optimizer(SQUARE, 2, algorithm=algorithm, seed=first.seed)
    assert np.array_equal(first.ask(5).x, again.ask(5).x)
