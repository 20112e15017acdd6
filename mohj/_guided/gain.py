"""How much an objective vector would add to a front."""

import numpy as np

from mohj._arrays import Floats


def margins(y: Floats, front: Floats) -> Floats:
    """For each row of `y` and each of `front`, the largest edge that the first has."""
    columns = np.ascontiguousarray(front.T)
    result = columns[0] - y[:, :1]
    for i in range(1, len(columns)):
        np.maximum(result, columns[i] - y[:, i : i + 1], out=result)
    return result


def gain(y: Floats, front: Floats) -> Floats:
    """Positive where `y` is non-dominated. Rewards convergence and filled gaps alike."""
    return np.asarray(margins(y, front).min(axis=1))
