"""Tuning a PID controller by simulating its answer to a unit step of the set point.

The plant is exp(-s) / ((2s + 1)(0.5s + 1)), in seconds. The controller is sampled; its derivative
acts on the filtered measurement. The actuator saturates, which keeps unstable loops finite.
"""

import math
from collections import deque

import numpy as np

from mohj._arrays import Floats
from mohj._variables import Real
from mohj.problems._building import columns
from mohj.problems._problem import Problem

DEAD_TIME, SLOW_LAG, FAST_LAG = 1.0, 2.0, 0.5
DERIVATIVE_FILTER = 0.1
ACTUATOR_LIMIT = 5.0
PERIOD, DURATION = 0.05, 30.0


def _simulate(x: Floats) -> Floats:
    kp, ki, kd = x.T
    slow, fast, filtered, integral, previous, error_area, peak, travel = np.zeros((8, len(x)))
    in_transit = deque(np.zeros((round(DEAD_TIME / PERIOD), len(x))))
    slow_gain, fast_gain = (-math.expm1(-PERIOD / lag) for lag in (SLOW_LAG, FAST_LAG))
    for _ in range(round(DURATION / PERIOD)):
        # The plant in partial fractions: two lags side by side, each exact for a held input.
        output = (SLOW_LAG * slow - FAST_LAG * fast) / (SLOW_LAG - FAST_LAG)
        error = 1 - output
        slope = (output - filtered) / (DERIVATIVE_FILTER + PERIOD)
        filtered += PERIOD * slope
        wanted = kp * error + ki * integral - kd * slope
        control = np.minimum(np.maximum(wanted, -ACTUATOR_LIMIT), ACTUATOR_LIMIT)
        integral += PERIOD * error * (control == wanted)  # held while saturated, against wind-up

        error_area += PERIOD * np.abs(error)
        peak = np.maximum(peak, -error)
        travel += np.abs(control - previous)
        previous = control

        in_transit.append(control)
        arriving = in_transit.popleft()
        slow += slow_gain * (arriving - slow)
        fast += fast_gain * (arriving - fast)
    return columns(error_area, 100 * peak, travel)


def pid() -> Problem:
    return Problem(
        "pid",
        "PID tuning of a simulated plant with dead time; its true front is not known",
        variables=[Real("kp", 0.05, 5, log=True), Real("ki", 0.01, 2, log=True), Real("kd", 0, 3)],
        objectives=["tracking_error", "overshoot", "control_effort"],
        function=_simulate,
    )
