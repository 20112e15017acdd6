"""`{width}` in arguments and templates. Braces around anything else are left as they are."""

import re
from collections.abc import Mapping

from mohj._definition import Definition
from mohj._variables import Choice
from mohj_client._files.outputs import Outputs
from mohj_client._files.text import closest, suggestion

_FORMAT = r"[-+]?\d{0,3}(?:\.\d{1,2})?[deEfgG]"
_WORD = r" *[^\W\d][\w.-]* *"
_LIKENESS = 0.75
_AWK_PROGRAMS = ("print", "next", "exit")


def _as_text(value: Choice, form: str | None) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if not form or isinstance(value, str):
        return str(value)
    return format(round(value) if form.endswith("d") else value, form)


class Placeholders:
    def __init__(self, definition: Definition) -> None:
        self._names = set(definition.space.names)
        self._outputs = Outputs(definition).names
        names = "|".join(map(re.escape, self._names))
        body = rf"({names}|{_WORD})(?::({_FORMAT}))?"
        # ${name} is a shell's.
        self._pattern = re.compile(rf"\{{\{{{body}\}}\}}|(?<!\$)\{{{body}\}}")

    def fill(self, text: str, point: Mapping[str, Choice]) -> str:
        def replacement(match: re.Match[str]) -> str:
            doubled, _, name, form = match.groups()
            if doubled and closest(doubled, self._names, _LIKENESS):
                return match[0][1:-1]
            return _as_text(point[name], form) if name in self._names else match[0]

        return self._pattern.sub(replacement, text)

    def check(self, arguments: list[str], templates: Mapping[str, str]) -> None:
        """Refuse what was surely meant as a placeholder, and would reach the simulator unfilled."""
        texts = [("the command", argument) for argument in arguments] + list(templates.items())
        found = [
            (source, m) for source, text in texts for m in self._pattern.finditer(text) if m[3]
        ]
        unused = self._names - {match[3] for _, match in found}
        for source, match in found:
            word, before = match[3], match.string[: match.start()]
            if word in self._names:
                continue
            meant = None if word in self._outputs else closest(word, unused, _LIKENESS)
            if source in templates:
                source += f", line {before.count(chr(10)) + 1}"
            elif not meant and _is_whole_argument(match):
                hint = suggestion(word, sorted(self._names))
                raise ValueError(f"{source}: {match[0]} is not a variable; {hint}")
            if meant:
                raise ValueError(
                    f"{source}: {match[0]} is not a variable; did you mean {{{meant}}}? "
                    f"To keep it as it is, write {{{match[0]}}}"
                )


def _is_whole_argument(match: re.Match[str]) -> bool:
    alone = re.fullmatch(r"([\w-]+=)?" + re.escape(match[0]), match.string)
    return bool(alone) and match[3].strip() not in _AWK_PROGRAMS
