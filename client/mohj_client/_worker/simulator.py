"""One run of the simulator, from its folder to its values or its error."""

import itertools
import math
import os
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from mohj._definition import Definition
from mohj._variables import Choice
from mohj_client._files.outputs import Outputs
from mohj_client._files.text import decode
from mohj_client._worker.inputs import STDERR_FILE, STDOUT_FILE, Inputs
from mohj_client._worker.processes import Processes
from mohj_client._worker.results import parse_results, read_output

_TAIL_BYTES = 2000


class Outcome(NamedTuple):
    """Either a value for each output, or an error."""

    values: list[float] | None = None
    error: str = ""


def _tail(path: Path) -> str:
    try:
        with path.open("rb") as file:
            is_cut = file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
            data = file.read(_TAIL_BYTES)
    except OSError:  # the simulator has cleared its folder
        return ""
    return "..." + data.decode(errors="ignore").strip() if is_cut else decode(data).text.strip()


def simulator_environment(study_folder: Path) -> dict[str, str]:
    """The worker's own, less MOHJ's settings: they hold the token, and the store's password."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("MOHJ_")}
    return inherited | {"MOHJ_STUDY_DIR": str(study_folder.absolute())}


@dataclass(frozen=True)
class Simulator:
    definition: Definition
    inputs: Inputs
    processes: Processes
    environment: Mapping[str, str]
    runs: Path
    results: str | None = None
    keep: bool = False

    def run(self, trial: int, point: Mapping[str, Choice]) -> Outcome:
        folder, keep = self._new_folder(trial), False
        try:
            command = self.inputs.prepare(folder, point)
            env = {**self.environment, "MOHJ_TRIAL": str(trial), "PWD": str(folder)}
            outcome = self._judge(folder, self.processes.run(command, folder, env))
            keep = self.keep or outcome.values is None
            return outcome
        finally:
            if not keep:
                shutil.rmtree(folder, ignore_errors=True)

    def _new_folder(self, trial: int) -> Path:
        for attempt in itertools.count(1):
            folder = self.runs / (f"trial-{trial}" + f"-{attempt}" * (attempt > 1))
            try:
                folder.mkdir(parents=True)
                break
            except FileExistsError:
                continue
        return folder

    def _judge(self, folder: Path, fault: str | None) -> Outcome:
        if not fault:
            try:
                return Outcome(self._values(folder))
            except ValueError as error:
                fault = str(error)
            except OSError as error:
                fault = f"cannot read {self.results or 'the output'}: {error.strerror}"
        for label, name in (("standard error", STDERR_FILE), ("standard output", STDOUT_FILE)):
            if tail := _tail(folder / name):
                return Outcome(error=f"{fault}; {label} ends:\n{tail}")
        return Outcome(error=fault)

    def _values(self, folder: Path) -> list[float]:
        names = Outputs(self.definition).names
        values = parse_results(read_output(folder / (self.results or STDOUT_FILE), names), names)
        for name, value in zip(self.definition.objective_names, values, strict=False):
            if not math.isfinite(value):
                raise ValueError(f"{name} is {value}")
        return values
