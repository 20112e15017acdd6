"""The built-in problems' values, against independent implementations and by hand."""

import numpy as np
import pytest
from pymoo.problems import get_problem
from scipy import signal

from mohj import problems
from mohj.problems._registry import BUILT_IN


def bounds(problem):
    return np.array([(v.low, v.high) for v in problem.variables]).T


def sample(problem, n=200):
    low, high = bounds(problem)
    return np.vstack([np.random.default_rng(1).uniform(low, high, (n, len(low))), high])


def check_against_pymoo(problem, oracle):
    x = sample(problem)
    f, g = problem.evaluate(x)
    expected_f, expected_g = oracle.evaluate(x, return_values_of=["F", "G"])
    np.testing.assert_allclose(bounds(problem), [oracle.xl, oracle.xu], atol=1e-12)
    np.testing.assert_allclose(f, expected_f, rtol=1e-9, atol=1e-10)
    np.testing.assert_allclose(g, expected_g, rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize(
    "name", ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "bnh", "osy", "tnk", "welded_beam"]
)
def test_default_sizes_match_pymoo(name):
    check_against_pymoo(problems.get(name), get_problem(name))


@pytest.mark.parametrize("m", [2, 3, 8])
@pytest.mark.parametrize("number", range(1, 8))
def test_dtlz_matches_pymoo(number, m):
    problem = problems.get(f"dtlz{number}", n_objectives=m)
    oracle = get_problem(problem.name, n_var=len(problem.variables), n_obj=m)
    check_against_pymoo(problem, oracle)


def test_single_objective_problems():
    check_against_pymoo(problems.get("rosenbrock"), get_problem("rosenbrock", n_var=10))
    assert problems.get("sphere", n_variables=2).evaluate([[3, -4]])[0].tolist() == [[25]]


@pytest.mark.parametrize("d", [5, 10, 30])
@pytest.mark.parametrize("number", range(1, 11))
def test_uf_matches_pygmo(number, d):
    pygmo = pytest.importorskip("pygmo")
    oracle = pygmo.problem(pygmo.cec2009(number, False, d))
    problem = problems.get(f"uf{number}", n_variables=d)
    x = sample(problem)
    np.testing.assert_allclose(bounds(problem), oracle.get_bounds())
    np.testing.assert_allclose(problem.evaluate(x)[0], [oracle.fitness(p) for p in x], atol=1e-10)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("maop1", (0.084175, 9.809625, 5.2059)), ("maop2", (1.801475, 83.998106, 2.472673))],
)
def test_maop_check_values(name, expected):
    f, _ = problems.get(name).evaluate([[0.25, 0.75] + [0.3] * 18])
    np.testing.assert_allclose(f[0], expected, atol=1e-6)


@pytest.mark.parametrize("name", BUILT_IN)
def test_values_are_finite_and_the_same_bits_in_any_batch(name):
    problem = problems.get(name)
    x = np.vstack([sample(problem, 9), bounds(problem)[0]])
    before = x.copy()
    together = np.hstack(problem.evaluate(np.asfortranarray(x)))
    alone = np.vstack([np.hstack(problem.evaluate(row[None])) for row in x])
    assert np.isfinite(together).all()
    np.testing.assert_array_equal(together, alone)
    np.testing.assert_array_equal(x, before)


@pytest.mark.parametrize("gains", [(0.5, 0.2, 0.0), (1.6, 0.7, 0.8)])
def test_pid_matches_a_transfer_function_of_the_same_loop(gains):
    kp, ki, kd = gains
    dt, filtering = 0.05, 0.1
    numerator, denominator, _ = signal.cont2discrete(([1], np.polymul([2, 1], [0.5, 1])), dt)
    # Polynomials in the delay 1/z, lowest power first.
    plant = np.r_[np.zeros(20), numerator[0]]
    P = np.polynomial.Polynomial
    summing, smoothing = P([1, -1]), P([filtering + dt, -filtering])
    on_error = (kp * summing + P([0, ki * dt])) * smoothing
    loop = P(denominator) * summing * smoothing + P(plant) * (on_error + kd * summing**2)
    output = signal.lfilter((P(plant) * on_error).coef, loop.coef, np.ones(600))
    control = signal.lfilter((P(denominator) * on_error).coef, loop.coef, np.ones(600))
    expected = (
        np.abs(1 - output).sum() * dt,
        100 * max(output.max() - 1, 0),
        np.abs(np.diff(control, prepend=0)).sum(),
    )
    f, _ = problems.get("pid").evaluate([gains])
    np.testing.assert_allclose(f[0], expected, rtol=1e-5, atol=1e-5)
