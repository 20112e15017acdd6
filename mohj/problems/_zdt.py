"""The ZDT problems (Zitzler, Deb and Thiele, 2000): f2 = h(f1, g), on the front where g = 1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from mohj._arrays import Floats
from mohj.problems import _fronts
from mohj.problems._building import UNIT, Factory, columns, size
from mohj.problems._problem import Problem


def _linear_distance(rest: Floats) -> Floats:
    return 1 + np.add.reduce(rest, axis=1) * (9 / rest.shape[1])


def _rastrigin_distance(rest: Floats) -> Floats:
    return 1 + (rest**2 + 10 - 10 * np.cos(4 * np.pi * rest)).sum(axis=1)


def _root_distance(rest: Floats) -> Floats:
    return 1 + 9 * (rest.sum(axis=1) / rest.shape[1]) ** 0.25


def _convex(f1: Floats, g: Floats) -> Floats:
    return g - np.sqrt(f1 * g)


def _concave(f1: Floats, g: Floats) -> Floats:
    return g - f1 * f1 / g


def _broken(f1: Floats, g: Floats) -> Floats:
    return _convex(f1, g) - f1 * np.sin(10 * np.pi * f1)


def _uneven(x1: Floats) -> Floats:
    return 1 - np.exp(-4 * x1) * np.sin(6 * np.pi * x1) ** 6


# Where the derivative of `_uneven` first vanishes.
_LEAST_UNEVEN = _uneven(np.array([np.arctan(9 * np.pi) / (6 * np.pi)])).item()


@dataclass(frozen=True)
class _Zdt:
    name: str
    description: str
    default_size: int
    distance: Callable[[Floats], Floats]
    shape: Callable[[Floats, Floats], Floats]
    bounds: tuple[float, float] = UNIT
    uneven: bool = False

    def __call__(self, n_variables: int | None = None) -> Problem:
        d = size("n_variables", n_variables, default=self.default_size, least=2)
        return Problem(
            self.name,
            self.description,
            variables=[UNIT] + [self.bounds] * (d - 1),
            objectives=["f1", "f2"],
            function=self._function,
            true_front=partial(_fronts.curve, self._trace),
            cheap=True,
        )

    def _function(self, x: Floats) -> Floats:
        f1 = _uneven(x[:, 0]) if self.uneven else x[:, 0]
        return columns(f1, self.shape(f1, self.distance(x[:, 1:])))

    def _trace(self, t: Floats) -> Floats:
        f1 = t + (1 - t) * _LEAST_UNEVEN if self.uneven else t
        return columns(f1, self.shape(f1, np.ones_like(t)))


FACTORIES: dict[str, Factory] = {
    zdt.name: zdt
    for zdt in (
        _Zdt("zdt1", "Convex front", 30, _linear_distance, _convex),
        _Zdt("zdt2", "Concave front", 30, _linear_distance, _concave),
        _Zdt("zdt3", "Front in five pieces", 30, _linear_distance, _broken),
        _Zdt("zdt4", "Convex front, many local ones", 10, _rastrigin_distance, _convex, (-5, 5)),
        _Zdt("zdt6", "Concave front, unevenly reached", 10, _root_distance, _concave, uneven=True),
    )
}
