"""True fronts: every sampled point can be reached, none can be beaten, and no part is missed."""

import moocore
import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial import KDTree

from mohj import metrics, problems
from mohj.problems._registry import BUILT_IN
from mohj.problems._welded_beam import pareto_set

KNOWN = [name for name in BUILT_IN if name not in ("pid", "sphere", "rosenbrock")]
T = np.linspace(0, 1, 4001)[:, None]


def optimal_points(name, d, m):
    """A dense sample that holds the published Pareto set."""
    side = np.linspace(0, 1, 101)
    position = T if m == 2 else np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    x = np.zeros((len(position), d))
    x[:, : m - 1] = position ** {"dtlz4": 0.01, "uf7": 5}.get(name, 1)
    x1, j = x[:, :1], np.arange(m, d + 1)
    angle = 6 * np.pi * x1 + j * np.pi / d
    if name in ("uf1", "uf4", "uf5", "uf6", "uf7"):
        x[:, 1:] = np.sin(angle)
    elif name == "uf2":
        radius = 0.3 * x1**2 * np.cos(24 * np.pi * x1 + 4 * j * np.pi / d) + 0.6 * x1
        x[:, 1:] = radius * np.where(j % 2, np.cos(angle), np.sin(angle))
    elif name == "uf3":
        x[:, 1:] = x1 ** (0.5 * (1 + 3 * (j - 2) / (d - 2)))
    elif name.startswith("uf"):
        x[:, 2:] = 2 * x[:, 1:2] * np.sin(2 * np.pi * x1 + j * np.pi / d)
    elif name == "maop2":
        x[:, 2:] = np.where(j % 5, 0.5, np.sin(position * np.pi / 2).prod(axis=1)[:, None])
    elif not name.startswith("zdt") and name not in ("dtlz6", "dtlz7"):
        x[:, m - 1 :] = 0.5
    return x


def grid(*axes):
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(axes))


def candidates(problem):
    """For the constrained problems, grids that assume little about where the front lies."""
    span = np.linspace
    if problem.name == "bnh":
        return grid(span(0, 5, 501), span(0, 3, 301))
    if problem.name == "tnk":
        return grid(span(0, 1.1, 700), span(0, 1.1, 700))
    if problem.name == "osy":
        plane = grid(span(0, 5, 151), span(0, 2, 181), [1], [0], [1], [0])
        return np.r_[plane, grid(range(6), range(3), span(1, 5, 801), [0, 1], [1, 3, 5], [0])]
    if problem.name == "welded-beam":
        return pareto_set(T[:, 0])
    return optimal_points(problem.name, len(problem.variables), len(problem.objectives))


@pytest.mark.parametrize("name", KNOWN)
def test_sample_is_the_non_dominated_part_of_what_can_be_reached(name):
    problem = problems.get(name)
    front = problem.true_front(1000)
    assert len(front) == 21 if name == "uf5" else 900 <= len(front) <= 1200
    assert moocore.is_nondominated(front).all()

    x = candidates(problem)
    low, high = np.array([(v.low, v.high) for v in problem.variables]).T
    assert ((low - 1e-12 <= x) & (x <= high + 1e-12)).all()
    f, g = problem.evaluate(x)
    span = np.ptp(front, axis=0)
    reached, front = f[(g <= 1e-9).all(axis=1)] / span, front / span
    best = moocore.filter_dominated(reached.round(9))
    assert KDTree(reached).query(front)[0].max() < 0.02
    assert not any((best < point - 1e-4).all(axis=1).any() for point in front)
    missed = KDTree(front).query(best)[0]
    assert np.quantile(missed, 0.99) < (0.005 if front.shape[1] == 2 else 0.04)


def test_a_solver_neither_beats_nor_misses_the_welded_beams_front():
    problem = problems.get("welded-beam")
    front = problem.true_front(1000)
    assert front[0, 0] == pytest.approx(2.381, abs=1e-3)  # the well-known cheapest beam
    for cost, deflection in front[[0, 50, 150, 300, 450, 600, 800, 950]]:

        def slack(x, limit=deflection):
            f, g = problem.evaluate([x])
            return np.r_[-g[0], 1 - f[0, 1] / limit]

        solved = minimize(
            lambda x: problem.evaluate([x])[0][0, 0],
            [0.5, 5, 9, 1],
            bounds=[(v.low, v.high) for v in problem.variables],
            constraints={"type": "ineq", "fun": slack},
            method="SLSQP",
        )
        assert solved.fun == pytest.approx(cost, rel=2e-4)


@pytest.mark.parametrize("m", [2, 4, 5, 8, 15])
def test_fronts_in_many_objectives_satisfy_their_equations(m):
    def front(name):
        f = problems.get(name, n_objectives=m).true_front(200)
        assert 160 <= len(f) <= 240
        assert moocore.is_nondominated(f).all()
        return f

    np.testing.assert_allclose(front("dtlz1").sum(axis=1), 0.5)
    np.testing.assert_allclose((front("dtlz2") ** 2).sum(axis=1), 1)
    np.testing.assert_allclose((front("dtlz5") ** 2).sum(axis=1), 1)
    np.testing.assert_allclose((front("maop1") / (0.1 + 10 * np.arange(m))).sum(axis=1), m - 1)
    f = front("maop2")
    np.testing.assert_allclose(np.sqrt(f[:, ::2]).sum(axis=1) + f[:, 1::2].sum(axis=1), 1)
    f = front("dtlz7")
    reached, _ = problems.get("dtlz7", n_objectives=m).evaluate(
        np.c_[f[:, :-1], np.zeros((len(f), 20))]
    )
    np.testing.assert_allclose(reached, f)


@pytest.mark.parametrize("name", ["zdt3", "uf5", "uf6", "uf9", "dtlz2", "dtlz5", "dtlz7", "tnk"])
def test_samples_of_any_size_repeat(name):
    problem = problems.get(name)
    for count in (1, 2, 7, 50):
        sample = problem.true_front(count)
        assert 1 <= len(sample) <= 2 * count
        np.testing.assert_array_equal(sample, problem.true_front(count))
    with pytest.raises(ValueError, match="count"):
        problem.true_front(0)


def test_a_curve_is_sampled_evenly_along_its_length():
    zdt1 = problems.get("zdt1")
    assert metrics.spread(zdt1.true_front(100), zdt1.true_front(1000)) < 0.01


def test_single_objective_fronts_are_the_optimum_and_pid_has_none():
    for name, best in (("sphere", 0), ("rosenbrock", 1)):
        problem = problems.get(name)
        assert problem.evaluate(np.full((1, 10), best))[0] == problem.true_front(1000) == 0
    assert problems.get("pid").true_front is None
