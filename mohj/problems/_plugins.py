"""Problems that other distributions offer through an entry point."""

import functools
import logging
from dataclasses import replace
from importlib.metadata import EntryPoint, distributions

from mohj.problems._building import Factory
from mohj.problems._problem import Problem

GROUP = "mohj.problems"
_log = logging.getLogger(GROUP)


def entry_points() -> list[EntryPoint]:
    found: list[EntryPoint] = []
    # One distribution at a time, so that malformed metadata hides only its own problems.
    for distribution in distributions():
        try:
            found += distribution.entry_points.select(group=GROUP)
        except (OSError, TypeError, ValueError) as error:
            _log.warning("cannot read the entry points of %s: %s", distribution.name, error)
    return found


def _broken(entry: EntryPoint, error: BaseException) -> LookupError:
    return LookupError(
        f"the plug-in for problem {entry.name!r} is broken: {type(error).__name__}: {error}"
    )


def load(entry: EntryPoint) -> Factory:
    """The plug-in's factory. Any fault of its own comes out as a LookupError that names it."""
    try:
        factory = entry.load()
        if not callable(factory):
            raise TypeError(f"{entry.value} must be a function that returns a Problem")
    except (Exception, SystemExit) as error:
        raise _broken(entry, error) from error

    @functools.wraps(factory)
    def build(**sizes: int) -> Problem:
        try:
            problem = factory(**sizes)
            if not isinstance(problem, Problem):
                raise TypeError(f"{entry.value} returned {type(problem).__name__}, not a Problem")
            # Workers find the problem again by its name, so the entry point's is the one.
            return replace(problem, name=entry.name)
        except (Exception, SystemExit) as error:
            if sizes and isinstance(error, ValueError):
                asked = ", ".join(f"{field} = {n}" for field, n in sizes.items())
                raise ValueError(f"{entry.name} cannot take {asked}: {error}") from error
            raise _broken(entry, error) from error

    return build


def working() -> list[Problem]:
    """Each plug-in's problem at its default size."""
    problems = []
    for entry in entry_points():
        try:
            problems.append(load(entry)())
        except LookupError as error:
            _log.warning("%s", error)
    return problems
