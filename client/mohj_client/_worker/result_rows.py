"""Results given as a row of numbers, with or without a line of names above."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from mohj_client._files.numbers import parse_number
from mohj_client._files.text import folded

# What Fortran prints for a number that does not fit its field.
_OVERFLOW = re.compile(r"\*+")
_LONGEST = 100_000  # within the csv module's limit on a cell


def _cells(line: str) -> list[str]:
    line = line.strip()
    if line[:1] + line[-1:] in ("[]", "()"):
        line = line[1:-1].strip()
    # Where something else parts the cells, a comma between digits is a decimal comma.
    if (
        "." not in line
        and re.search(r"\d,\d", line)
        and re.search(r"\d\"?(;|\s)\s*\"?[-+\d]", line)
    ):
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
    line = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", line)
    # A text with spaces is one cell of a CSV, but "1.5 2.5, 3.5" is three numbers.
    cells = re.split(r"\s*[,;]\s*|\s+", line.rstrip(",;"))
    if re.search("[,;]", line) and any(parse_number(cell) is None for cell in cells):
        cells = next(
            csv.reader([line.rstrip(",;")[:_LONGEST]], delimiter=";" if ";" in line else ",")
        )
    return [cell.strip(" \"'") for cell in cells]


class _Header(NamedTuple):
    width: int
    columns: list[int]  # where each name is


def _header(line: str, names: Sequence[str]) -> _Header | None:
    for separator in (r"[,;\t]", r"\s+"):
        cells = [cell.strip(" \"'") for cell in re.split(separator, line.strip("# \t,;"))]
        for form in (str, folded) if len(cells) >= len(names) else ():
            have, want = list(map(form, cells)), list(map(form, names))
            if set(want) <= set(have) and len(set(want)) == len(want):
                return _Header(len(cells), [have.index(name) for name in want])
    return None


def last_row(text: str, names: Sequence[str]) -> list[str] | None:
    """The cell for each name. A spoilt last row counts, lest an earlier one pass for it."""
    header, best, first_name = None, None, folded(names[0])
    everything: list[str] = []
    for line in text.split("\n"):
        cells = _cells(line)
        words = [cell for cell in cells if parse_number(cell) is None]
        if words and first_name in folded(line) and (found := _header(line, names)):
            header = found
        elif len(words) == len(cells):
            continue
        elif header and len(cells) == header.width:
            row = [cells[column] for column in header.columns]
            is_prose = not re.search("[,;]", line) and any(cell[:1].isalpha() for cell in words)
            best = best if is_prose and set(row) & set(words) else row
        elif len(cells) == len(names) and all(map(_OVERFLOW.fullmatch, words)):
            best = cells
        elif not words and len(everything) <= len(names):
            everything += cells
    # Fortran wraps a long row, and some programs print a number to a line.
    return best or (everything if len(everything) == len(names) else None)
