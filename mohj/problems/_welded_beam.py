"""A cantilever welded to a wall, after Deb and Sundar (2006), in inches and pounds."""

from functools import partial

import numpy as np

from mohj._arrays import Floats
from mohj._variables import Real
from mohj.problems import _fronts
from mohj.problems._building import columns
from mohj.problems._problem import Problem

LOAD, OVERHANG = 6000.0, 14.0
MAX_SHEAR, MAX_BENDING = 13_600.0, 30_000.0
WELD = Real("weld_thickness", 0.125, 5)
LENGTH = Real("weld_length", 0.1, 10)
HEIGHT = Real("beam_height", 0.1, 10)
WIDTH = Real("beam_width", 0.125, 5)


def _cost(weld: Floats, length: Floats, height: Floats, width: Floats) -> Floats:
    return 1.10471 * weld**2 * length + 0.04811 * height * width * (OVERHANG + length)


def _shear(weld: Floats, length: Floats, height: Floats) -> Floats:
    throat = 2**0.5 * weld * length
    half_depth_squared = (weld + height) ** 2 / 4
    radius = np.sqrt(length**2 / 4 + half_depth_squared)
    direct = LOAD / throat
    torsion = direct * (OVERHANG + length / 2) * radius / (length**2 / 12 + half_depth_squared)
    return np.sqrt(direct**2 + torsion**2 + direct * torsion * length / radius)


def _bending_width(height: Floats) -> Floats:
    """The width at which the bending stress reaches its limit."""
    return 6 * LOAD * OVERHANG / MAX_BENDING / height**2


def _buckling_width(height: Floats) -> Floats:
    """The width at which the beam just buckles."""
    return np.cbrt(LOAD / (64_746.022 * (1 - 0.0282346 * height) * height))


def _function(x: Floats) -> tuple[Floats, Floats]:
    weld, length, height, width = x.T
    f = columns(_cost(weld, length, height, width), 2.1952 / (width * height**3))
    g = columns(
        _shear(weld, length, height) / MAX_SHEAR - 1,
        _bending_width(height) / width - 1,
        (weld - width) / (WIDTH.high - WIDTH.low),
        1 - (width / _buckling_width(height)) ** 3,
    )
    return f, g


def _shortest_weld(weld: Floats, height: Floats) -> Floats:
    """By bisection; twice the longest allowed if none holds, which no optimum chooses."""
    low, high = np.full_like(weld, LENGTH.low), np.full_like(weld, 2 * LENGTH.high)
    for _ in range(30):
        middle = (low + high) / 2
        holds = _shear(weld, middle, height) <= MAX_SHEAR
        low, high = np.where(holds, low, middle), np.where(holds, middle, high)
    return high


def _cheapest_weld(height: Floats, width: Floats) -> Floats:
    """By a grid of thicknesses that closes in on each beam's best."""
    best, reach = width, width - WELD.low
    for _ in range(6):
        welds = np.clip(best + np.linspace(-1, 1, 9)[:, None] * reach, WELD.low, width)
        costs = _cost(welds, _shortest_weld(welds, height), height, width)
        best, reach = welds[costs.argmin(axis=0), np.arange(len(width))], reach / 4
    return best


def pareto_set(t: Floats) -> Floats:
    """The best beams grow as high as they may at the least safe width, and only then wider."""
    rising = 8 + t * (HEIGHT.high - 8)
    narrowest = np.maximum(_bending_width(rising), _buckling_width(rising))
    widening = narrowest[-1] * (WIDTH.high / narrowest[-1]) ** t
    knots = np.geomspace(narrowest[-1], WIDTH.high, 200)
    best_welds = _cheapest_weld(np.full_like(knots, HEIGHT.high), knots)
    # On the narrowest beams the weld is as thick as it may be.
    weld = np.r_[narrowest, np.interp(widening, knots, best_welds)]
    height = np.r_[rising, np.full_like(t, HEIGHT.high)]
    return columns(weld, _shortest_weld(weld, height), height, np.r_[narrowest, widening])


def welded_beam() -> Problem:
    return Problem(
        "welded-beam",
        "A welded cantilever: cost against deflection, within stress limits",
        variables=[WELD, LENGTH, HEIGHT, WIDTH],
        objectives=["cost", "deflection"],
        constraints=["shear", "bending", "weld_fit", "buckling"],
        function=_function,
        true_front=partial(_fronts.curve, lambda t: _function(pareto_set(t))[0]),
        cheap=True,
    )
