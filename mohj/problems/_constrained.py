"""Three classic constrained problems. Each constraint is scaled to be of order 1."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mohj._arrays import Floats
from mohj.problems import _fronts
from mohj.problems._building import Factory, columns, numbered
from mohj.problems._problem import Problem


def _bnh(x: Floats) -> tuple[Floats, Floats]:
    x1, x2 = x.T
    f = columns(4 * (x1**2 + x2**2), (x1 - 5) ** 2 + (x2 - 5) ** 2)
    g = columns(((x1 - 5) ** 2 + x2**2) / 25 - 1, 1 - ((x1 - 8) ** 2 + (x2 + 3) ** 2) / 7.7)
    return f, g


def _bnh_set(t: Floats) -> Floats:
    return columns(5 * t, np.minimum(5 * t, 3))


def _osy(x: Floats) -> tuple[Floats, Floats]:
    x1, x2, x3, x4, x5, x6 = x.T
    gain = 25 * (x1 - 2) ** 2 + (x2 - 2) ** 2 + (x3 - 1) ** 2 + (x4 - 4) ** 2 + (x5 - 1) ** 2
    g = columns(
        1 - (x1 + x2) / 2,
        (x1 + x2) / 6 - 1,
        (x2 - x1) / 2 - 1,
        (x1 - 3 * x2) / 2 - 1,
        ((x3 - 3) ** 2 + x4) / 4 - 1,
        1 - ((x5 - 3) ** 2 + x6) / 4,
    )
    return columns(-gain, (x**2).sum(axis=1)), g


def _osy_set(t: Floats) -> Floats:
    """Five straight edges of the feasible region."""
    edges = np.array(
        [
            [(5, 1, 1, 0, 5, 0), (5, 1, 5, 0, 5, 0)],
            [(5, 1, 1, 0, 1, 0), (5, 1, 5, 0, 1, 0)],
            [(3.5, 0.5, 1, 0, 1, 0), (5, 1, 1, 0, 1, 0)],
            [(0, 2, 1, 0, 1, 0), (0, 2, 5, 0, 1, 0)],
            [(0, 2, 1, 0, 1, 0), (1, 1, 1, 0, 1, 0)],
        ]
    )
    return np.vstack([start + t[:, None] * (end - start) for start, end in edges])


def _tnk(x: Floats) -> tuple[Floats, Floats]:
    x1, x2 = x.T
    outside = 1 + 0.1 * np.cos(16 * np.arctan2(x1, x2)) - x1**2 - x2**2
    return x.copy(), columns(outside, 2 * ((x1 - 0.5) ** 2 + (x2 - 0.5) ** 2) - 1)


def _tnk_set(t: Floats) -> Floats:
    """The boundary of the first constraint."""
    angle = t * np.pi / 2
    radius = np.sqrt(1 + 0.1 * np.cos(16 * angle))
    return columns(radius * np.sin(angle), radius * np.cos(angle))


def _build(
    name: str,
    description: str,
    function: Callable[[Floats], tuple[Floats, Floats]],
    candidates: Callable[[Floats], Floats],
    bounds: list[tuple[float, float]],
    n_constraints: int,
) -> Problem:
    def trace(t: Floats) -> Floats:
        f, g = function(candidates(t))
        return f[(g <= 1e-12).all(axis=1)]

    return Problem(
        name,
        description,
        variables=bounds,
        objectives=["f1", "f2"],
        constraints=numbered("g", n_constraints),
        function=function,
        true_front=partial(_fronts.curve, trace),
        cheap=True,
    )


_OSY_BOUNDS = [(0.0, 10.0), (0, 10), (1, 5), (0, 6), (1, 5), (0, 10)]

FACTORIES: dict[str, Factory] = {
    "bnh": partial(
        _build, "bnh", "Binh and Korn: a convex front", _bnh, _bnh_set, [(0, 5), (0, 3)], 2
    ),
    "osy": partial(
        _build, "osy", "Osyczka and Kundu: a front along five edges", _osy, _osy_set, _OSY_BOUNDS, 6
    ),
    "tnk": partial(
        _build,
        "tnk",
        "Tanaka: a broken front on a wavy constraint",
        _tnk,
        _tnk_set,
        [(0, np.pi)] * 2,
        2,
    ),
}
