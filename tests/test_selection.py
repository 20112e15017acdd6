import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.spatial.distance import cdist, pdist

from mohj import problems
from mohj._selection import knee_row, spread_rows

T = np.linspace(0, 1, 1001)
UNITS = np.array([1e-6, 1e9])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(derandomize=True, deadline=None)
@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, max_side=8),
        elements=st.floats(allow_nan=False, allow_infinity=False),
    ),
    st.integers(1, 10),
)
def test_any_finite_rows_give_valid_choices(f, k):
    rows = spread_rows(f, k).tolist()
    assert len(rows) == len(set(rows)) == min(k, len(f))
    assert {*rows, knee_row(f)} <= set(range(len(f)))


def test_nothing_to_choose_from():
    empty = np.empty((0, 2))
    assert empty[spread_rows(empty, 3)].shape == (0, 2)


@pytest.mark.parametrize("k", [2, 4, 7])
def test_a_crowded_line_is_thinned_evenly_in_any_units(k):
    f = np.c_[T**3, 1 - T**3]
    chosen = np.sort(f[spread_rows(f * UNITS, k), 0])
    np.testing.assert_allclose(chosen, np.linspace(0, 1, k), atol=0.005)


def test_every_piece_of_a_broken_front_gets_a_point():
    f = problems.get("zdt3").true_front(1000)
    assert set(np.digitize(f[spread_rows(f, 10), 0], [0.1, 0.3, 0.5, 0.7])) == set(range(5))


@pytest.mark.parametrize("m", [3, 6])
def test_a_surface_is_covered_out_to_its_corners(m):
    f = problems.get("dtlz2", n_objectives=m).true_front(500)
    chosen = f[spread_rows(f, 20)]
    np.testing.assert_allclose(chosen.max(axis=0), 1)
    assert cdist(f, chosen).min(axis=1).max() <= pdist(chosen).min() + 1e-9


def test_the_knee_is_the_bend_of_a_convex_front_in_any_units():
    f = np.c_[T, np.interp(T, [0, 0.1, 1], [1, 0.4, 0])]
    assert knee_row(f) == knee_row(f * UNITS - UNITS) == knee_row(np.c_[f, T * 0]) == 100
    assert spread_rows(f, 1).tolist() == [100]


@pytest.mark.parametrize("f2", [1 - T, np.sqrt(1 - T**2)])
def test_without_a_bend_the_knee_is_the_balanced_point(f2):
    row = knee_row(np.c_[T, f2] * UNITS)
    assert T[row] == pytest.approx(f2[row], abs=0.002)


@pytest.mark.parametrize("name", ["dtlz1", "dtlz2", "maop1"])
def test_the_knee_of_a_sparse_surface_is_no_extreme(name):
    whole = problems.get(name).true_front(1000)
    for seed in range(10):
        f = np.random.default_rng(seed).permutation(whole)[:60]
        assert (f[knee_row(f)] / whole.max(axis=0)).max() < 0.85


def test_stray_points_do_not_make_a_concave_fronts_corner_its_knee():
    directions = np.abs(np.random.default_rng(0).normal(size=(300, 3)))
    sphere = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    f = np.vstack([sphere, [[1e-3, 1e-3, 1]], 1.25 * np.eye(3)])
    assert f[knee_row(f)].min() > 0.4
