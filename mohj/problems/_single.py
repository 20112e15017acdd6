"""Problems with one objective, whose front is the one point 0."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mohj._arrays import Floats
from mohj.problems._building import Factory, size
from mohj.problems._problem import Problem


def _sphere(x: Floats) -> Floats:
    return x**2


def _rosenbrock(x: Floats) -> Floats:
    return 100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2


def _build(
    name: str,
    description: str,
    terms: Callable[[Floats], Floats],
    bound: float,
    least: int,
    n_variables: int | None = None,
) -> Problem:
    return Problem(
        name,
        description,
        variables=[(-bound, bound)] * size("n_variables", n_variables, default=10, least=least),
        objectives=["f1"],
        function=lambda x: terms(x).sum(axis=1, keepdims=True),
        true_front=lambda count: np.zeros((1, 1)),
        cheap=True,
    )


FACTORIES: dict[str, Factory] = {
    "sphere": partial(_build, "sphere", "One objective: a bowl", _sphere, 5.12, 1),
    "rosenbrock": partial(
        _build, "rosenbrock", "One objective: a narrow, curved valley", _rosenbrock, 2.048, 2
    ),
}
