"""The stochastic Newton–Raphson-like step size, in the unit cube."""

import numpy as np

from mohj._arrays import Floats

FIRST_STEP = 0.5
SMALLEST_STEP = 1e-8  # h_opt of Eq. 11


def step_cap(iterations: int) -> float:
    """κ, the largest share of a step that one iteration may take off it."""
    return min(0.9, 20 / iterations)


def shrink(step: Floats, changes: Floats, rand: Floats, cap: float) -> Floats:
    """The next step of each member, λ - ε (Eqs. 11 and 12).

    `changes[coordinate, objective, side, member]` is F(x ± λ) - F(x), or NaN where that trial
    failed or fell on the member itself. The central differences are then (up - down) / 2λ for the
    gradient and (up + down) / λ² for the curvature.
    """
    known = np.where(changes == changes, changes, 0.0).reshape(-1, 2, len(step))
    up, down = known[:, 0], known[:, 1]
    with np.errstate(all="ignore"):
        ratio = np.sqrt(_sum_of_squares(up - down) / _sum_of_squares(up + down)) / 2
    # The ratio is infinite where F is linear and NaN where it is flat; fmin gives the cap for both.
    decrease = np.maximum(rand * np.fmin(ratio, cap) * step, SMALLEST_STEP)
    return np.maximum(step - decrease, SMALLEST_STEP)


def _sum_of_squares(rows: Floats) -> Floats:
    # The order in which NumPy adds, and so its rounding, follows the layout in memory. A member
    # must get the same bits whether it finishes its iteration alone or with the others.
    squares = np.square(rows, order="C")
    return squares.sum(axis=0) if rows.shape[1] > 1 else squares.cumsum(axis=0)[-1]
