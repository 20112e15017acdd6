"""What makes two requests name the same study."""

from dataclasses import fields

from mohj._definition import Definition
from mohj.v1._studies import STUDY_PREFIX, StudyRecord
from mohj_server._errors import AlreadyExists, Invalid

MAX_ID_LENGTH = 128
# These can change during a study, so a worker's copy of them may fairly be out of date.
_CHANGEABLE = ("limits", "reference_points")
_LISTS = ("variables", "objectives", "constraints", "starting_points")


def check_study_id(study_id: str, field: str) -> str:
    well_formed = study_id.isprintable() and study_id == study_id.strip() and "/" not in study_id
    if not (well_formed and 0 < len(study_id) <= MAX_ID_LENGTH):
        raise Invalid(
            f"{field}: a study's name must be 1 to {MAX_ID_LENGTH} printable characters, with no "
            f"'/' and no space at either end, got {study_id[:MAX_ID_LENGTH]!r}"
        )
    return study_id


def study_id_of(name: str) -> str:
    if not name.startswith(STUDY_PREFIX):
        raise Invalid(f"name must be 'studies/{{study_id}}', got {name[:MAX_ID_LENGTH]!r}")
    return check_study_id(name.removeprefix(STUDY_PREFIX), "name")


def _difference(stored: Definition, asked: Definition) -> str | None:
    for name in (field.name for field in fields(Definition) if field.name not in _CHANGEABLE):
        has, wants = getattr(stored, name), getattr(asked, name)
        if has == wants or (name == "seed" and wants is None):
            continue
        if name not in _LISTS:
            return f"its {name} is {has!r}, not {wants!r}"
        for index, (old, new) in enumerate(zip(has, wants, strict=False)):
            if old != new:
                return f"its {name}[{index}] is {old!r:.300}, not {new!r:.300}"
        odd = max(has, wants, key=len)[min(len(has), len(wants))]
        return f"it has {len(has)} {name}, not {len(wants)}; they part at {odd!r:.300}"
    return None


def check_same(stored: StudyRecord, asked: Definition, problem: str) -> None:
    if problem and problem != stored.problem:
        difference: str | None = f"its problem is {stored.problem or None!r}, not {problem!r}"
    else:
        difference = _difference(stored.definition, asked)
    if difference:
        raise AlreadyExists(f"study {stored.name!r} exists with another definition: {difference}")
