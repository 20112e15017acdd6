"""What a simulator measures, and how that maps to the service's objectives and constraints.

The service knows only constraints g <= 0. A bound such as `stress = { max = 250 }` becomes one that
is named by its own formula, "stress - 250 <= 0". So the name is true for every client, a worker
with another bound is refused as having another definition, and tables can show the stress itself.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mohj._arrays import Floats
from mohj._definition import Definition
from mohj_client._files.numbers import format_number

_LIMIT = r"\d+(?:\.\d+)?(?:e[-+]\d+)?"
_UPPER = re.compile(rf"(.+) ([-+]) ({_LIMIT}) <= 0")
_LOWER = re.compile(rf"(-?{_LIMIT}) - (.+) <= 0")


class Bound(NamedTuple):
    quantity: str
    limit: float = 0.0
    upper: bool = True

    @property
    def formula(self) -> str:
        if not self.upper:
            return f"{format_number(self.limit)} - {self.quantity} <= 0"
        sign = "+" if self.limit < 0 else "-"
        return f"{self.quantity} {sign} {format_number(abs(self.limit))} <= 0"

    def __str__(self) -> str:
        return f"{self.quantity} {'<=' if self.upper else '>='} {format_number(self.limit)}"

    def violation(self, values: Floats) -> Floats:
        return values - self.limit if self.upper else self.limit - values

    def measured(self, g: Floats) -> Floats:
        """Undoes `violation`, without the stray last digits that a subtraction leaves."""
        values = self.limit + (g if self.upper else -g)
        if not self.limit:
            return values
        short = np.array([_rounded(v, max(abs(v), abs(self.limit))) for v in values.tolist()])
        return np.where(self.violation(short) == g, short, values)


def _rounded(value: float, scale: float) -> float:
    return round(value, 14 - math.floor(math.log10(scale))) if math.isfinite(value) else value


def read_bound(constraint: str) -> Bound:
    if match := _UPPER.fullmatch(constraint):
        return Bound(match[1], float(match[3]) * (1 if match[2] == "-" else -1))
    if match := _LOWER.fullmatch(constraint):
        return Bound(match[2], float(match[1]), upper=False)
    return Bound(constraint)


class Outputs:
    """The objectives, then each other quantity that has a bound."""

    def __init__(self, definition: Definition) -> None:
        self._objectives = definition.objective_names
        bounds = zip(map(read_bound, definition.constraints), definition.constraints, strict=True)
        variables = set(definition.space.names)
        self.bounds = [Bound(name) if b.quantity in variables else b for b, name in bounds]
        self.names = list(dict.fromkeys([*self._objectives, *(b.quantity for b in self.bounds)]))

    def split(self, rows: Sequence[Sequence[float]]) -> tuple[Floats, Floats]:
        """Rows of measured values as the service's `f` and `g`."""
        values = np.array(rows, dtype=float).reshape(len(rows), len(self.names))
        g = np.empty((len(rows), len(self.bounds)))
        for column, bound in enumerate(self.bounds):
            g[:, column] = bound.violation(values[:, self.names.index(bound.quantity)])
        return values[:, : len(self._objectives)], g

    def join(self, f: Floats, g: Floats) -> Floats:
        """The reverse of `split`."""
        columns = dict(zip(self._objectives, f.T, strict=True))
        # Of two bounds on a quantity, the one nearer to zero has kept more of its digits.
        for bound, column in sorted(zip(self.bounds, g.T, strict=True), key=_size):
            if bound.quantity not in columns:
                columns[bound.quantity] = bound.measured(column)
        return np.column_stack([columns[name] for name in self.names])


def _size(pair: tuple[Bound, Floats]) -> float:
    return abs(pair[0].limit)
