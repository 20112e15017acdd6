"""The commands that pass tables in and out of a study: `ask`, `tell` and `import`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mohj_client._cli.joining import opened
from mohj_client._cli.options import DecimalMark, StudyName
from mohj_client._cli.target import Target
from mohj_client._remarks import note

if TYPE_CHECKING:
    from mohj_client._blocking import Study
    from mohj_client._files.sheets import Result

Source = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV or JSON table; - is stdin.")]
# A setting may be rounded by this share of its range and still be the point that was asked for.
_ROUNDING = 0.01


def ask(
    name: StudyName,
    target: Target,
    count: Annotated[int, typer.Option("--count", "-n", metavar="N", min=1, help="Points.")] = 1,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a .csv file.")] = None,
    lease: Annotated[
        str, typer.Option(metavar="TIME", help="How long the points are yours; at most 90d.")
    ] = "30d",
) -> None:
    """Get points to try by hand, as a CSV with empty cells for their results."""
    from mohj_client._files.export import check_destination, write_sheet
    from mohj_client._files.sheets import read_ids
    from mohj_client._files.study_schema import seconds

    check_destination(out, (".csv",))
    duration = seconds(lease)
    with opened(name, target, create=True) as study:
        listed = read_ids(out, study._definition) if out and out.exists() else None
        if listed and (untold := listed - set(study.trials().ids.tolist())):
            advice = "tell them first, or choose another name"
            raise ValueError(f"{out} has {len(untold)} point(s) that await results; {advice}")
        batch, at = study.ask(count, lease=duration), study.last_progress
    if not len(batch):
        state = f"has stopped ({at.stop_reason})" if at.stop_reason else "awaits results"
        raise ValueError(f"no points: {study.name!r} {state}, with {at.pending} pending")
    write_sheet(out, batch)
    if out:
        print(f"Wrote {len(batch)} point(s) to {out}. Fill in the results, then use `mohj tell`.")


def _remark(rows: Sequence[tuple[str, str]], verdict: str) -> None:
    for place, cause in sorted(rows, key=lambda row: int(row[0].split()[-1])):
        note(f"{place} {verdict}: {cause}")


def _moved(study: "Study", results: Sequence["Result"]) -> list[tuple[str, str]]:
    """Rows whose variables are not those of their trial."""
    from mohj._variables import Categorical

    trials = study.trials()
    asked = dict(zip(trials.ids.tolist(), trials.points, strict=True))
    moved = []
    for result in results:
        for variable in (v for v in study.variables if v.name in result.point):
            given, meant = result.point[variable.name], asked[result.trial][variable.name]
            if isinstance(variable, Categorical) or isinstance(given, str):
                differs = given != meant
            else:
                scale = float(meant) if variable.log else variable.high - variable.low
                differs = abs(float(given) - float(meant)) > _ROUNDING * scale
            if differs:
                moved.append((result.place, f"{variable.name} = {meant!r}, not {given!r}"))
    return moved


def tell(name: StudyName, source: Source, target: Target, decimal: DecimalMark = None) -> None:
    """Hand in the results in a CSV from `mohj ask`. Rows that are still empty can follow later."""
    from mohj_client._files.outputs import Outputs
    from mohj_client._files.sheets import read_answers

    with opened(name, target) as study:
        results, partial = read_answers(source, study._definition, decimal)
        _remark(partial, "stays pending")
        if not results:
            raise ValueError(f"{source} has no complete row of results")
        f, g = Outputs(study._definition).split([result.values for result in results])
        errors = {result.trial: result.error for result in results if result.error}
        ignored = set(study.tell([result.trial for result in results], f, g, errors=errors))
        stored = [result for result in results if result.trial not in ignored]
        _remark(_moved(study, stored), "is stored for the point as it was asked")
    at = study.last_progress
    failed = sum(bool(result.error) for result in stored)
    print(
        f"Stored {len(stored)} result(s)"
        + f", {failed} as failed" * bool(failed)
        + f"; {len(ignored)} had one already, which stands" * bool(ignored)
        + f". {study.name!r} has {at.evaluated} evaluated and {at.pending} pending."
    )


def import_results(
    name: StudyName, source: Source, target: Target, decimal: DecimalMark = None
) -> None:
    """Add earlier results, by column name. They spend no budget."""
    from mohj_client._files.outputs import Outputs
    from mohj_client._files.sheets import read_earlier

    with opened(name, target, create=True) as study:
        results, skipped = read_earlier(source, study._definition, decimal)
        f, g = Outputs(study._definition).split([result.values for result in results])
        rejected = study.warm_start([result.point for result in results], f, g) if results else []
    unusable = [(results[row].place, why) for row, why in rejected if not why.endswith("already")]
    _remark(skipped + unusable, "is left out")
    count, known = len(results) - len(rejected), len(rejected) - len(unusable)
    print(
        f"Imported {count} of {len(results) + len(skipped)} row(s) into {study.name!r}"
        + f"; it had {known} already" * bool(known)
        + "."
    )
    if not count and not known:
        raise typer.Exit(1)
