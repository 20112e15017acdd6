"""MaOP1 and MaOP2 (Li, Deb, Zhang and Suganthan, 2018): f = shape(position) · (1 + g)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mohj._arrays import Floats
from mohj.problems import _fronts
from mohj.problems._building import UNIT, Factory, numbered, on_simplex, on_sphere, size
from mohj.problems._problem import Problem


def maop1_distance(x: Floats, m: int) -> Floats:
    offset = x[:, m - 1 :] - 0.5
    return (offset**2 + 1 - np.cos(20 * np.pi * offset)).sum(axis=1) / x.shape[1]


def maop2_distance(x: Floats, m: int) -> Floats:
    offset = x[:, m - 1 :] - 0.5
    every_fifth = slice(-m % 5, None, 5)
    sines = np.sin(np.pi / 2 * x[:, : m - 1]).prod(axis=1, keepdims=True)
    offset[:, every_fifth] += 0.5 - sines
    return 200 * (offset**2).sum(axis=1)


def _inverted(weights: Floats) -> Floats:
    # The scales are those of the authors' report and front samples; their code has 0.1 + 10i.
    return (1 - weights) * (0.1 + 10 * np.arange(weights.shape[1]))


def _mixed(weights: Floats) -> Floats:
    weights[:, ::2] **= 2
    return weights


def _maop1(m: int, x: Floats) -> Floats:
    return _inverted(on_simplex(x[:, : m - 1])) * (1 + maop1_distance(x, m)[:, None])


def _maop2(m: int, x: Floats) -> Floats:
    return _mixed(on_sphere(x[:, : m - 1]) ** 2) * (1 + maop2_distance(x, m)[:, None])


def _build(
    name: str,
    description: str,
    function: Callable[[int, Floats], Floats],
    shape: Callable[[Floats], Floats],
    n_variables: int | None = None,
    n_objectives: int | None = None,
) -> Problem:
    m = size("n_objectives", n_objectives, default=3, least=2)
    d = size("n_variables", n_variables, default=max(20, m + 5), least=m)
    return Problem(
        name,
        description,
        variables=[UNIT] * d,
        objectives=numbered("f", m),
        function=partial(function, m),
        true_front=lambda count: shape(_fronts.simplex(m, count)),
        cheap=True,
    )


FACTORIES: dict[str, Factory] = {
    "maop1": partial(_build, "maop1", "Inverted flat front, unequal scales", _maop1, _inverted),
    "maop2": partial(_build, "maop2", "Convex front, curved Pareto set", _maop2, _mixed),
}
