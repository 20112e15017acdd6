"""Fills a run's folder, and makes the command work from there."""

import functools
import json
import os
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mohj._definition import Definition
from mohj._variables import Choice
from mohj_client._files.numbers import parse_number
from mohj_client._files.text import read_text
from mohj_client._worker.placeholders import Placeholders

POINT_FILE, STDOUT_FILE, STDERR_FILE = "mohj-point.json", "mohj-stdout.txt", "mohj-stderr.txt"
_TEMPLATE_SUFFIXES = (".template", ".tmpl", ".tpl")
_SCRIPT_SUFFIXES = (".py", ".sh", ".js", ".mjs", ".pl", ".rb", ".jl", ".r", ".m")
_MOST_REMEMBERED = 10_000
_OPTION = re.compile(r"(?:[\w-]+=|@)?")
_PATH_IN_SCRIPT = re.compile(r"(?<![\w./-])(?:\./)?(\w[\w.+-]*)")


@dataclass(frozen=True)
class _Template:
    name: str
    text: str
    encoding: str
    mode: int


def _template(path: Path, names: Sequence[str]) -> _Template:
    text, code_page = read_text(path, names, errors="surrogateescape")
    name = path.stem if path.suffix in _TEMPLATE_SUFFIXES else path.name
    return _Template(name, text, code_page or "utf-8", path.stat().st_mode & 0o777 | 0o600)


def _copy(source: Path, target: Path) -> None:
    (shutil.copytree if source.is_dir() else shutil.copy)(source, target)


class Inputs:
    """`homes` are the folders in which the command's relative paths are looked for, in order."""

    def __init__(
        self,
        definition: Definition,
        command: Sequence[str],
        homes: Sequence[Path],
        templates: Sequence[Path] = (),
        files: Sequence[Path] = (),
        results: str | None = None,
    ) -> None:
        self._command = list(command)
        self._homes = list(dict.fromkeys(home.absolute() for home in homes))
        self._files = [Path(os.path.abspath(path)) for path in files]
        for path in files:
            path.stat()
        read = {str(path): _template(path, definition.space.names) for path in templates}
        self._templates = list(read.values())
        self._placeholders = Placeholders(definition)
        self._placeholders.check(self._command, {path: t.text for path, t in read.items()})
        names = [item.name for item in self._templates] + [path.name for path in self._files]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two templates or files would both be named {twice[0]!r} in a run")
        self._results = Path(results) if results else None
        #: Names that mean the run's own file, even if the starting folder has one too.
        self._own = {*names, POINT_FILE, *(self._results.parts[:1] if self._results else ())}
        # Besides saving time, this keeps a file that appears later from changing the command.
        self._find = functools.lru_cache(_MOST_REMEMBERED)(self._look_for)
        self._program = functools.lru_cache(_MOST_REMEMBERED)(self._locate_program)

    def prepare(self, folder: Path, point: Mapping[str, Choice]) -> list[str]:
        """Write the run's files, and return its command."""
        (folder / POINT_FILE).write_text(json.dumps(point) + "\n")
        for path in self._files:
            _copy(path, folder / path.name)
        for template in self._templates:
            text = self._placeholders.fill(template.text, point)
            (folder / template.name).write_text(text, template.encoding, "surrogateescape")
            (folder / template.name).chmod(template.mode)
        if self._results:
            (folder / self._results).parent.mkdir(parents=True, exist_ok=True)
            (folder / self._results).unlink(missing_ok=True)  # a copy of an old one
        program, *arguments = (self._placeholders.fill(text, point) for text in self._command)
        return [self._program(program), *(self._carry(argument, folder) for argument in arguments)]

    def _locate_program(self, name: str) -> str:
        on_path = None if "/" in name else shutil.which(name)
        return os.path.abspath(on_path) if on_path else str(self._find(name) or name)

    def _look_for(self, text: str) -> Path | None:
        parts = Path(text).parts
        if not parts or os.path.isabs(text) or parts[0] in self._own:
            return None
        return next((home / text for home in self._homes if os.path.exists(home / text)), None)

    def _carry(self, argument: str, folder: Path) -> str:
        """The argument as it must be written in `folder`, where what it mentions is put."""
        value_start = _OPTION.match(argument).end()  # type: ignore[union-attr]
        if parse_number(argument[value_start:]) is not None:
            return argument
        for start in (0, value_start):
            value = argument[start:]
            # A bare word may be a keyword that only happens to name a file, so it is not rewritten.
            if ("/" in value or "." in value) and (found := self._find(value)):
                return argument[:start] + str(found)
        for word in set(_PATH_IN_SCRIPT.findall(argument)):
            found = self._find(word) or self._find(word + ".py")  # as in `python -m word`
            if found and not os.path.lexists(target := folder / found.name):
                if found.is_dir() or os.access(found, os.X_OK) or _is_script(found):
                    target.symlink_to(found)
                elif found.is_file():  # a copy, in case the script writes to it
                    _copy(found, target)
        return argument


def _is_script(path: Path) -> bool:
    return path.suffix.lower() in _SCRIPT_SUFFIXES
