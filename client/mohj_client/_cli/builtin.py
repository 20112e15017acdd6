"""The commands on built-in problems: `run`, `problems` and `evaluate`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from mohj_client._cli.options import (
    BatchSize,
    DecimalMark,
    LimitFlags,
    Out,
    References,
    Selection,
    number_rows,
)
from mohj_client._cli.target import Target, flag
from mohj_client._remarks import note

Benchmark = Annotated[str, typer.Argument(metavar="BENCHMARK", help="A name from `mohj problems`.")]


@dataclass(frozen=True)
class Size:
    n_variables: Annotated[
        int | None, typer.Option("--variables", metavar="N", help="The number of variables.")
    ] = None
    n_objectives: Annotated[
        int | None, typer.Option("--objectives", metavar="M", help="The number of objectives.")
    ] = None


@dataclass(frozen=True)
class SearchFlags:
    algorithm: Annotated[str, typer.Option(metavar="guided|paper", help="The search.")] = "guided"
    seed: Annotated[int | None, typer.Option(metavar="S", help="Fixes the result.")] = None
    models: Annotated[bool, typer.Option(help="Guided: fit local models.")] = True
    population: Annotated[
        int | None, typer.Option(metavar="N", help="Paper: members. [default: 20]")
    ] = None
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Paper: iterations. [default: 100]")
    ] = None
    capped_step: Annotated[bool, typer.Option(help="Paper: cap the step's decrease.")] = True


def run(
    benchmark: Benchmark,
    search: SearchFlags,
    limits: LimitFlags,
    size: Size,
    selection: Selection,
    target: Target,
    out: Out = None,
    reference: References = None,
    start: Annotated[
        list[str] | None,
        typer.Option(metavar="X1,X2,...", help="A point to try first. May be repeated."),
    ] = None,
    batch_size: BatchSize = None,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="STUDY", help="Keep the run, or resume it, as this study."),
    ] = None,
    detach: Annotated[
        bool, typer.Option("--detach", help="Leave it running in the server.")
    ] = False,
    workers: Annotated[int | None, flag("workers", "The private server's processes.", "N")] = None,
) -> None:
    """Optimise a built-in problem, and show the front.

    Without a limit, a guided run gets 100 evaluations for each variable.
    """
    from mohj_client._cli import display
    from mohj_client._files.export import check_destination

    if detach and not (name and target.server):
        raise ValueError("--detach needs --name and --server")
    if detach and out:
        raise ValueError("--detach writes no file; later, use `mohj studies watch --out`")
    check_destination(out)
    options: dict[str, Any] = vars(search) | vars(limits) | vars(size) | {"batch_size": batch_size}
    options["reference_points"] = number_rows(reference, "--reference")
    options["starting_points"] = number_rows(start, "--start")
    with target.connect("create" if name else "none", workers=workers) as client:
        if detach and name:
            client.start(benchmark, name=name, **options)
            print(f"Started {name!r}. Follow it with `mohj studies watch`.")
            return
        with display.progress_bar(benchmark) as show:
            result = client.optimize(benchmark, name=name, on_progress=show, **options)
    display.conclude_run(f"{benchmark} ({search.algorithm})", result, selection, out)


def problems(target: Target) -> None:
    """List the built-in problems."""
    from mohj_client._cli import display

    with target.connect("none") as client:
        found = client.problems()
    rows = []
    for problem in found:
        sizes = map(len, (problem.variables, problem.objectives, problem.constraints))
        rows.append((problem.name, " ".join(problem.aliases), *sizes, problem.description))
    header = ("name", "alias", "variables", "objectives", "constraints", "description")
    display.print_table(header, rows)


def evaluate(
    benchmark: Benchmark,
    size: Size,
    target: Target,
    points: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[X1,X2,...]...", help="Points. Put -- before any that is negative."
        ),
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option("--in", metavar="FILE", help="A CSV of points, by column name; - is stdin."),
    ] = None,
    out: Out = None,
    decimal: DecimalMark = None,
) -> None:
    """Evaluate points of a built-in problem, and print them as CSV."""
    from mohj_client._files.export import check_destination, export
    from mohj_client._files.sheets import read_points

    if bool(points) == bool(source):
        raise ValueError("give either points or --in FILE")
    check_destination(out)
    with target.connect("none") as client:
        rows: list[Any] = number_rows(points, "a point")
        if source:
            rows = read_points(source, client.problem(benchmark, **vars(size)).variables, decimal)
        trials = client.evaluate(benchmark, rows, **vars(size))
    export(out, trials)
    for row, error in trials.errors.items():
        note(f"point {row + 1} failed: {error}")
