"""Finds named columns in a CSV as people save it, or in a JSON list of objects."""

import csv
import io
import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from mohj_client._files.cells import guarded
from mohj_client._files.numbers import parse_number
from mohj_client._files.text import STANDARD_INPUT, closest, folded, read_text

_DELIMITERS = ",;\t| "
_MOST_LINES_ABOVE_HEADER = 100
_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^][]*\])\s*$")


class Row(NamedTuple):
    place: str  # "line 7"
    cells: dict[str, str]  # for each column that was asked for and found
    fault: str = ""


class Table(NamedTuple):
    source: str
    rows: list[Row]
    delimiter: str


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record that is not empty, with the line on which it starts."""
    lines: Iterable[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (line.strip().removeprefix("# ") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"line {line}: a cell is too long; is a quote left open?") from None


def _columns(header: Sequence[str], names: Sequence[str]) -> dict[str, list[int]]:
    """The columns that each name could mean. A closer match rules out looser ones."""
    found: dict[str, list[int]] = {}
    left = dict(enumerate(header))
    for written, typed in (
        (guarded, str),
        (str.strip, str.strip),
        (folded, lambda cell: folded(cell.strip().lstrip("#'"))),
        (folded, lambda cell: folded(_UNIT.sub("", cell))),
    ):
        by_form: dict[str, list[int]] = {}
        for column, cell in left.items():
            by_form.setdefault(typed(cell), []).append(column)
        for name in names:
            if name not in found and (columns := by_form.pop(written(name), None)):
                found[name] = columns
                for column in columns:
                    del left[column]
    return found


def _header(text: str, names: Sequence[str]) -> tuple[str, int, list[str]]:
    """The delimiter, line and cells of the first record that has the most of the names."""
    best, most = (",", 0, [""]), -1
    for delimiter in _DELIMITERS:
        try:
            for line, cells in itertools.islice(
                _records(text, delimiter), _MOST_LINES_ABOVE_HEADER
            ):
                if (count := len(_columns(cells, names))) > most:
                    best, most = (delimiter, line, cells), count
        except ValueError:
            continue
    return best


def _locate(header: Sequence[str], required: Sequence[str], names: Sequence[str]) -> dict[str, int]:
    found = _columns(header, names)
    for name, columns in found.items():
        if len(columns) > 1:
            raise ValueError(f"columns {columns[0] + 1} and {columns[1] + 1} are both {name!r}")
    if missing := [name for name in required if name not in found]:
        used = {columns[0] for columns in found.values()}
        near = closest(missing[0], (cell for at, cell in enumerate(header) if at not in used))
        hint = f"is {near!r} meant to be {missing[0]!r}?" if near else f"it has {header!r:.200}"
        raise ValueError(f"the header has no column {', '.join(map(repr, missing[:10]))}; {hint}")
    return {name: columns[0] for name, columns in found.items()}


def _csv_rows(text: str, required: Sequence[str], names: Sequence[str]) -> tuple[list[Row], str]:
    delimiter, start, header = _header(text, names)
    try:
        columns = _locate(header, required, names)
    except ValueError as error:
        raise ValueError(f"line {start}: {error}") from None
    rows, width = [], len(header)
    for line, cells in _records(text, delimiter):
        is_comment = cells[0].startswith("#") and not any(cells[1:]) and width > 1
        if line <= start or cells == header or is_comment:
            continue
        if any(cell.count(delimiter) >= width - 1 and cell.endswith("\n") for cell in cells[-1:]):
            raise ValueError(f"line {line}: a quote is left open")
        fault = ""
        if any(cell.strip() for cell in cells[width:]):
            fault = f"it has {len(cells)} cells, but the header has {width}"
            fault += "; are there decimal commas without quotes?" * (delimiter == ",")
        cells += [""] * (width - len(cells))
        rows.append(Row(f"line {line}", {name: cells[at] for name, at in columns.items()}, fault))
    return rows, delimiter


def _json_cell(value: object) -> str:
    """As a CSV would have it, where an apostrophe tells the text "2" from the number."""
    if not isinstance(value, str):
        return "nan" if value is None else str(value)
    return "'" * (parse_number(value) is not None or value in ("True", "False")) + guarded(value)


def _json_rows(text: str, required: Sequence[str], names: Sequence[str]) -> list[Row]:
    try:
        items = json.loads(text)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: this is not JSON: {error.msg}") from None
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise ValueError("at the top: expected a list of objects")
    keys = list(dict.fromkeys(key for item in items for key in item))
    columns = _locate(keys, required, names) if items else {}
    return [
        Row(f"item {n}", {name: _json_cell(item.get(keys[at], "")) for name, at in columns.items()})
        for n, item in enumerate(items, 1)
    ]


def read_table(
    path: Path, required: Sequence[str], optional: Sequence[str] = (), words: Iterable[str] = ()
) -> Table:
    """`words` are texts that cells may hold, which help to tell the file's code page."""
    names = [*required, *optional]
    source = "standard input" if path == STANDARD_INPUT else str(path)
    text = read_text(path, [*names, *words]).text
    if not text.strip():
        raise ValueError(f"{source} is empty")
    try:
        if path.suffix.lower() == ".json" or re.match(r"\s*\[\s*\{", text):
            return Table(source, _json_rows(text, required, names), "")
        return Table(source, *_csv_rows(text, required, names))
    except ValueError as error:
        raise ValueError(f"{source}, {error}") from None
