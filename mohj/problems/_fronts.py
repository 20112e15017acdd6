"""Deterministic, well-spread samples of the shapes that true fronts take."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from mohj._arrays import Floats
from mohj._definition import check_count
from mohj._selection import spread_rows

# Thinning costs candidates × points, so large samples choose from fewer spare candidates.
THINNING_WORK = 5_000_000


def curve(trace: Callable[[Floats], Floats], count: int) -> Floats:
    """Points evenly spaced along the non-dominated part of a curve in two objectives.

    `trace` maps many values from 0 to 1 to points of the curve, which may come in pieces.
    """
    count = check_count("count", count)
    # Denser at the ends, where square roots are steep.
    f = trace(np.sin(np.linspace(0, np.pi / 2, 10 * max(count, 1000))) ** 2)
    f = f[np.lexsort(f.T[::-1])]
    f = f[np.r_[True, f[1:, 1] < np.minimum.accumulate(f[:-1, 1])]]
    steps = np.hypot(*(np.diff(f, axis=0) / np.ptp(f, axis=0)).T)
    jumps = np.flatnonzero(steps > 0.01)
    steps[jumps] = 0
    length = np.r_[0, steps.cumsum()]
    ends = np.r_[0, jumps, jumps + 1, len(f) - 1]
    marks = np.linspace(0, length[-1], max(count - len(ends), 0) + 2)[1:-1]
    f = f[np.sort(list({*ends, *np.searchsorted(length, marks)}))]
    return in_order(f, count)


def in_order(f: Floats, count: int) -> Floats:
    """At most `count` well-spread rows, in the order that they had."""
    return f[np.sort(spread_rows(f, check_count("count", count)))]


def simplex(m: int, count: int) -> Floats:
    """Points whose m coordinates sum to 1, the corners among them."""
    count = check_count("count", count)
    divisions = next(h for h in itertools.count(1) if math.comb(h + m - 1, m - 1) >= count)
    if divisions < m or math.comb(divisions + m - 1, m - 1) > 1.2 * count:
        # The lattice would have no point inside, or too many points.
        return scattered(lambda rng, n: np.r_[np.eye(m), rng.dirichlet(np.ones(m), n)], count)
    bars = np.array(list(itertools.combinations(range(divisions + m - 1), m - 1)))
    shares: Floats = np.diff(bars, axis=1, prepend=-1, append=divisions + m - 1) - 1.0
    return shares / divisions


def sphere(m: int, count: int) -> Floats:
    directions = simplex(m, count)
    return directions / np.linalg.norm(directions, axis=1, keepdims=True)


def scattered(draw: Callable[[np.random.Generator, int], Floats], count: int) -> Floats:
    """The best-spread `count` of a larger seeded draw."""
    count = check_count("count", count)
    candidates = draw(np.random.default_rng(0), min(20 * count, THINNING_WORK // count + count))
    if count**2 > 4 * THINNING_WORK:
        return candidates[:count]
    return candidates[spread_rows(candidates, count)]
