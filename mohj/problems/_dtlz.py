"""The DTLZ problems (Deb, Thiele, Laumanns and Zitzler, 2002), at any number of objectives.

The first m - 1 variables are a position along the front; the rest set g, the distance from it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from mohj._arrays import Floats
from mohj._definition import check_count
from mohj.problems import _fronts
from mohj.problems._building import UNIT, Factory, numbered, on_simplex, on_sphere, size
from mohj.problems._problem import Problem

# Where t(1 + sin 3πt) sets new highs: up to its first peak, then from that height to its second.
_FIRST_PEAK, _RECOVERY, _SECOND_PEAK = 0.2514118360, 0.6316265308, 0.8594008566


def _total(terms: Floats) -> Floats:
    return terms.sum(axis=1, keepdims=True)


def _bowl(rest: Floats) -> Floats:
    return _total((rest - 0.5) ** 2)


def _rastrigin(rest: Floats) -> Floats:
    return 100 * _total((rest - 0.5) ** 2 + 1 - np.cos(20 * np.pi * (rest - 0.5)))


def _dtlz1(position: Floats, rest: Floats) -> Floats:
    return on_simplex(position) * (1 + _rastrigin(rest)) / 2


def _dtlz2(position: Floats, rest: Floats) -> Floats:
    return on_sphere(position) * (1 + _bowl(rest))


def _dtlz3(position: Floats, rest: Floats) -> Floats:
    return on_sphere(position) * (1 + _rastrigin(rest))


def _dtlz4(position: Floats, rest: Floats) -> Floats:
    return _dtlz2(position**100, rest)


def _narrowing(position: Floats, g: Floats) -> Floats:
    angles = (0.5 + g * position) / (1 + g)
    angles[:, 0] = position[:, 0]
    return on_sphere(angles) * (1 + g)


def _dtlz5(position: Floats, rest: Floats) -> Floats:
    return _narrowing(position, _bowl(rest))


def _dtlz6(position: Floats, rest: Floats) -> Floats:
    return _narrowing(position, _total(rest**0.1))


def _dtlz7(position: Floats, rest: Floats) -> Floats:
    g = 1 + 9 * _total(rest) / rest.shape[1]
    waves = _total(position * (1 + np.sin(3 * np.pi * position)))
    return np.hstack([position, (1 + g) * (position.shape[1] + 1) - waves])


def _half_simplex(m: int, count: int) -> Floats:
    return _fronts.simplex(m, count) / 2


def _arc(m: int, count: int) -> Floats:
    position = np.linspace(0, 1, check_count("count", count))[:, None].repeat(m - 1, axis=1)
    return _narrowing(position, np.zeros((len(position), 1)))


def _patches(m: int, count: int) -> Floats:
    def lift(unit: Floats) -> Floats:
        t = unit * (_FIRST_PEAK + _SECOND_PEAK - _RECOVERY)
        position = np.where(t > _FIRST_PEAK, t + _RECOVERY - _FIRST_PEAK, t)
        return _dtlz7(position, np.zeros((len(t), 1)))

    if m == 2:
        return _fronts.curve(lambda t: lift(t[:, None]), count)
    extremes = np.r_[np.zeros((1, m - 1)), np.ones((1, m - 1))]
    return _fronts.scattered(lambda rng, n: lift(np.r_[extremes, rng.random((n, m - 1))]), count)


def _build(
    name: str,
    description: str,
    function: Callable[[Floats, Floats], Floats],
    front: Callable[[int, int], Floats],
    distance_variables: int,
    n_variables: int | None = None,
    n_objectives: int | None = None,
) -> Problem:
    m = size("n_objectives", n_objectives, default=3, least=2)
    d = size("n_variables", n_variables, default=m - 1 + distance_variables, least=m)
    return Problem(
        name,
        description,
        variables=[UNIT] * d,
        objectives=numbered("f", m),
        function=lambda x: function(x[:, : m - 1], x[:, m - 1 :]),
        true_front=partial(front, m),
        cheap=True,
    )


FACTORIES: dict[str, Factory] = {
    row[0]: partial(_build, *row)
    for row in (
        ("dtlz1", "Flat front, many local ones", _dtlz1, _half_simplex, 5),
        ("dtlz2", "Spherical front", _dtlz2, _fronts.sphere, 10),
        ("dtlz3", "Spherical front, many local ones", _dtlz3, _fronts.sphere, 10),
        ("dtlz4", "Spherical front, unevenly reached", _dtlz4, _fronts.sphere, 10),
        ("dtlz5", "Front that narrows to an arc", _dtlz5, _arc, 10),
        ("dtlz6", "Front that narrows to an arc, hard to approach", _dtlz6, _arc, 10),
        ("dtlz7", "Front in separate patches", _dtlz7, _patches, 20),
    )
}
