"""Pages of trials and of fronts."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from mohj._definition import Definition
from mohj._results import Trials
from mohj._search import Proposal
from mohj.v1._tables import PAGE_BYTES, Table, empty_table, join_tables, trials_table
from mohj_server._errors import Invalid
from mohj_server._studies.entries import TRIAL_KINDS, Entry, Imported, Told, from_row

if TYPE_CHECKING:
    from mohj_server._store.log import Log

# Bounds the time of one call when trials were told one by one, and so lie in an entry each.
_ENTRIES_PER_PAGE = 5000


def read_token(token: str, parts: int = 1) -> list[int]:
    """A page token is whole numbers joined by dots; an empty one is all zeros."""
    if not token:
        return [0] * parts
    if not re.fullmatch(r"\.".join(["[0-9]{1,18}"] * parts), token):
        raise Invalid("page_token is not one that this call returned")
    return [int(part) for part in token.split(".")]


def check_page_size(size: int) -> None:
    if size < 0:
        raise Invalid(f"page_size must not be negative, got {size}")


def _first_page(table: Table, size: int) -> Table:
    check_page_size(size)
    return next(table.pages(size or None), table)


def trial_page(log: "Log", definition: Definition, size: int, token: str) -> tuple[Table, str]:
    """Trials from the place that a token marks: a position in the log, and a row within it."""
    start, skip = read_token(token, parts=2)
    tables, places, origins, weight = [empty_table(definition)], [], set(), 0
    # Read past the page, so that its end shows whether there is another.
    for row in log.read(start, TRIAL_KINDS):
        table, proposed_at = _finished(from_row(row), definition)
        first = skip if row.position == start else 0
        tables.append(table.take(slice(first, None)) if first else table)
        places += [(row.position, index) for index in range(first, len(table.ids))]
        origins.update(proposed_at)
        weight += int(tables[-1].sizes().sum())
        if weight > PAGE_BYTES or len(places) > size > 0:
            break
        if len(tables) > _ENTRIES_PER_PAGE:
            size = len(places) - 1
            break
    page = _first_page(join_tables(tables), size)
    _fill_in_points(page, map(from_row, log.read_at(sorted(origins))))
    return page, "{}.{}".format(*places[len(page.ids)]) if len(page.ids) < len(places) else ""


def _finished(entry: Entry, definition: Definition) -> tuple[Table, list[int]]:
    """An entry's trials, and the positions of the entries that hold their missing points."""
    if isinstance(entry, Imported):
        return Table(*entry, {}), []
    assert isinstance(entry, Told)
    x = np.empty((len(entry.ids), definition.space.d))
    return Table(entry.ids, x, entry.f, entry.g, dict(entry.errors)), entry.origins


def _fill_in_points(page: Table, proposals: Iterable[Entry]) -> None:
    rows = {trial: row for row, trial in enumerate(page.ids.tolist())}
    for proposal in proposals:
        assert isinstance(proposal, Proposal)
        for trial, x in zip(proposal.ids.tolist(), proposal.x, strict=True):
            if trial in rows:
                page.x[rows[trial]] = x


def front_page(front: Trials, size: int, token: str) -> tuple[Table, str]:
    """By rising id, so that a point that stays on the front is on exactly one page."""
    (first_id,) = read_token(token)
    order = front.ids.argsort()
    rest = trials_table(front).take(order[front.ids[order] >= first_id])
    page = _first_page(rest, size)
    return page, str(rest.ids[len(page.ids)]) if len(page.ids) < len(rest.ids) else ""
