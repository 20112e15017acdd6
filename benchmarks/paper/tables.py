"""Turns results into the Markdown tables between the markers of docs/paper.md."""

import re
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, median, stdev

import numpy as np

from benchmarks.paper import plan, published
from benchmarks.paper.plan import Case, Series
from benchmarks.paper.results import Results
from mohj import problems

PAGE = Path(__file__).parents[2] / "docs" / "paper.md"
_MARKED = re.compile(r"(<!-- table: (\S+) (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
_SETTINGS = {
    "two-long": plan.TWO_LONG,
    "two-short": plan.TWO_SHORT,
    "many-long": plan.MANY_LONG,
    "many-short": plan.MANY_SHORT,
}
NOT_RUN = "not run"

Row = list[str]


def _number(value: float, digits: int = 2) -> str:
    if 0 < abs(value) < 1e-5:
        return f"{value:.0e}"
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def _scores(results: Results, series: Series, case: Case) -> list[dict[str, float]]:
    return [results[run.key] for run in plan.runs_of(series, case) if run.key in results]


def _measured(results: Results, series: Series, metric: str) -> Row:
    cells, seeds = [], set()
    for case in plan.SUITES[series.suite]:
        runs = _scores(results, series, case)
        values = [scores[metric] for scores in runs if metric in scores]
        cells.append(_number(fmean(values)) if values else "crashed" if runs else NOT_RUN)
        if metric == "gd" and len(values) > 1:
            cells[-1] += f" ({_number(stdev(values), 1)})"
        seeds.add(len(values))
    counts = " or ".join(map(str, sorted(seeds - {0}))) or "0"
    budget = f"{series.budget:,}" if series.budget else "paper's"
    return [plan.ALGORITHMS[series.algorithm], budget, counts, *cells]


def _published(setting: str, metric: str) -> list[Row]:
    rows: dict[str, Sequence[float]] = {}
    if setting == "many-long" and metric == "gd":
        rows |= published.MANY_OBJECTIVES
    if setting == "two-long":
        aliases = (problems.get(case.problem).aliases[0] for case in plan.SUITES["two"])
        by_table_2 = [int(alias.removeprefix("F")) - 1 for alias in aliases]
        for name, means in published.TWO_OBJECTIVES.get(metric, {}).items():
            rows[f"{name}, in order"] = means
            rows[f"{name}, by Table 2"] = [means[column] for column in by_table_2]
    return [
        [f"*published {name}*", "paper's", "30", *map(_number, means)]
        for name, means in rows.items()
    ]


def _quality(results: Results, setting: str, metric: str) -> list[Row]:
    series = _SETTINGS[setting]
    cases = [
        case.problem.upper() if case.m == 2 else f"MaOP{case.problem[-1]}, {case.m}"
        for case in plan.SUITES[series[0].suite]
    ]
    return [
        ["Algorithm", "Evaluations", "Seeds", *cases],
        *_published(setting, metric),
        *(_measured(results, each, metric) for each in series),
    ]


def _cost(results: Results) -> list[Row]:
    cases = plan.SUITES["cost"]
    rows = [["Objectives", *(str(case.m) for case in cases)]]
    for series in plan.COST:
        cells = [NOT_RUN] * len(cases)
        runs = [_scores(results, series, case) for case in cases]
        if all(runs):
            costs = [median(1e6 * s["own_seconds"] / s["evaluations"] for s in r) for r in runs]
            cells = [f"{_number(cost)} µs ({cost / costs[0]:.1f}×)" for cost in costs]
        rows.append([plan.ALGORITHMS[series.algorithm], *cells])
    return rows


def write(results: Results) -> None:
    def fill(marker: re.Match[str]) -> str:
        opening, setting, metric, closing = marker.groups()
        header, *rows = _cost(results) if setting == "cost" else _quality(results, setting, metric)
        lines = (f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))
        return f"{opening}\n{''.join(lines)}\n{closing}"

    PAGE.write_text(_MARKED.sub(fill, PAGE.read_text(encoding="utf-8")), encoding="utf-8")
