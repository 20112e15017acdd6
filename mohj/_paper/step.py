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
    gradient and (up + down) / λ² for the curvature. `changes` is used up as scratch space, since
    for a large population fresh arrays cost more than the arithmetic.
    """
    # The order in which NumPy adds, and so its rounding, follows the layout in memory. A member
    # must get the same bits whether it finishes its iteration alone or with the others.
    terms = np.ascontiguousarray(changes).reshape(-1, 2, len(step))
    np.copyto(terms, 0, where=np.isnan(terms))
    up, down = terms[:, 0], terms[:, 1]
    with np.errstate(all="ignore"):
        up -= down
        down *= 2
        down += up
        terms *= terms
        differences, sums = terms.sum(axis=0)
        ratio = np.sqrt(differences / sums) / 2
    # The ratio is infinite where F is linear and NaN where it is flat; fmin gives the cap for both.
    decrease = np.maximum(rand * np.fmin(ratio, cap) * step, SMALLEST_STEP)
    return np.maximum(step - decrease, SMALLEST_STEP)
