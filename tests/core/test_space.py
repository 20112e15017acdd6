import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from mohj import Categorical, Integer, Real
from mohj._space import Space

seeded = settings(derandomize=True, deadline=None, max_examples=60)


@st.composite
def variables(draw, name):
    low, size = draw(st.integers(-1000, 1000)), draw(st.integers(0, 1000))
    scale = draw(st.sampled_from([1e-12, 0.01, 1, 1e9]))
    return draw(
        st.sampled_from(
            [
                Real(name, low * scale, (low + size) * scale),
                Real(name, (abs(low) + 1) * scale, (abs(low) + 1 + size) * scale, log=True),
                Real(name, low * scale, (low + size) * scale, step=3 * scale),
                Integer(name, low, low + size, step=7),
                Integer(name, abs(low) + 1, abs(low) + 1 + size, log=True),
                Categorical(name, ["a", 2, 0.5, False][: 1 + size % 4]),
            ]
        )
    )


@seeded
@example((Real("a", 229 * 1e-12, 3.76e-10, step=3e-12),))
@given(st.tuples(variables("a"), variables("b"), variables("c")))
def test_points_of_the_cube_are_valid_and_survive_every_conversion(chosen):
    space = Space(chosen)
    u = np.random.default_rng(0).random((20, len(space.free)))
    u[0], u[1] = 0, 1
    x = space.from_unit(u)
    assert np.array_equal(space.check(x), x)
    assert np.array_equal([space.encode(point) for point in space.points(x)], x)
    assert np.array_equal([space.encode(row) for row in space.values(x)], x)
    back = space.to_unit(x)
    assert ((back > -1e-9) & (back < 1 + 1e-9)).all()
    discrete = space.free[space.levels > 0]
    assert np.array_equal(space.from_unit(back)[:, discrete], x[:, discrete])


def test_steps_are_the_decimals_that_people_write():
    space = Space([Real("t", 0.1, 0.75, step=0.1)])
    values = np.unique(space.from_unit(np.linspace(0, 1, 100)[:, None]))
    assert values.tolist() == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert space.size == 7


def test_each_value_of_an_integer_owns_an_equal_cell():
    x = Space([Integer("n", 1, 4)]).from_unit((np.arange(400)[:, None] + 0.5) / 400)
    assert np.unique(x, return_counts=True)[1].tolist() == [100] * 4


def test_a_log_variable_has_its_geometric_mean_in_the_middle():
    assert Space([Real("r", 1e-3, 1e3, log=True)]).from_unit(np.array([[0.5]])) == pytest.approx(1)


def test_values_are_doubles_unless_a_choice_is_text():
    codes = np.array([[3.0, 1.0]])
    numeric = Space([Integer("n", 0, 5), Categorical("r", [1.0, 2.2])])
    assert numeric.values(codes).dtype == float
    assert numeric.values(codes).tolist() == [[3, 2.2]]
    (point,) = Space([Integer("n", 0, 5), Categorical("m", ["oak", "ash"])]).points(codes)
    assert point == {"n": 3, "m": "ash"}
    assert type(point["n"]) is int


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ([2, 1, "a"], r"w = 2.0 is outside the bounds \[0, 1\]"),
        ([np.nan, 1, "a"], "w = nan is outside"),
        ([0.5, 1.5, "a"], "n = 1.5 is not 0 plus whole steps of 1"),
        ([0.5, 1, "z"], "m = 'z' is none of"),
        (["wide", 1, "a"], "w = 'wide' is not a number"),
        ([0.5, 1], "expected 3 value"),
        ({"w": 0.5, "n": 1}, "'m' is missing"),
        ({"w": 0.5, "n": 1, "m": "a", "q": 1}, "no variable 'q'"),
    ],
)
def test_a_bad_point_is_refused_by_name(point, message):
    space = Space([Real("w", 0, 1), Integer("n", 0, 3), Categorical("m", ["a", "b"])])
    with pytest.raises(ValueError, match=message):
        space.encode(point)
