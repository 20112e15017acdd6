"""Finds problems by name, among the built-in ones and then among plug-ins."""

import inspect
from dataclasses import replace

from mohj._definition import check_count
from mohj.problems import _constrained, _dtlz, _maop, _single, _uf, _zdt
from mohj.problems._building import Factory
from mohj.problems._pid import pid
from mohj.problems._problem import Problem
from mohj.problems._welded_beam import welded_beam

BUILT_IN: dict[str, Factory] = {
    **_zdt.FACTORIES,
    **_uf.FACTORIES,
    **_dtlz.FACTORIES,
    **_maop.FACTORIES,
    **_single.FACTORIES,
    **_constrained.FACTORIES,
    "welded-beam": welded_beam,
    "pid": pid,
}
_PAPER_ORDER = ("zdt1", "zdt2", "zdt3", "zdt6", "uf5", "uf6", "uf1", "uf2", "uf3", "uf4")
_PAPER_ALIASES = {name: (f"F{number}",) for number, name in enumerate(_PAPER_ORDER, 1)}


def _key(name: str) -> str:
    return name.strip().casefold().replace("_", "-").replace(" ", "-")


_BUILT_IN_KEYS = {
    _key(spelling): name for name in BUILT_IN for spelling in (name, *_PAPER_ALIASES.get(name, ()))
}


def names() -> list[str]:
    """The built-in problems, then the plug-ins that work. The others are logged."""
    return [*BUILT_IN, *_plugin_defaults()]


def get(name: str, *, n_variables: int | None = None, n_objectives: int | None = None) -> Problem:
    """The problem of this name or alias, in any case, at its default size unless one is given.

    Raises LookupError if there is none, and ValueError if it cannot have that size.
    """
    given = {"n_variables": n_variables, "n_objectives": n_objectives}
    sizes = {field: check_count(field, n) for field, n in given.items() if n is not None}
    if built_in := _BUILT_IN_KEYS.get(_key(name)):
        problem = _build(BUILT_IN[built_in], sizes)
        if built_in in _PAPER_ALIASES:
            problem = replace(problem, aliases=_PAPER_ALIASES[built_in])
    else:
        problem = _build(_find_plugin(name), sizes)
    actual = {"n_variables": len(problem.variables), "n_objectives": len(problem.objectives)}
    for field, wanted in sizes.items():
        if actual[field] != wanted:
            raise ValueError(f"{field} must be {actual[field]} for {problem.name}, got {wanted}")
    return problem


def _build(factory: Factory, sizes: dict[str, int]) -> Problem:
    """A factory is not asked for a size that it has no keyword for."""
    if sizes:
        parameters = inspect.signature(factory).parameters
        if not any(p.kind is p.VAR_KEYWORD for p in parameters.values()):
            sizes = {field: n for field, n in sizes.items() if field in parameters}
    return factory(**sizes)


def _plugin_defaults() -> dict[str, Problem]:
    # Imported here, as reading the installed distributions is slow and seldom needed.
    from mohj.problems import _plugins

    found = {_key(p.name): p for p in reversed(_plugins.working())}
    return {found[key].name: found[key] for key in sorted(found.keys() - _BUILT_IN_KEYS.keys())}


def _find_plugin(name: str) -> Factory:
    import difflib

    from mohj.problems import _plugins

    entries = {_key(entry.name): entry for entry in reversed(_plugins.entry_points())}
    key = _key(name)
    if key in entries:
        return _plugins.load(entries[key])
    aliases = {_key(a): _key(p.name) for p in _plugin_defaults().values() for a in p.aliases}
    if key in aliases:
        return _plugins.load(entries[aliases[key]])
    near = difflib.get_close_matches(key[:200], [*BUILT_IN, *entries])
    hint = f"did you mean {' or '.join(near)}?" if near else "`mohj problems` lists them"
    raise LookupError(f"there is no problem {name[:200]!r}; {hint}")
