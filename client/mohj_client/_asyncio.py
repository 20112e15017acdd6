"""The asyncio client: the blocking one's methods, awaited."""

import asyncio
import functools
from collections.abc import Callable, Coroutine
from typing import Any, Concatenate, ParamSpec, Self, TypeVar, Unpack

import grpc

from mohj.v1 import resources_pb2 as pb
from mohj.v1.optimizer_pb2_grpc import OptimizerServiceStub
from mohj_client._asyncio_stream import AsyncStream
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


def _awaited(
    plan: Callable[Concatenate[Any, P], Plan[T]],
) -> Callable[Concatenate[Any, P], Coroutine[Any, Any, T]]:
    @functools.wraps(plan)
    async def method(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> T:
        return await self._run(plan(self, *args, **kwargs))

    return method


class AsyncStudy(StudyPlans):
    """`Study` for asyncio."""

    def __init__(self, client: "AsyncClient", message: pb.Study) -> None:
        super().__init__(message)
        self._client = client
        self._run = client._run

    ask = _awaited(StudyPlans._ask)
    tell = _awaited(StudyPlans._tell)
    front = _awaited(StudyPlans._front)
    trials = _awaited(StudyPlans._trials)
    least_violating = _awaited(StudyPlans._least_violating)
    progress = _awaited(StudyPlans._progress)
    warm_start = _awaited(StudyPlans._warm_start)
    prefer = _awaited(StudyPlans._prefer)
    extend = _awaited(StudyPlans._extend)
    stop = _awaited(StudyPlans._stop)
    delete = _awaited(StudyPlans._delete)
    watch = _awaited(StudyPlans._watch)
    resume = _awaited(StudyPlans._resume)

    def stream(self, capacity: int = 1, *, worker_id: str | None = None) -> AsyncStream:
        """Join as a worker that holds up to `capacity` points at once. Use `async with`."""
        return AsyncStream(self, capacity, worker_id)


class AsyncClient(ClientPlans[AsyncStudy]):
    """`Client` for asyncio. Make it inside the event loop that will use it."""

    def __init__(
        self, address: str = DEFAULT_ADDRESS, **options: Unpack[ConnectionOptions]
    ) -> None:
        self._connection = Connection(address, options)
        self._channel = self._connection.channel(grpc.aio)
        self._stub: Any = OptimizerServiceStub(self._channel)

    create_study = _awaited(ClientPlans[AsyncStudy]._create_study)
    study = _awaited(ClientPlans[AsyncStudy]._study)
    studies = _awaited(ClientPlans[AsyncStudy]._studies)
    problems = _awaited(ClientPlans[AsyncStudy]._problems)
    problem = _awaited(ClientPlans[AsyncStudy]._problem)
    evaluate = _awaited(ClientPlans[AsyncStudy]._evaluate)
    optimize = _awaited(ClientPlans[AsyncStudy]._optimize)
    start = _awaited(ClientPlans[AsyncStudy]._start)

    async def close(self) -> None:
        self._connection.closed = True
        await self._channel.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def _handle(self, message: pb.Study) -> AsyncStudy:
        return AsyncStudy(self, message)

    async def _run(self, plan: Plan[T]) -> T:
        try:
            call = next(plan)
            while True:
                try:
                    response = await self._persist(call)
                except ServiceError as error:
                    call = plan.throw(error)
                else:
                    call = plan.send(response)
        except StopIteration as end:
            return end.value

    async def _persist(self, call: Call) -> Any:
        backoff = Backoff(self._connection)
        while True:
            try:
                return await self._attempt(call, backoff)
            except grpc.aio.AioRpcError as error:
                await asyncio.sleep(backoff.pause_after(error, call.resumable))

    async def _attempt(self, call: Call, backoff: Backoff) -> Any:
        answer = getattr(self._stub, call.method)(call.request, metadata=self._connection.metadata)
        try:
            if call.keep is None:
                response = await answer
                backoff.succeeded()
                return response
            kept = []
            async for response in answer:
                backoff.succeeded()
                kept += [response] if call.keep(response) else []
            return kept
        finally:
            answer.cancel()
