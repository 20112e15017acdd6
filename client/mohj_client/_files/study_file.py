"""Reads a study file."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from pydantic import ValidationError

from mohj._definition import Definition, Options, define
from mohj._variables import Categorical, Integer, Real, Variable
from mohj_client._files import study_schema as schema
from mohj_client._files.outputs import Bound, read_bound
from mohj_client._files.study_errors import Mistake, first_mistake, line_of, syntax_mistake
from mohj_client._files.text import read_text, suggestion
from mohj_client._remarks import note

# Web pages and word processors put these where a space was typed.
_ODD_SPACES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u3000": " ", "\u200b": None})
_COMMENT = re.compile(r"""("[^"]*"|'[^']*')|#.*""")
# What other code pages look like when they are read as a Western one.
_GARBLED = re.compile(r"\ufffd|[^\x00-\x7f]{3}")


@dataclass(frozen=True)
class StudyFile:
    path: Path
    name: str
    definition: Definition
    options: Options  # what `create_study` takes besides the variables
    simulator: schema.SimulatorSection


def _variable(name: str, given: schema.VariableSection) -> Variable:
    if given.choices is not None or given.type == "categorical":
        if given.model_fields_set - {"choices", "type"} or given.type in ("real", "integer"):
            raise ValueError(f"variable {name!r}: give either choices, or low and high")
        return Categorical(name, given.choices or [])
    low, high, step = cast(Any, (given.low, given.high, given.step))  # the classes check them
    if given.type == "integer":
        return Integer(name, low, high, log=given.log, step=1 if step is None else step)
    return Real(name, low, high, log=given.log, step=step)


def _variables(study: schema.StudySection) -> list[Variable]:
    variables = []
    for name, given in study.variables.items():
        try:
            variables.append(_variable(name, given))
        except ValueError as error:
            raise Mistake(("variables", name), str(error)) from None
    return variables


def _constraints(study: schema.StudySection) -> list[str]:
    names = []
    for name, given in study.constraints.items():
        place = ("constraints", name)
        if name in study.variables:
            raise Mistake(place, f"{name!r} is a variable; bound it with low and high")
        if given.min is None and given.max is None:
            raise Mistake(place, f"constraint {name!r} needs a min or a max")
        if given.min is not None and given.max is not None and given.min >= given.max:
            raise Mistake(place, f"constraint {name!r}: min must be below max")
        for limit, upper in ((given.min, False), (given.max, True)):
            if limit is not None:
                bound = Bound(name, limit, upper)
                is_plain = bound == read_bound(name) and name not in study.objectives
                names.append(name if is_plain else bound.formula)
    return names


def _check_names(section: str, points: list[Any] | None, known: list[str]) -> None:
    for point in points or ():
        for name in point if isinstance(point, dict) else ():
            if name not in known:
                cause = f"{section}: unknown name {name!r}; {suggestion(name, known)}"
                raise Mistake((section, name), cause)


def _study(path: Path, table: dict[str, Any]) -> StudyFile:
    try:
        study = schema.StudySection.model_validate(table)
    except ValidationError as error:
        raise first_mistake(error) from None
    _check_names("starting_points", study.starting_points, list(study.variables))
    _check_names("reference_points", study.reference_points, list(study.objectives))
    variables = _variables(study)
    plain = study.model_dump(exclude={"name", "variables", "simulator"})
    options = cast(Options, plain | {"constraints": _constraints(study)})
    try:
        definition = define(variables, None, options)
    except ValueError as error:  # most of these begin with the key at fault
        raise Mistake(re.findall(r"^\w+", str(error)), str(error)) from None
    return StudyFile(path, study.name, definition, options, study.simulator)


def _check_guess(path: Path, text: str) -> None:
    """The text was not UTF-8. That matters only outside comments, where names are kept for good."""
    for number, line in enumerate(text.split("\n"), 1):
        code = _COMMENT.sub(lambda match: match[1] or "", line).strip()
        if _GARBLED.search(code):
            raise ValueError(f"{path}, line {number}: its encoding is unknown; save it as UTF-8")
        if not code.isascii():
            guess = f"not UTF-8, so read as Windows-1252: {code[:80]}"
            note(f"{path}, line {number}: {guess}")


def read_study_file(path: Path) -> StudyFile:
    text, code_page = read_text(path)
    text = unicodedata.normalize("NFC", text).translate(_ODD_SPACES)
    if code_page:
        _check_guess(path, text)
    try:
        return _study(path, tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        line: int | None
        line, cause = syntax_mistake(error, text)
    except Mistake as mistake:
        line, cause = line_of(text, mistake.place), str(mistake)
    raise ValueError(f"{path}, line {line}: {cause}" if line else f"{path}: {cause}")
