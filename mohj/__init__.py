"""Multi-objective Hooke–Jeeves optimisation: the trade-off front in few evaluations."""

from mohj._optimizer import Optimizer, minimize
from mohj._results import Batch, Front, Progress, Rejected, StopReason, Trials
from mohj._variables import Categorical, Integer, Objective, Real

__all__ = [
    "Batch",
    "Categorical",
    "Front",
    "Integer",
    "Objective",
    "Optimizer",
    "Progress",
    "Real",
    "Rejected",
    "StopReason",
    "Trials",
    "minimize",
]
