"""The blocking client."""

import functools
import time
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, Self, TypeVar, Unpack

import grpc

from mohj._optimizer import split_outcome
from mohj._results import Front
from mohj.v1 import resources_pb2 as pb
from mohj.v1.optimizer_pb2_grpc import OptimizerServiceStub
from mohj_client._blocking_stream import Stream
from mohj_client._client_plans import ClientPlans
from mohj_client._connection import (
    DEFAULT_ADDRESS,
    Backoff,
    Call,
    Connection,
    ConnectionOptions,
    Plan,
)
from mohj_client._errors import ServiceError
from mohj_client._study_plans import StudyPlans

P = ParamSpec("P")
T = TypeVar("T")


def _blocking(plan: Callable[Concatenate[Any, P], Plan[T]]) -> Callable[Concatenate[Any, P], T]:
    @functools.wraps(plan)
    def method(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return self._run(plan(self, *args, **kwargs))

    return method


class Study(StudyPlans):
    """A study on a server. `Client.create_study` and `Client.study` return one."""

    def __init__(self, client: "Client", message: pb.Study) -> None:
        super().__init__(message)
        self._client = client
        self._run = client._run

    ask = _blocking(StudyPlans._ask)
    tell = _blocking(StudyPlans._tell)
    front = _blocking(StudyPlans._front)
    trials = _blocking(StudyPlans._trials)
    least_violating = _blocking(StudyPlans._least_violating)
    progress = _blocking(StudyPlans._progress)
    warm_start = _blocking(StudyPlans._warm_start)
    prefer = _blocking(StudyPlans._prefer)
    extend = _blocking(StudyPlans._extend)
    stop = _blocking(StudyPlans._stop)
    delete = _blocking(StudyPlans._delete)
    watch = _blocking(StudyPlans._watch)
    resume = _blocking(StudyPlans._resume)

    def stream(self, capacity: int = 1, *, worker_id: str | None = None) -> Stream:
        """Join as a worker that holds up to `capacity` points at once. Use it in a `with`."""
        return Stream(self, capacity, worker_id)

    def minimize(self, func: Callable[[Any], Any]) -> Front:
        """Evaluate `func`, which is as for `mohj.minimize`, until the study ends."""
        with self.stream() as stream:
            for batch in stream:
                for trial, x in zip(batch.ids, batch.x, strict=True):
                    stream.tell([trial], *split_outcome(self._definition, func(x)))
        return self.front()


class Client(ClientPlans[Study]):
    """A connection to a server, safe to share between threads. docs/client.md has the keywords."""

    def __init__(
        self, address: str = DEFAULT_ADDRESS, **options: Unpack[ConnectionOptions]
    ) -> None:
        self._connection = Connection(address, options)
        self._channel = self._connection.channel(grpc)
        self._stub: Any = OptimizerServiceStub(self._channel)

    create_study = _blocking(ClientPlans[Study]._create_study)
    study = _blocking(ClientPlans[Study]._study)
    studies = _blocking(ClientPlans[Study]._studies)
    problems = _blocking(ClientPlans[Study]._problems)
    problem = _blocking(ClientPlans[Study]._problem)
    evaluate = _blocking(ClientPlans[Study]._evaluate)
    optimize = _blocking(ClientPlans[Study]._optimize)
    start = _blocking(ClientPlans[Study]._start)

    def close(self) -> None:
        self._connection.closed = True
        self._channel.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _handle(self, message: pb.Study) -> Study:
        return Study(self, message)

    def _run(self, plan: Plan[T]) -> T:
        try:
            call = next(plan)
            while True:
                try:
                    response = self._persist(call)
                except ServiceError as error:
                    call = plan.throw(error)
                else:
                    call = plan.send(response)
        except StopIteration as end:
            return end.value

    def _persist(self, call: Call) -> Any:
        backoff = Backoff(self._connection)
        while True:
            try:
                return self._attempt(call, backoff)
            except grpc.RpcError as error:
                time.sleep(backoff.pause_after(error, call.resumable))

    def _attempt(self, call: Call, backoff: Backoff) -> Any:
        request = iter(call.request) if isinstance(call.request, list) else call.request
        answer = getattr(self._stub, call.method)(request, metadata=self._connection.metadata)
        if call.keep is None:
            backoff.succeeded()
            return answer
        try:
            kept = []
            for response in answer:
                backoff.succeeded()
                kept += [response] if call.keep(response) else []
            return kept
        finally:
            answer.cancel()  # an interrupt must stop the server's work too
