"""A real plug-in for tests and benchmarks: put this folder on `sys.path` or PYTHONPATH.

Its problems are named `test-…`. All but `test-mixed` have the values of ZDT1, by default in 5
variables. Those that misbehave do so where x1 > 0.9. If MOHJ_TEST_DIR names a folder, each call
first adds a line to the file `calls` there; `calls()` reads it.
"""

import ctypes
import hashlib
import os
import signal
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import mohj
from mohj import problems

BURN_SECONDS = 0.005
BAD_ABOVE = 0.9


def calls(folder):
    """The process id and number of points of every call begun so far."""
    log = Path(folder, "calls")
    lines = log.read_text().splitlines() if log.exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def _note(pid, points):
    if folder := os.environ.get("MOHJ_TEST_DIR"):
        with open(Path(folder, "calls"), "a") as log:
            log.write(f"{pid} {points}\n")


def _zdt1_after(action):
    def factory(n_variables=5):
        zdt1 = problems.get("zdt1", n_variables=n_variables)

        def function(x):
            _note(os.getpid(), len(x))
            for point in x:
                action(point)
            return zdt1.function(x)

        return replace(zdt1, description=action.__doc__, function=function, cheap=False, aliases=())

    return factory


@_zdt1_after
def record(point):
    """Only records its calls"""


@_zdt1_after
def burn(point):
    """Burns 5 ms of CPU a point"""
    until = time.thread_time() + BURN_SECONDS
    while time.thread_time() < until:
        sum(range(1000))


@_zdt1_after
def sleep(point):
    """Sleeps for MOHJ_TEST_SLEEP seconds a point, by default 0.05"""
    time.sleep(float(os.environ.get("MOHJ_TEST_SLEEP", 0.05)))


@_zdt1_after
def hang(point):
    """Holds the GIL for ten minutes on bad points"""
    if point[0] > BAD_ABOVE:
        ctypes.PyDLL(None).sleep(600)


@_zdt1_after
def spawn(point):
    """Waits ten minutes for a program on bad points, and records it as a call of 0 points"""
    if point[0] > BAD_ABOVE:
        with subprocess.Popen(["sleep", "600"]) as program:
            _note(program.pid, 0)


@_zdt1_after
def crash(point):
    """Kills its process on bad points"""
    if point[0] > BAD_ABOVE:
        os.kill(os.getpid(), signal.SIGKILL)


@_zdt1_after
def crash_once(point):
    """Ends its process the first time that it meets each bad point; needs MOHJ_TEST_DIR"""
    marker = Path(os.environ["MOHJ_TEST_DIR"], hashlib.sha256(point.tobytes()).hexdigest())
    if point[0] > BAD_ABOVE and not marker.exists():
        marker.touch()
        os._exit(1)


@_zdt1_after
def raising(point):
    """Raises on bad points"""
    if point[0] > BAD_ABOVE:
        raise ArithmeticError("the mesh is inverted")


def mixed():
    density = {"steel": 7.8, "oak": 0.7}

    def function(x):
        mass = np.array([density[material] * plies * width for material, plies, width in x])
        stiffness = (x[:, 1] ** 2 * x[:, 2]).astype(float)
        return np.column_stack([mass, stiffness]), mass - 20

    return problems.Problem(
        "test-mixed",
        "Every kind of variable, a maximised objective and a constraint",
        variables=[
            mohj.Categorical("material", list(density)),
            mohj.Integer("plies", 1, 5),
            mohj.Real("width", 0.1, 2),
        ],
        objectives=["mass", mohj.Objective("stiffness", maximize=True)],
        constraints=["too_heavy"],
        function=function,
    )


def broken():
    raise RuntimeError("this plug-in is broken on purpose")
