"""The whole search finds what it should, in all kinds of space and on odd data."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mohj
from mohj import Categorical, Integer, Real
from tests.guided.test_hard_cases import run, two_bowls

pytestmark = pytest.mark.filterwarnings("error")


def distance_from_front(f, d):
    """On the front of `two_bowls`, the two distances add up to that between the bowls."""
    return np.sqrt(f).sum(axis=1) - 0.3 * d**0.5


@pytest.mark.parametrize(("models", "rounds", "error"), [(True, 12, 0.002), (False, 80, 0.03)])
def test_it_converges_and_spreads(models, rounds, error):
    optimizer = mohj.Optimizer([(-1, 1)] * 5, 2, seed=1, models=models)
    run(optimizer, two_bowls, rounds)
    f = optimizer.front().f
    assert np.median(distance_from_front(f, 5)) < error
    assert np.diff([0, *np.sqrt(f[:, 0] / 0.45).clip(0, 1), 1]).max() < 0.15


def test_one_objective_converges_on_a_sphere_and_in_a_curved_valley():
    sphere = mohj.minimize(lambda x: ((x - 0.3) ** 2).sum(), [(-5, 5)] * 10, 1, budget=200, seed=1)
    assert sphere.f.max() < 1e-6

    def rosenbrock(x):
        return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()

    assert mohj.minimize(rosenbrock, [(-2, 2)] * 3, 1, budget=700, seed=1).f.max() < 1e-6


def test_it_finds_the_right_choice_and_whole_number():
    def function(x):
        rate, count, kind, share = x
        loss = np.log10(rate / 1e-3) ** 2 + abs(count - 17) / 10 + (kind != "k")
        return share + loss, 1 - share + loss

    variables = [Real("rate", 1e-6, 1, log=True), Integer("count", 0, 60)]
    variables += [Categorical("kind", list("abcdefghijkl")), Real("share", 0, 1)]
    front = mohj.minimize(function, variables, 2, budget=400, seed=1)
    assert np.median(front.f.sum(axis=1)) < 1.02


def test_it_follows_an_active_constraint():
    optimizer = mohj.Optimizer([(0, 1)] * 3, 2, n_constraints=1, seed=1)
    run(optimizer, lambda x: (x[:, :2] + x[:, 2:], 1 - (x[:, :2] ** 2).sum(axis=1)), 15)
    radii = np.linalg.norm(optimizer.front().f, axis=1)
    assert len(radii) > 30
    assert 1 <= np.median(radii) < 1.01


def test_a_preference_draws_the_points_until_it_is_changed():
    optimizer = mohj.Optimizer([(0, 1)] * 4, 2, seed=1, reference_points=[[0.01, 0.2]])

    def later_f1():
        return two_bowls(run(optimizer, two_bowls, 10)[50:])[:, 0]

    assert (later_f1() < 0.08).mean() > 0.6
    optimizer.prefer([[0.2, 0.01]])
    assert (later_f1() > 0.12).mean() > 0.6
    optimizer.prefer(None)
    assert 0.1 < np.mean(abs(later_f1() - 0.1) < 0.05) < 0.9


def test_starting_points_come_first():
    starts = [[0.9, 0.1], [0.3, 0.3], [0.5, 0.5]]
    x = run(mohj.Optimizer([(0, 1)] * 2, 2, seed=1, starting_points=starts), two_bowls, 10, size=2)
    assert x[:3].tolist() == starts
    assert len(np.unique(x, axis=0)) == 20


def test_the_budget_only_cuts_the_sequence():
    short, long = (mohj.Optimizer([(0, 1)] * 3, 2, seed=1, budget=n) for n in (30, 60))
    first = run(short, two_bowls, 99)
    short.extend(60)
    assert np.array_equal(np.vstack([first, run(short, two_bowls, 99)]), run(long, two_bowls, 99))


def test_pending_points_are_not_crowded():
    optimizer = mohj.Optimizer([(0, 1)] * 3, 2, seed=1)
    run(optimizer, two_bowls, 4)
    f = two_bowls(np.concatenate([optimizer.ask(1).x for _ in range(60)]))
    places = np.sqrt(f[distance_from_front(f, 3) < 0.01, 0] / 0.27)
    assert len(np.unique((places * 40).astype(int))) > 20


def test_studies_in_threads_do_not_disturb_each_other():
    def study(seed):
        return run(mohj.Optimizer([(0, 1)] * 4, 2, seed=seed), two_bowls, 6)

    with ThreadPoolExecutor(3) as pool:
        assert all(np.array_equal(x, study(1)) for x in list(pool.map(study, [1, 1, 1])))


def test_it_stops_on_stagnation_only_once_it_has_converged():
    front = mohj.minimize(
        lambda x: ((x - 0.3) ** 2).sum() + 1, [(0, 1)] * 2, 1, patience=40, seed=1
    )
    assert front.stop_reason == "stagnation"
    assert front.f.max() < 1 + 1e-5


@pytest.mark.parametrize(("d", "m"), [(1, 2), (200, 2), (4, 15)])
def test_extreme_sizes_beat_their_first_sample(d, m):
    def function(x):
        return ((x[:, None] - np.linspace(0.1, 0.3, m)[:, None]) ** 2).sum(axis=2)

    x = run(mohj.Optimizer([(0, 3)] * d, m, seed=1), function, 4 + d // 9)
    totals = function(x).sum(axis=1)
    assert totals[-20:].min() < totals[: d + 6].min()


ODD = {
    "constant": lambda x: (np.ones((len(x), 2)), 0 * x[:, 0]),
    "one constant": lambda x: (two_bowls(x) * [1, 0], -x[:, 0]),
    "huge": lambda x: ((two_bowls(x) - 0.6).clip(-1, 1) * 1.7e308, x[:, 0] * -1e308),
    "tiny": lambda x: (two_bowls(x) * 1e-310, (x[:, 0] - 0.6) * 1e-310),
    "penalty": lambda x: (np.where(x[:, :1] > 0.6, 1e300, two_bowls(x)), -x[:, 0]),
    "infinite limits": lambda x: (two_bowls(x), np.where(x[:, 0] > 0.6, np.inf, -np.inf)),
    "steps": lambda x: (two_bowls(x).round(1), np.sign(x[:, 0] - 0.6)),
    "never feasible": lambda x: (two_bowls(x), np.where(x[:, 0] > 0.6, 1e308, 1.0)),
}


@pytest.mark.parametrize("name", ODD)
def test_odd_data_raise_no_warning(name):
    optimizer = mohj.Optimizer([(0, 1)] * 2, 2, n_constraints=1, seed=1, patience=999)
    x = run(optimizer, ODD[name], 15)
    assert len(np.unique(x, axis=0)) == 150
    assert ((x >= 0) & (x <= 1)).all()
    assert bool(len(optimizer.front())) == (name != "never feasible")
    if name in ("huge", "penalty", "infinite limits"):
        assert np.median(distance_from_front(two_bowls(optimizer.front().x), 2)) < 0.02


def test_a_range_of_three_doubles_ends_the_asking():
    x = run(mohj.Optimizer([(1, 1 + 2 * np.finfo(float).eps)], 2, seed=1), two_bowls, 9, size=2)
    assert len(x) == len(np.unique(x)) == 3
