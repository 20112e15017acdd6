"""`mohj report`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from mohj_client._cli.joining import opened
from mohj_client._cli.options import StudyName
from mohj_client._cli.target import Target


def report(
    name: StudyName,
    target: Target,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page.")] = Path("report.html"),
) -> None:
    """Write a study's report: one HTML page that works offline."""
    if not find_spec("plotly"):
        raise ValueError("a report needs Plotly: pip install plotly")
    from mohj_client._files.export import check_destination
    from mohj_client._report.page import write_report

    check_destination(out, (".html", ".htm"))
    with opened(name, target) as study:
        front = study.front()  # first, so that all of it is among the trials of a running study
        trials, progress = study.trials(), study.progress()
    write_report(out, study.name, progress, trials, front)
    print(f"Wrote {out}")
