"""What a client can do with a study, written once for the blocking and the asyncio client."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mohj._arrays import as_ids, as_matrix
from mohj._definition import Definition, Limits
from mohj._results import Batch, Front, Progress, Rejected, Trials
from mohj._variables import Objective, Variable
from mohj.v1 import optimizer_pb2 as api
from mohj.v1 import resources_pb2 as pb
from mohj.v1._studies import STUDY_PREFIX, limits_message, read_progress, read_study
from mohj.v1._tables import (
    Table,
    empty_table,
    fill,
    join_tables,
    points_per_message,
    read_points,
    read_trials,
    results_table,
    write_results,
)
from mohj_client._connection import Call, Plan
from mohj_client._errors import NotFoundError
from mohj_client._problem_plans import RunResult, as_int32, as_size, watch_run

# The server's default limit on a batch.
ROWS_PER_REQUEST = 10_000


def checked_results(
    definition: Definition,
    ids: ArrayLike,
    f: ArrayLike | None,
    g: ArrayLike | None,
    errors: Mapping[int, str] | None,
) -> Table:
    """A caller's results, in arrays of their own. Where every trial failed, `f` may be None."""
    told, m, k = as_ids(ids).copy(), len(definition.objectives), len(definition.constraints)
    errors = {int(trial): str(text) for trial, text in (errors or {}).items()}
    if errors:
        if stray := errors.keys() - set(told.tolist()):
            raise ValueError(f"errors has id {min(stray)}, which is not among ids")
        if len(errors) == len(told):
            f = np.full((len(told), m), np.nan) if f is None else f
            g = np.full((len(told), k), np.nan) if g is None else g
    values, limits = as_matrix(f, len(told), m, "f"), as_matrix(g, len(told), k, "g")
    return results_table(told, values.copy(), limits.copy(), errors)


