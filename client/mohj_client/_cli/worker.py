"""`mohj worker`."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mohj_client._cli.options import Out, Selection, StudyPath
from mohj_client._cli.target import Target, flag
from mohj_client._remarks import note

if TYPE_CHECKING:
    from mohj_client._blocking import Study
    from mohj_client._files.study_file import StudyFile
    from mohj_client._worker.inputs import Inputs
    from mohj_client._worker.loop import Worker

# A worker holds results that cost hours, so it outwaits a night's outage.
_RETRY_SECONDS = 24 * 3600.0


@dataclass(frozen=True)
class RunFlags:
    jobs: Annotated[
        int, typer.Option("--jobs", "-j", metavar="N", min=1, max=10_000, help="Runs at once.")
    ] = 1
    timeout: Annotated[
        str | None, typer.Option(metavar="SECONDS", help="End a run after this long; or 20min, 2h.")
    ] = None
    template: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Fill in this file for each run. May be repeated."),
    ] = None
    results: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Read the results from this file in the run's folder."),
    ] = None
    runs: Annotated[
        Path | None,
        flag("runs", "Where runs get their folders. [default: mohj-runs beside STUDY]", "FOLDER"),
    ] = None
    keep: Annotated[
        bool, typer.Option("--keep", help="Keep the folders of successful runs too.")
    ] = False
    max_failures: Annotated[
        int,
        typer.Option(
            metavar="N", min=0, help="Suspect the command after N failures in a row; 0 never does."
        ),
    ] = 15


def _inputs(
    file: "StudyFile", command: list[str], flags: RunFlags, results: str | None
) -> "Inputs":
    from mohj_client._worker.inputs import Inputs

    if results and (Path(results).is_absolute() or ".." in Path(results).parts):
        raise ValueError(f"the results file must lie inside the run's folder, got {results!r}")
    folder = file.path.parent
    templates = flags.template or [folder / name for name in file.simulator.templates]
    files = [folder / name for name in file.simulator.files]
    return Inputs(file.definition, command, (Path(), folder), templates, files, results)


def worker(
    study_file: StudyPath,
    command: Annotated[
        list[str],
        typer.Argument(metavar="-- COMMAND...", help="The simulator and its arguments."),
    ],
    flags: RunFlags,
    selection: Selection,
    target: Target,
    out: Out = None,
) -> None:
    """Run a simulator for each point of a study, and show the front.

    Values reach it as {name} in COMMAND or a template, and as JSON on standard input. It prints
    JSON, `name = value` lines or a row of numbers. The same command resumes a stopped study.
    """
    if sys.platform == "win32":
        raise ValueError("`mohj worker` needs Linux or macOS; on Windows, use WSL")
    from mohj_client._cli import display
    from mohj_client._cli.joining import joined
    from mohj_client._files.export import check_destination
    from mohj_client._files.study_file import read_study_file
    from mohj_client._files.study_schema import seconds
    from mohj_client._worker import identity
    from mohj_client._worker.loop import Worker
    from mohj_client._worker.processes import Processes
    from mohj_client._worker.simulator import Simulator, simulator_environment

    check_destination(out)
    file = read_study_file(study_file)
    results = flags.results or file.simulator.results
    inputs = _inputs(file, command, flags, results)
    timeout = seconds(flags.timeout) or file.simulator.timeout
    with joined(file, target, _RETRY_SECONDS) as study:
        runs = identity.runs_folder(file.name, study_file.parent, flags.runs)
        environment = simulator_environment(study_file.parent)
        with identity.worker_id(runs) as worker_id, Processes(timeout) as processes:
            simulator = Simulator(
                file.definition, inputs, processes, environment, runs, results, flags.keep
            )
            _work(Worker(study, simulator, flags.jobs, flags.max_failures, worker_id), study, runs)
        display.conclude_study(study, selection, out)


def _work(worker: "Worker", study: "Study", runs: Path) -> None:
    from mohj_client._cli import display
    from mohj_client._worker.loop import CommandFails
    from mohj_client._worker.signals import stopping_on_signals

    if study.last_progress.stop_reason:
        note(f"{study.name!r} has ended; raise its limits or use `mohj studies extend`.")
    elif not any(vars(study._definition.limits).values()) and study.algorithm == "guided":
        note(f"{study.name!r} has no budget or other limit, so it runs until Ctrl-C.")
    # A run makes dozens of system calls, and after each would wait this long for a private
    # server's search to let go of the interpreter. The default is 5 ms.
    sys.setswitchinterval(0.0005)
    try:
        with (
            stopping_on_signals(worker.interrupt) as signals,
            display.progress_bar(study.name) as show,
        ):
            worker.run(show)
    except CommandFails as error:
        note(f"{error}. The last run: {worker.last_error}")
        note(f"the runs are in {runs}. To go on regardless, add --max-failures 0.")
        raise typer.Exit(1) from None
    if signals:
        done = study.last_progress.evaluated
        note(f"stopped with {done:,} result(s) stored; the same command resumes.")
        raise typer.Exit(128 + signals[0])
    if worker.failed:
        cause = f"The last: {worker.last_error}"
        note(f"{worker.failed:,} run(s) failed, and are kept in {runs}. {cause}")
        at = study.last_progress
        if at.failed == at.evaluated:
            raise typer.Exit(1)
