"""What commands show in the terminal. Users' text is never read as markup."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table

from mohj._results import Front, Progress, Trials
from mohj._variables import Categorical, Variable
from mohj_client._cli.options import Selection
from mohj_client._cli.plot import scatter
from mohj_client._files.export import write_trials
from mohj_client._files.outputs import Outputs

if TYPE_CHECKING:
    from mohj_client._blocking import Study
    from mohj_client._problem_plans import RunResult

Facts = list[tuple[str, object]]
_METRIC_NAMES = {
    "gd": "GD (mean distance to the true front)",
    "igd": "IGD",
    "igd_plus": "IGD+",
    "averaged_hausdorff": "averaged Hausdorff",
    "hausdorff": "Hausdorff",
    "spread": "spread",
    "hypervolume": "hypervolume",
    "hypervolume_gap": "hypervolume gap",
}
_MOST_VALUES_SHOWN = 12
_UNWRAPPED = 10_000


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:  # a line in a pipe or a log is whole, so that it can be searched
        console.width = _UNWRAPPED
    return console


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[Progress], None]]:
    """Gives the function that moves the bar, which shows only at a terminal."""
    console = _console(stderr=True)
    if not console.is_terminal:
        yield lambda _: None
        return
    from rich import progress as bars

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TextColumn("{task.fields[note]}"),
        bars.TimeElapsedColumn(),
        bars.TimeRemainingColumn(),
        console=console,
        transient=True,
    ) as bar:
        task = bar.add_task(title, total=None, note="")

        def show(at: Progress) -> None:
            note = f"{at.failed} failed" if at.failed else ""
            bar.update(task, completed=at.evaluated, total=at.budget, note=note)

        yield show


def print_table(header: Sequence[str] | None, rows: Iterable[Sequence[object]]) -> None:
    table = Table(box=None, show_header=header is not None, pad_edge=False)
    for title in header or ("", ""):
        table.add_column(title, overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    console = _console()
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _values(names: Sequence[str], values: Sequence[object]) -> str:
    shown = [
        f"{name} = {value:.6g}" if isinstance(value, float) else f"{name} = {value!r}"
        for name, value in zip(names, values, strict=True)
    ]
    more = len(shown) - _MOST_VALUES_SHOWN
    return ", ".join(shown[:_MOST_VALUES_SHOWN]) + (f" and {more} more" if more > 0 else "")


def _point(label: str, one: Trials) -> Facts:
    outputs = Outputs(one._definition)
    (point,) = one.points
    return [
        (label, _values(outputs.names, outputs.join(one.f, one.g)[0].tolist())),
        ("  at", _values(list(point), list(point.values()))),
    ]


def _summarise(facts: Facts, progress: Progress, front: Front, nearest: Trials | None) -> None:
    """Plot the front, and print the facts of the study under it."""
    if len(front) and len(front.objectives) > 1:
        console, (first, second, *_) = _console(), front.objectives
        knee = front.ids.tolist().index(front.knee().ids.item())
        unicode = console.encoding.startswith("utf")
        print(scatter(front.f, (first.name, second.name), knee, console.width, unicode), end="\n\n")
    budget = f" of {progress.budget:,}" if progress.budget else ""
    others = {"failed": progress.failed, "pending": progress.pending, "imported": progress.imported}
    found: Facts = [("evaluations", f"{progress.evaluated:,}{budget}")]
    found += [(label, f"{count:,}") for label, count in others.items() if count]
    found += [
        ("stopped by", progress.stop_reason or "(still open)"),
        ("front", f"{len(front):,} point(s)"),
    ]
    if len(front):
        found += _point("knee" if len(front.objectives) > 1 else "best", front.knee())
    elif nearest:
        found += _point("none feasible; nearest", nearest)
    print_table(None, facts + found)


def conclude_run(title: str, result: "RunResult", selection: Selection, out: Path | None) -> None:
    metrics = [
        (label, f"{result.metrics[key]:.4g}")
        for key, label in _METRIC_NAMES.items()
        if key in result.metrics
    ]
    facts: Facts = [("run", title), ("seed", result.seed), *metrics]
    _conclude(facts, result.progress, selection.of(result.front), result.least_violating, out)


def conclude_study(study: "Study", selection: Selection, out: Path | None) -> None:
    front = selection.of(study.front())
    nearest = None if len(front) else study.least_violating()
    facts: Facts = [("study", study.name), ("seed", study.seed)]
    _conclude(facts, study.last_progress, front, nearest, out)


def _conclude(
    facts: Facts, progress: Progress, front: Front, nearest: Trials | None, out: Path | None
) -> None:
    if out:
        write_trials(out, front)
    _summarise(facts, progress, front, nearest)
    if out:
        print(f"Wrote {len(front)} point(s) to {out}")


def _domain(variable: Variable) -> str:
    if isinstance(variable, Categorical):
        return f"{variable.name} in {list(variable.choices)}"
    step = f" by {variable.step:g}" if variable.step else ""
    return f"{variable.name} {variable.low:g} to {variable.high:g}{step}{' (log)' * variable.log}"


def show_study(study: "Study", front: Front) -> None:
    """Needs the study's client to be open."""
    goals = [f"{'maximize' if o.maximize else 'minimize'} {o.name}" for o in study.objectives]
    limits, references = study._definition.limits, study._definition.reference_points
    facts: Facts = [
        ("study", study.name),
        ("problem", study.problem),
        ("variables", ", ".join(map(_domain, study.variables))),
        ("objectives", ", ".join(goals)),
        ("constraints", ", ".join(map(str, Outputs(study._definition).bounds))),
        ("search", f"{study.algorithm}, seed {study.seed}"),
        ("focused near", ", ".join(map(str, references))),
        ("time limit", limits.time_limit and f"{limits.time_limit:g} s"),
        ("patience", limits.patience),
    ]
    nearest = None if len(front) else study.least_violating()
    _summarise([fact for fact in facts if fact[1]], study.last_progress, front, nearest)
