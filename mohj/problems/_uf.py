"""The UF problems of the CEC 2009 competition (Zhang and others, 2008).

Each objective is a position on the front plus a penalty on its own share of the other variables:
on how far each, `x_j` with j from 1, is from a curved Pareto set.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from mohj._arrays import Floats
from mohj._definition import check_count
from mohj.problems import _fronts
from mohj.problems._building import UNIT, Factory, columns, numbered, on_sphere, size
from mohj.problems._problem import Problem


def _phase(x: Floats, j: Floats, turns: int) -> Floats:
    return 2 * turns * np.pi * x[:, :1] + j * (np.pi / x.shape[1])


def _sine_set(x: Floats, j: Floats) -> Floats:
    return np.sin(_phase(x, j, 3))


def _spiral_set(x: Floats, j: Floats) -> Floats:
    x1, angle = x[:, :1], _phase(x, j, 3)
    radius = 0.3 * x1**2 * np.cos(4 * angle) + 0.6 * x1
    return radius * np.where(j % 2 == 1, np.cos(angle), np.sin(angle))


def _power_set(x: Floats, j: Floats) -> Floats:
    exponents: Floats = 0.5 + 1.5 * (j - 2) / (x.shape[1] - 2)
    return x[:, :1] ** exponents


def _surface_set(x: Floats, j: Floats) -> Floats:
    return 2 * x[:, 1:2] * np.sin(_phase(x, j, 1))


def _total(terms: Floats) -> Floats:
    return terms.sum(axis=1)


def _squares(y: Floats, j: Floats) -> Floats:
    return _total(y**2)


def _coupled_ripples(y: Floats, j: Floats) -> Floats:
    product: Floats = np.cos(20 * np.pi * y / np.sqrt(j)).prod(axis=1)
    return 4 * _total(y**2) - 2 * product + 2


def _plateau(y: Floats, j: Floats) -> Floats:
    return _total(np.abs(y) / (1 + np.exp(2 * np.abs(y))))


def _ripples(k: int, y: Floats, j: Floats) -> Floats:
    return _total(k * y**2 - np.cos(2 * k * np.pi * y) + 1)


def _convex(x: Floats) -> Floats:
    return columns(x[:, 0], 1 - np.sqrt(x[:, 0]))


def _concave(x: Floats) -> Floats:
    return columns(x[:, 0], 1 - x[:, 0] ** 2)


def _line(f1: Floats) -> Floats:
    return columns(f1, 1 - f1)


def _dotted_line(x: Floats) -> Floats:
    return _line(x[:, 0]) + 0.15 * np.abs(np.sin(20 * np.pi * x[:, :1]))


def _dashed_line(x: Floats) -> Floats:
    return _line(x[:, 0]) + np.maximum(0, 0.7 * np.sin(4 * np.pi * x[:, :1]))


def _uneven_line(x: Floats) -> Floats:
    return _line(x[:, 0] ** 0.2)


def _octant(x: Floats) -> Floats:
    return on_sphere(x[:, :2])


def _split_plane(x: Floats) -> Floats:
    x1, x2 = x[:, 0], x[:, 1]
    ridge = np.maximum(0, 1.1 * (1 - 4 * (2 * x1 - 1) ** 2)) / 2
    return columns((ridge + x1) * x2, (ridge + 1 - x1) * x2, 1 - x2)


def _dashes(t: Floats) -> Floats:
    return _line(np.r_[0, (1 + t) / 4, (3 + t) / 4])


def _split_plane_front(count: int) -> Floats:
    f = _fronts.simplex(3, 2 * check_count("count", count))
    return f[np.abs(f[:, 0] - f[:, 1]) >= (1 - f[:, 2]) / 2 - 1e-12]


@dataclass(frozen=True)
class _Uf:
    description: str
    bounds: tuple[float, float]
    pareto_set: Callable[[Floats, Floats], Floats]
    penalty: Callable[[Floats, Floats], Floats]
    position: Callable[[Floats], Floats]
    front: Callable[[int], Floats]
    m: int = 2

    def build(self, name: str, n_variables: int | None = None) -> Problem:
        m = self.m
        d = size("n_variables", n_variables, default=10, least=2 * m - 1)
        return Problem(
            name,
            self.description,
            variables=[UNIT] * (m - 1) + [self.bounds] * (d - m + 1),
            objectives=numbered("f", m),
            function=self._function,
            true_front=self.front,
            cheap=True,
        )

    def _function(self, x: Floats) -> Floats:
        m = self.m
        j = np.arange(m, x.shape[1] + 1.0)
        y = x[:, m - 1 :] - self.pareto_set(x, j)
        f = self.position(x)
        for i in range(m):
            share = slice((i + 1) % m, None, m)
            f[:, i] += self.penalty(y[:, share], j[share]) * (2 / len(j[share]))
        return f


_ROOT = partial(_fronts.curve, lambda t: _convex(t[:, None]))
_PARABOLA = partial(_fronts.curve, lambda t: _concave(t[:, None]))
_DOTS = partial(_fronts.in_order, _line(np.linspace(0, 1, 21)))
_DASHES = partial(_fronts.curve, _dashes)
_LINE = partial(_fronts.curve, _line)
_SPHERE = partial(_fronts.sphere, 3)
_ONE, _TWO = (-1, 1), (-2, 2)

_SUITE = (
    _Uf("Convex front, sine-shaped Pareto set", _ONE, _sine_set, _squares, _convex, _ROOT),
    _Uf("Convex front, spiral Pareto set", _ONE, _spiral_set, _squares, _convex, _ROOT),
    _Uf("Convex front, many local ones", UNIT, _power_set, _coupled_ripples, _convex, _ROOT),
    _Uf("Concave front amid plateaus", _TWO, _sine_set, _plateau, _concave, _PARABOLA),
    _Uf("Front of 21 points", _ONE, _sine_set, partial(_ripples, 2), _dotted_line, _DOTS),
    _Uf("Front of a point and two lines", _ONE, _sine_set, _coupled_ripples, _dashed_line, _DASHES),
    _Uf("Linear front, unevenly reached", _ONE, _sine_set, _squares, _uneven_line, _LINE),
    _Uf("Spherical front", _TWO, _surface_set, _squares, _octant, _SPHERE, 3),
    _Uf(
        "Flat front in two parts", _TWO, _surface_set, _squares, _split_plane, _split_plane_front, 3
    ),
    _Uf(
        "Spherical front, many local ones",
        _TWO,
        _surface_set,
        partial(_ripples, 4),
        _octant,
        _SPHERE,
        3,
    ),
)

FACTORIES: dict[str, Factory] = {
    f"uf{number}": partial(uf.build, f"uf{number}") for number, uf in enumerate(_SUITE, 1)
}
