"""What the definitions of the built-in problems share."""

from collections.abc import Callable

import numpy as np

from mohj._arrays import Floats
from mohj._definition import check_count
from mohj.problems._problem import Problem

#: Takes `n_variables` and `n_objectives` as optional keywords, where it has a choice of them.
Factory = Callable[..., Problem]

UNIT = (0.0, 1.0)


def size(name: str, given: int | None, *, default: int, least: int) -> int:
    if given is None:
        return default
    if check_count(name, given) < least:
        raise ValueError(f"{name} must be at least {least} for this problem, got {given}")
    return given


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{i + 1}" for i in range(count)]


def columns(*values: Floats) -> Floats:
    """`np.column_stack` at a third of its cost, which counts in batches of a few points."""
    matrix = np.empty((len(values[0]), len(values)))
    for j, column in enumerate(values):
        matrix[:, j] = column
    return matrix


def nested_products(kept: Floats, turned: Floats) -> Floats:
    """Columns k1⋯kp, k1⋯k(p-1)·tp, …, k1·t2, t1: the shape of DTLZ's and MaOP's fronts."""
    products = np.ones((len(kept), kept.shape[1] + 1))
    np.cumprod(kept, axis=1, out=products[:, 1:])
    products[:, :-1] *= turned
    return products[:, ::-1]


def on_simplex(position: Floats) -> Floats:
    return nested_products(position, 1 - position)


def on_sphere(position: Floats) -> Floats:
    angles = position * (np.pi / 2)
    return nested_products(np.cos(angles), np.sin(angles))
