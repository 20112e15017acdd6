"""One run in a thread of its own, and the set of those under way."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

from mohj import metrics
from mohj._results import Progress
from mohj.v1._studies import StudyRecord
from mohj_server._errors import ServiceError, Unavailable
from mohj_server._logs import log
from mohj_server._pool import Pool, PoolUnavailable, ProblemRef
from mohj_server._runs.rounds import in_process, through_pool
from mohj_server._runs.sources import Source, Standing
from mohj_server._settings import Quotas

_SLICE_SECONDS = 0.05
_RETRY_SECONDS = 1
_TRUE_FRONT_POINTS = 1000


@dataclass(frozen=True)
class Plan:
    record: StudyRecord
    problem: ProblemRef
    open_source: Callable[[], Source]


class _Slices:
    """Lets two runs compute at a time, in the order in which they asked."""

    def __init__(self) -> None:
        self._door = threading.Lock()
        self._places = threading.Semaphore(2)

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self._door:  # or a run that has just left would take its own place again
            self._places.acquire()
        try:
            yield
        finally:
            self._places.release()


class Run:
    def __init__(self, plan: Plan, pool: Pool, slices: _Slices) -> None:
        #: The final standing and its metrics.
        self.done: Future[tuple[Standing, dict[str, float]]] = Future()
        self.done.set_running_or_notify_cancel()  # no one watcher may cancel it for the others
        self.cancelled = threading.Event()
        self.detached = False
        self.watchers = 0
        self._plan, self._pool, self._slices = plan, pool, slices
        self._source: Source | None = None
        self.thread = threading.Thread(target=self._main, name="run", daemon=True)

    @property
    def progress(self) -> Progress:
        progress = self._source.progress if self._source else Progress()
        return progress if progress.evaluated else self._plan.record.progress

    def _main(self) -> None:
        try:
            result = self._persevere()
            self.done.set_result((result, {} if self.cancelled.is_set() else self._metrics(result)))
        except Exception as error:
            if not isinstance(error, ServiceError):
                log.exception("a run failed", extra={"study": self._plan.record.name})
            self.done.set_exception(error)

    def _persevere(self) -> Standing:
        """A named run outlasts an outage of the store or the cluster. An unnamed one reports it."""
        while True:
            try:
                return self._attempt()
            except (Unavailable, PoolUnavailable) as error:
                if not self._plan.record.name or self.cancelled.wait(_RETRY_SECONDS):
                    raise Unavailable(str(error)) from None

    def _attempt(self) -> Standing:
        record, problem = self._plan.record, self._plan.problem.load()
        self._source = source = self._plan.open_source()
        try:
            with ExitStack() as stack:
                if problem.cheap:
                    rounds = in_process(source, problem)
                else:
                    lane = stack.enter_context(self._pool.lane(self._plan.problem))
                    rounds = through_pool(source, lane, record.definition.algorithm != "paper")
                if problem.cheap and not record.name:
                    # These never wait. Left to themselves, a few dozen would starve the event loop.
                    more = True
                    while more:
                        with self._slices.turn():
                            more = self._go_on(rounds, _SLICE_SECONDS)
                else:
                    self._go_on(rounds, float("inf"))
        except Exception:
            with suppress(ServiceError):
                source.close()
            raise
        return source.close()

    def _go_on(self, rounds: Iterator[None], seconds: float) -> bool:
        """Do rounds for a while, and say whether there are more to do."""
        until = time.monotonic() + seconds
        for _ in rounds:
            if self.cancelled.is_set():
                break
            if time.monotonic() > until:
                return True
        return False

    def _metrics(self, result: Standing) -> dict[str, float]:
        sample = self._plan.problem.load().true_front
        if sample is None:
            return {}
        signs = self._plan.record.definition.signs
        try:
            return metrics._summary(result.front.f * signs, sample(_TRUE_FRONT_POINTS) * signs)
        except Exception:  # a plug-in's faulty sampler must not cost the caller the front
            log.exception("the true front could not be sampled")
            return {}


class Runs:
    """Used from the event loop only."""

    def __init__(self, pool: Pool, quotas: Quotas) -> None:
        self._pool = pool
        self._quotas = quotas
        self._slices = _Slices()
        self._runs: dict[Run, str] = {}  # with the study's uid, if it has one

    def active(self) -> list[Run]:
        return [run for run in self._runs.copy() if not run.done.done()]

    def check_room(self, uid: str) -> None:
        if not self._under_way(uid):
            wanted = 1 + sum(not run.cancelled.is_set() for run in self.active())
            self._quotas.check_room("runs", "concurrent runs", wanted)

    def _under_way(self, uid: str) -> Run | None:
        same = (run for run in self.active() if uid and self._runs[run] == uid)
        return next((run for run in same if not run.cancelled.is_set()), None)

    def watch(self, plan: Plan, detach: bool) -> Run:
        """Start the run, or join it if it is under way. Pair each call with `unwatch`."""
        self.check_room(plan.record.uid)
        run = self._under_way(plan.record.uid)
        if run is None:
            run = Run(plan, self._pool, self._slices)
            self._runs = {old: self._runs[old] for old in self.active()} | {run: plan.record.uid}
            run.thread.start()
        run.detached |= detach
        run.watchers += 1
        return run

    def unwatch(self, run: Run) -> None:
        run.watchers -= 1
        if not run.watchers and not run.detached:
            run.cancelled.set()
        if run.done.done():  # lets go of its search
            self._runs.pop(run, None)

    def close(self) -> None:
        runs = self.active()
        for run in runs:
            run.cancelled.set()
        for run in runs:
            run.thread.join()
