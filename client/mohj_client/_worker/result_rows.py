"""Results given as a row of numbers, with or without a line of names above."""

import re
from collections.abc import Sequence

from mohj_client._files.numbers import parse_number
from mohj_client._files.text import folded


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
    return [cell.strip("\"'") for cell in re.split(r"\s*[,;]\s*|\s+", line.rstrip(",;"))]


def _columns(line: str, names: Sequence[str], count: int) -> list[int] | None:
    """Where each name is, if the line is a header of `count` columns."""
    wanted = [folded(name) for name in names]
    for separator in (r"[,;\t]", r"\s+"):
        cells = [cell.strip(" \"'") for cell in re.split(separator, line.strip("# \t,;"))]
        if len(cells) == count:
            for have, want in ((cells, list(names)), (list(map(folded, cells)), wanted)):
                if set(want) <= set(have) and len(set(want)) == len(want):
                    return [have.index(name) for name in want]
    return None


def last_row(text: str, names: Sequence[str]) -> list[float] | None:
    header, best, count = "", None, 0
    everything: list[float] = []
    for line in text.split("\n"):
        if not line.strip(" \t,;-=|"):
            continue
        cells = _cells(line)
        row = [value for cell in cells if (value := parse_number(cell)) is not None]
        if len(row) < len(cells):
            header, count = line, 0
            continue
        if count != len(row):
            count, columns = len(row), _columns(header, names, len(row))
        if columns:
            best = [row[column] for column in columns]
        elif len(row) == len(names):
            best = row
        if len(everything) <= len(names):
            everything += row
    # Fortran wraps a long row, and some programs print a number to a line.
    return best or (everything if len(everything) == len(names) else None)
