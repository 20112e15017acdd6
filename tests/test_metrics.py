import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from mohj import metrics, problems

LINE = np.array([[0, 1], [0.5, 0.5], [1, 0]])
DISTANCES = {"gd", "igd", "igd_plus", "averaged_hausdorff", "hausdorff"}


def on_sphere(n, m):
    f = np.abs(np.random.default_rng(m).normal(size=(n, m)))
    return f / np.linalg.norm(f, axis=1, keepdims=True)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(1, 30), st.integers(1, 30), st.sampled_from([1, 2, 3, 15, 40, 255]))
def test_distances_follow_their_definitions(n, k, m):
    front, reference = np.split(np.random.default_rng(n).normal(size=(n + k, m)), [n])
    to_reference, to_front = (cdist(front, reference).min(axis=axis) for axis in (1, 0))
    worse = np.linalg.norm(np.maximum(front[:, None] - reference, 0), axis=2).min(axis=0)
    expected = {
        "gd": to_reference.mean(),
        "igd": to_front.mean(),
        "igd_plus": worse.mean(),
        "averaged_hausdorff": max(to_reference.mean(), to_front.mean()),
        "hausdorff": max(to_reference.max(), to_front.max()),
    }
    for name, value in expected.items():
        assert getattr(metrics, name)(front, reference) == pytest.approx(value)
    squares = max((to_reference**2).mean(), (to_front**2).mean())
    assert metrics.averaged_hausdorff(front, reference, p=2) == pytest.approx(squares**0.5)


def test_spread_by_hand():
    assert metrics.spread(LINE[::-1], LINE) == 0
    assert metrics.spread([[0, 1], [0.25, 0.75], [1, 0]], LINE) == pytest.approx(0.5)
    assert metrics.spread([[0.25, 0.75], [1, 0]], LINE) == pytest.approx(0.25)
    assert metrics.spread([[0.5, 0.5]], LINE) == 1
    assert metrics.spread([[1, 1]], [[1, 1]]) == 0


def test_hypervolume_by_hand():
    assert metrics.hypervolume(LINE, [2, 2]) == 3.25
    assert metrics.hypervolume(LINE, [1, 1]) == 0.25
    assert metrics.hypervolume(LINE, [0, 0]) == metrics.hypervolume(LINE[:0], [1, 1]) == 0
    assert metrics.hypervolume([[3], [4]], [5]) == 2
    assert metrics.hypervolume_gap(LINE[::2], LINE) == pytest.approx(0.25)
    assert metrics.hypervolume_gap(LINE[1:2], LINE) == pytest.approx(0.1)
    assert metrics.hypervolume_gap(LINE[1:2], LINE, [2, 2]) == 1


@pytest.mark.parametrize(("n", "m"), [(1000, 5), (200, 6), (60, 8), (25, 10), (14, 15)])
def test_the_estimate_is_within_a_per_cent_in_any_units(n, m):
    units = 10.0 ** np.arange(m)
    f, corner = on_sphere(n, m) * units, 1.1 * units
    exact, estimate = moocore.hypervolume(f, corner), metrics.hypervolume(f, corner)
    assert estimate != exact
    assert estimate == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize(
    ("m", "more"),
    [
        (1, set()),
        (2, {"spread", "hypervolume", "hypervolume_gap"}),
        (6, {"hypervolume", "hypervolume_gap"}),
        (32, set()),
    ],
)
def test_summary_gives_what_applies(m, more):
    front, reference = 1.05 * on_sphere(20, m), on_sphere(200, m)
    summary = metrics._summary(front, reference)
    assert summary.keys() == DISTANCES | more
    for name in summary.keys() - {"hypervolume"}:
        assert summary[name] == pytest.approx(getattr(metrics, name)(front, reference))
    assert metrics._summary(front[:0], reference) == {}


def test_summary_of_a_huge_front_in_many_objectives_ends():
    reference = problems.get("dtlz2", n_objectives=15).true_front(300)
    assert 0 < metrics._summary(on_sphere(10_000, 15), reference)["hypervolume"] < 1.1**15


@pytest.mark.parametrize(
    ("metric", "arguments", "cause"),
    [
        (metrics.gd, ([1, 2], LINE), "front must have a row"),
        (metrics.gd, (LINE[:0], LINE), "front is empty"),
        (metrics.gd, (np.eye(256), np.eye(256)), "at most 255"),
        (metrics.igd, (LINE, [[np.nan, 1]]), "reference must be finite"),
        (metrics.hausdorff, (LINE, np.eye(3)), "reference has 3"),
        (metrics.averaged_hausdorff, (LINE, LINE, 0), "p must"),
        (metrics.spread, (np.eye(3), np.eye(3)), "2 objectives"),
        (metrics.hypervolume, (LINE, [1, 1, 1]), "reference_point"),
        (metrics.hypervolume, (np.eye(32), np.ones(32)), "at most 31"),
        (metrics.hypervolume_gap, (LINE, LINE[:0]), "reference is empty"),
    ],
)
def test_bad_input_names_its_cause(metric, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        metric(*arguments)