class StudyPlans:
    """A study's description as last seen, and the plans of its calls."""

    def __init__(self, message: pb.Study) -> None:
        self._see(message)
        self._key: dict[str, Any] = {"name": STUDY_PREFIX + self.name, "uid": self._record.uid}

    def _see(self, message: pb.Study) -> None:
        self._record = read_study(message)
        self._definition = self._record.definition
        #: The counts as of the last call that returned them; `progress()` asks afresh.
        self.last_progress: Progress = self._record.progress

    @property
    def name(self) -> str:
        return self._record.name

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self._definition.variables

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return self._definition.objectives

    @property
    def constraints(self) -> tuple[str, ...]:
        return self._definition.constraints

    @property
    def algorithm(self) -> str:
        return self._definition.algorithm

    @property
    def seed(self) -> int | None:
        return self._definition.seed

    @property
    def problem(self) -> str | None:
        """The built-in problem, if this study is a named run."""
        return self._record.problem or None

    @property
    def created(self) -> datetime:
        return datetime.fromtimestamp(self._record.created, UTC)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"

    def _change(self, method: str, request: Any) -> Plan[None]:
        self._see((yield Call(method, request)).study)

    def _progress(self) -> Plan[Progress]:
        """The counts so far and, once the study has ended, the reason."""
        yield from self._change("GetStudy", api.GetStudyRequest(**self._key))
        return self.last_progress

    def _ask(self, n: int = 1, *, lease: float | None = None) -> Plan[Batch]:
        """Up to `n` points, the caller's for `lease` seconds (an hour by default)."""
        wanted, definition = as_int32("n", n, least=0), self._definition
        if lease is not None and not 0 < lease < 1e9:
            raise ValueError(f"lease must be a number of seconds above 0, got {lease!r}")
        tables = [empty_table(definition)] if not wanted else []
        while wanted:
            request = api.AskRequest(**self._key, count=wanted, request_id=secrets.token_hex(12))
            if lease is not None:
                request.lease.FromNanoseconds(max(1, round(lease * 1e9)))
            response = yield Call("Ask", request)
            self.last_progress = read_progress(response.progress)
            tables.append(read_points(response.points, definition))
            given = len(tables[-1].ids)
            wanted = wanted - given if given == points_per_message(definition.space.d) else 0
        return Batch(definition, *join_tables(tables)[:2])

    def _tell(
        self,
        ids: ArrayLike,
        f: ArrayLike | None,
        g: ArrayLike | None = None,
        *,
        errors: Mapping[int, str] | None = None,
    ) -> Plan[list[int]]:
        """Store results durably, and return the ids that were ignored as having one already.

        `errors` marks trials as failed, by id, with the reason.
        """
        return (yield from self._tell_table(checked_results(self._definition, ids, f, g, errors)))

    def _tell_table(self, results: Table) -> Plan[list[int]]:
        ignored: list[int] = []
        for page in results.pages(ROWS_PER_REQUEST):
            request = api.TellRequest(**self._key)
            write_results(request.results, page)
            response = yield Call("Tell", request)
            self.last_progress = read_progress(response.progress)
            ignored += response.receipt.ignored_ids
        return ignored

    def _pages(self, method: str, request: Any, field: str) -> Plan[tuple[list[Table], Any]]:
        tables = []
        while True:
            response = yield Call(method, request)
            tables.append(read_trials(getattr(response, field), self._definition))
            if not response.next_page_token:
                return tables, response
            request.page_token = response.next_page_token

    def _trials(self) -> Plan[Trials]:
        """Every finished trial, failed and imported ones too, in the order that results came."""
        tables, _ = yield from self._pages(
            "ListTrials", api.ListTrialsRequest(**self._key), "trials"
        )
        return Trials(self._definition, *join_tables(tables))

    def _front(self) -> Plan[Front]:
        """The feasible trials that no other dominates."""
        tables, last = yield from self._pages(
            "ListFront", api.ListFrontRequest(**self._key), "front"
        )
        self.last_progress = read_progress(last.progress)
        table = join_tables(tables)
        if len(tables) > 1 and len(self.objectives) > 1:  # the front may have moved between pages
            import moocore

            signed = table.f * self._definition.signs
            table = table.take(moocore.is_nondominated(signed, keep_weakly=True))
        return Front(self._definition, *table[:4], self.last_progress.stop_reason)._in_order()

    def _least_violating(self) -> Plan[Trials]:
        """The one trial nearest to feasible, for while the front is empty."""
        response = yield Call("ListFront", api.ListFrontRequest(**self._key, page_size=1))
        return Trials(self._definition, *read_trials(response.least_violating, self._definition))

    def _warm_start(
        self, x: Sequence[Any], f: ArrayLike, g: ArrayLike | None = None
    ) -> Plan[list[Rejected]]:
        """Add earlier results, which spend no budget. Returns the rows left unused."""
        definition = self._definition
        given = checked_results(definition, np.arange(len(x)), f, g, None)
        codes, rejected = np.zeros((len(x), definition.space.d)), []
        for row, point in enumerate(x):
            try:
                codes[row] = definition.space.encode(point)
            except ValueError as error:
                rejected.append(Rejected(row, str(error)))
        usable = given._replace(x=codes).take(np.setdiff1d(given.ids, [r.row for r in rejected]))
        for page in usable.pages(ROWS_PER_REQUEST):
            request = fill(api.ImportTrialsRequest(**self._key), x=page.x, f=page.f, g=page.g)
            response = yield Call("ImportTrials", request)
            rejected += [Rejected(int(page.ids[r.row]), r.reason) for r in response.rejected_rows]
        return sorted(rejected)

    def _prefer(self, reference_points: Any) -> Plan[None]:
        """Focus on the front near these objective vectors. None returns to the whole front."""
        points = self._definition.references(reference_points)
        request = fill(api.FocusStudyRequest(**self._key), reference_points=points)
        yield from self._change("FocusStudy", request)

    def _extend(
        self,
        budget: int | None = None,
        *,
        time_limit: float | None = None,
        patience: int | None = None,
    ) -> Plan[None]:
        """Set new totals for the limits given, and go on if the study had stopped."""
        limits = limits_message(Limits(budget, time_limit, patience))
        yield from self._change("ExtendStudy", api.ExtendStudyRequest(**self._key, limits=limits))

    def _stop(self) -> Plan[None]:
        """Hand out no more points. Results of pending trials are still taken."""
        yield from self._change("StopStudy", api.StopStudyRequest(**self._key))

    def _delete(self) -> Plan[None]:
        """Delete the study and all its trials."""
        with suppress(NotFoundError):  # a retry, or someone else was first
            yield Call("DeleteStudy", api.DeleteStudyRequest(**self._key))

    def _watch(
        self,
        on_progress: Callable[[Progress], object] | None = None,
        *,
        batch_size: int | None = None,
    ) -> Plan[RunResult]:
        """Follow a named run to its end, resuming it if it is not under way."""
        request = api.OptimizeRequest(
            study_id=self.name, batch_size=as_size("batch_size", batch_size)
        )
        return (yield from watch_run(request, on_progress))

    def _resume(self, *, batch_size: int | None = None) -> Plan[None]:
        """Let a named run go on in the server, with nobody watching."""
        request = api.OptimizeRequest(
            study_id=self.name, batch_size=as_size("batch_size", batch_size), detach=True
        )
        yield Call("Optimize", request, keep=lambda _: False)
