"""The kinds of variable and objective that a study is made of."""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

Choice = str | int | float | bool

MAX_NAME_LENGTH = 200
# Points travel as doubles, which hold whole numbers and their half-way marks exactly up to here.
MAX_INTEGER = 2**51


def check_name(name: object, kind: str) -> None:
    if not isinstance(name, str) or not name.strip():
        raise ValueError(f"{kind} needs a name, got {name!r}")
    if len(name) > MAX_NAME_LENGTH or not name.isprintable():
        raise ValueError(
            f"{kind} name {name[:40]!r} must be at most {MAX_NAME_LENGTH} printable characters"
        )


def _finite(name: str, field: str, value: Any) -> float:
    if value is None:
        raise ValueError(f"variable {name!r}: {field} is missing")
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"variable {name!r}: {field} must be a number, got {value!r}")
    if (isinstance(value, int) and value.bit_length() > 1023) or not math.isfinite(value):
        raise ValueError(f"variable {name!r}: {field} must be finite, got {value!r}")
    return float(value)


def _whole(name: str, field: str, value: object) -> int:
    number = _finite(name, field, value)
    if not number.is_integer() or abs(number) > MAX_INTEGER:
        raise ValueError(
            f"variable {name!r}: {field} must be a whole number within ±2^51, got {value!r}"
        )
    return int(number)


def _check_range(name: str, low: float, high: float, log: bool, step: float | None) -> None:
    if low > high:
        raise ValueError(f"variable {name!r}: low ({low}) is above high ({high})")
    if math.isinf(high - low):
        raise ValueError(f"variable {name!r}: the range from low to high overflows")
    if log and low <= 0:
        raise ValueError(f"variable {name!r}: a log scale needs low above 0, got {low}")
    if step is None:
        return
    if step <= 0:
        raise ValueError(f"variable {name!r}: step must be above 0, got {step}")
    if log:
        raise ValueError(f"variable {name!r}: give a step or a log scale, not both")
    if max(abs(low), abs(high)) / step > MAX_INTEGER:
        raise ValueError(f"variable {name!r}: step {step} is too fine for its bounds")


@dataclass(frozen=True)
class Real:
    """A number from `low` to `high`: continuous, on a log scale, or `low` plus whole steps."""

    name: str
    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    step: float | None = None

    def __post_init__(self) -> None:
        check_name(self.name, "a variable")
        for field in ("low", "high") if self.step is None else ("low", "high", "step"):
            object.__setattr__(self, field, _finite(self.name, field, getattr(self, field)))
        _check_range(self.name, self.low, self.high, self.log, self.step)


@dataclass(frozen=True)
class Integer:
    """A whole number from `low` to `high`, both included."""

    name: str
    low: int
    high: int
    _: KW_ONLY
    log: bool = False
    step: int = 1

    def __post_init__(self) -> None:
        check_name(self.name, "a variable")
        for field in ("low", "high", "step"):
            object.__setattr__(self, field, _whole(self.name, field, getattr(self, field)))
        _check_range(
            self.name, self.low, self.high, self.log, None if self.step == 1 else self.step
        )


@dataclass(frozen=True)
class Categorical:
    """One of several unordered choices: texts, numbers or booleans."""

    name: str
    choices: Sequence[Choice]

    def __post_init__(self) -> None:
        check_name(self.name, "a variable")
        if isinstance(self.choices, str | bytes | set | frozenset) or not isinstance(
            self.choices, Iterable
        ):
            raise ValueError(f"variable {self.name!r}: choices must be a list")
        choices = tuple(c.item() if isinstance(c, np.generic) else c for c in self.choices)
        if not choices:
            raise ValueError(f"variable {self.name!r}: choices is empty")
        seen: set[Choice] = set()
        for choice in choices:
            if isinstance(choice, int) and not isinstance(choice, bool):
                _whole(self.name, "each choice", choice)
            elif not isinstance(choice, str | bool):
                _finite(self.name, "each choice that is not text", choice)
            if choice in seen:
                raise ValueError(f"variable {self.name!r}: choice {choice!r} appears twice")
            seen.add(choice)
        object.__setattr__(self, "choices", choices)


Variable = Real | Integer | Categorical
VariableLike = Variable | Sequence[float]


@dataclass(frozen=True)
class Objective:
    """A named result, minimised unless `maximize` is set."""

    name: str
    _: KW_ONLY
    maximize: bool = False

    def __post_init__(self) -> None:
        check_name(self.name, "an objective")


def as_variable(item: Any, index: int) -> Variable:
    """A variable as given, or the real variable `x<index + 1>` for a (low, high) pair."""
    if isinstance(item, Variable):
        return item
    name = f"x{index + 1}"
    try:
        low, high = item
    except (TypeError, ValueError):
        raise ValueError(
            f"variable {name!r}: expected (low, high), Real, Integer or Categorical, got {item!r}"
        ) from None
    return Real(name, low, high)
