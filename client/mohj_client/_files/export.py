"""Trials and fronts as CSV and JSON."""

import csv
import json
import math
import os
import sys
from pathlib import Path
from typing import Any, TextIO

from mohj._results import Trials

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def check_destination(path: Path | None) -> None:
    """Refuse now what would fail only after the work is done."""
    if path is None:
        return
    if path.suffix.lower() not in (".csv", ".json"):
        raise ValueError(f"--out {path}: the name must end in .csv or .json")
    if path.is_dir() or not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise ValueError(f"--out {path}: it must be a file in a folder that exists and is writable")


def _cell(value: Any) -> Any:
    """A spreadsheet runs text that looks like a formula, unless an apostrophe leads it."""
    if isinstance(value, str):
        return "'" + value if value.lstrip(" ").startswith(_FORMULA_STARTS) else value
    return "" if isinstance(value, float) and math.isnan(value) else value


def _records(trials: Trials, with_status: bool) -> tuple[list[str], list[list[Any]]]:
    header = [item.name for item in (*trials.variables, *trials.objectives)] + [*trials.constraints]
    values = zip(trials.points, trials.f.tolist(), trials.g.tolist(), strict=True)
    rows = [[*point.values(), *f, *g] for point, f, g in values]
    if with_status:
        header = ["id", *header, "status", "error"]
        states = zip(trials.ids.tolist(), trials.failed, trials.feasible, strict=True)
        for row, (trial, failed, feasible) in zip(rows, states, strict=True):
            status = "failed" if failed else "ok" if feasible else "infeasible"
            row[:] = [trial, *row, status, trials.errors.get(trial, "")]
    return header, rows


def write_csv(file: TextIO, trials: Trials, with_status: bool = False) -> None:
    header, rows = _records(trials, with_status)
    csv.writer(file, lineterminator="\n").writerows(map(_cell, row) for row in (header, *rows))


def _write_json(file: TextIO, trials: Trials, with_status: bool) -> None:
    header, rows = _records(trials, with_status)
    finite = (
        [None if isinstance(v, float) and not math.isfinite(v) else v for v in r] for r in rows
    )
    json.dump([dict(zip(header, row, strict=True)) for row in finite], file, indent=1)
    file.write("\n")


def write_trials(path: Path, trials: Trials, with_status: bool = False) -> None:
    write = _write_json if path.suffix.lower() == ".json" else write_csv
    with path.open("w", encoding="utf-8", newline="") as file:
        write(file, trials, with_status)


def export(path: Path | None, trials: Trials, with_status: bool = False) -> None:
    """To a file, or as CSV to standard output."""
    if path is None:
        write_csv(sys.stdout, trials, with_status)
    else:
        write_trials(path, trials, with_status)
        print(f"Wrote {len(trials)} row(s) to {path}")
