"""Finds a run's results among whatever else the simulator printed."""

import json
import re
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from mohj_client._files.numbers import NUMBER, parse_number
from mohj_client._files.text import decode, folded
from mohj_client._worker.result_rows import last_row

_BLOCK = 1 << 20
_MOST_LINES, _LONGEST_LINE = 1000, 2000
_MOST_JSON_TRIES = 200
_COLOURS = re.compile(r"\x1b\[[0-9;?]*[a-zA-Z]")
_VALUE = re.compile(rf"(?:np\.\w+\(|[\"'\[])?({NUMBER})")
_DECIMAL_COMMA = re.compile(r"[-+−]?\d+,\d+(?:[eE][-+]?\d+)?(?![\d.]|,\d)")
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")
# Reading the digits before any of these would give a wrong value: 4.7k, 1/3, 1.2.3, 1,234.5, 0x1F.
_UNFINISHED = re.compile(r"(?:[fpnuµmkKMGT]|(?i:meg))\b|[a-zA-Z.,:/_'’+-]\d|\.?#| \d{3}\b")
# A name that opens its line or follows another pair, unlike the one in "initial mass = 3".
_OPENS = re.compile(r"(?:^|[,;{(|\t]|[=:]\s*\S+\s)\s*$")


def read_output(path: Path, names: Sequence[str]) -> str:
    """A file's text. Of a long one: its start, its end, and the lines between that have a name."""
    with path.open("rb") as file:
        data = file.read(2 * _BLOCK)
        if (size := path.stat().st_size) > len(data):
            words = {name.encode().lower() for name in names}
            kept: deque[bytes] = deque(maxlen=_MOST_LINES)
            data += file.readline(_BLOCK)
            while (left := size - _BLOCK - file.tell()) > 0:
                block = file.read(min(left, _BLOCK)) + file.readline(_BLOCK)
                if not block:
                    break
                if any(word in block.lower() for word in words):
                    lines = (line for line in block.splitlines(True) if len(line) < _LONGEST_LINE)
                    kept.extend(line for line in lines if any(w in line.lower() for w in words))
            data += b"".join(kept) + file.read(_BLOCK)
    return _COLOURS.sub("", decode(data, names).text)


def _json_objects(text: str) -> Iterator[dict[str, Any]]:
    """Those that are the first on their line and not indented inside another, last first."""
    starts = deque(re.finditer(r'(?m)^(?!\s\s)[^{\n]*(\{)\s*"', text), _MOST_JSON_TRIES)
    for start in reversed(starts):
        try:
            yield json.JSONDecoder(parse_int=float).raw_decode(text, start.start(1))[0]
        except (ValueError, RecursionError):
            continue


def _from_json(text: str, names: Sequence[str]) -> list[float] | None:
    for found in _json_objects(text):
        if all(name in found for name in names):
            return [_number(name, json.dumps(found[name])) for name in names]
    return None


def _number(name: str, text: str) -> float:
    """The number with which `text` begins."""
    if (comma := _DECIMAL_COMMA.match(text)) and not _THOUSANDS.fullmatch(comma[0]):
        text = text.replace(",", ".", 1)
    match = _VALUE.match(text)
    is_list = match and text.startswith("[") and not text[match.end() :].lstrip().startswith("]")
    value = parse_number(match[1]) if match else None
    if not match or value is None or is_list or _UNFINISHED.match(text, match.end()):
        raise ValueError(f"{name} is {text.strip()[:40]!r}, which is not a plain number")
    return value


def _named(text: str, name: str, any_case: bool) -> tuple[bool, str] | None:
    """Whether the best mention of a name stands by itself, and the text after its = or colon."""
    spellings = {re.escape(form) for form in (name, json.dumps(name)[1:-1])}
    spelt = "|".join(re.sub(r"_|\\ ", "[_ ]", s) if any_case else s for s in spellings)
    unit = r"(?: ?\([^()\n]{1,20}\)| ?\[[^][\n]{1,20}\])?"
    pattern = rf"(?<![\w.-])([\"']?)(?:{spelt})\1{unit}[^\S\n]*([=:])[^\S\n]*(?=(.{{0,80}}))"
    best = None
    for match in re.finditer(pattern, text, re.IGNORECASE if any_case else 0):
        before = text[max(0, match.start() - 80) : match.start()].rpartition("\n")[2]
        alone = bool(_OPENS.search(before))
        # "mass = ****" is a result that went wrong, but "mass: computing" is chatter.
        is_result = _VALUE.match(match[3]) or (alone and (match[2] == "=" or match[1]))
        if is_result and (alone or not best or not best[0]):
            best = alone, match[3]
    return best


def parse_results(text: str, names: Sequence[str]) -> list[float]:
    """A value for each name. Raises ValueError if the text does not have them all."""
    if (values := _from_json(text, names)) is not None:
        return values
    any_case = len({folded(name) for name in names}) == len(names)
    found = {name: mention for name in names if (mention := _named(text, name, any_case))}
    if len(found) == len(names):
        return [_number(name, found[name][1]) for name in names]
    if not any(alone for alone, _ in found.values()) and (row := last_row(text, names)):
        return [_number(name, cell) for name, cell in zip(names, row, strict=True)]
    missing = [name for name in names if name not in found]
    forms = f"a line `{missing[0]} = NUMBER`, a JSON object, or a row of {len(names)} number(s)"
    raise ValueError(f"no value for {', '.join(missing[:10])}: expected {forms}")
