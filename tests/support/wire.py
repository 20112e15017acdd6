"""The API with no client in between, as another language sees it."""

import queue
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from mohj.v1 import optimizer_pb2 as api
from mohj.v1 import resources_pb2 as pb
from mohj.v1.optimizer_pb2_grpc import OptimizerServiceStub

OWN_CONNECTION = [("grpc.use_local_subchannel_pool", 1)]


@contextmanager
def stub_for(address: str) -> Iterator[Any]:
    with grpc.insecure_channel(address, OWN_CONNECTION) as channel:
        yield OptimizerServiceStub(channel)


def health(address: str, service: str = "") -> str:
    with grpc.insecure_channel(address, OWN_CONNECTION) as channel:
        request = health_pb2.HealthCheckRequest(service=service)
        status = health_pb2_grpc.HealthStub(channel).Check(request, timeout=30).status
    return str(health_pb2.HealthCheckResponse.ServingStatus.Name(status))


def results(ids: Any) -> pb.Results:
    """Two objectives for each id, which are the id and its negative."""
    return pb.Results(ids=ids, f=[value for trial in ids for value in (trial, -trial)])


class RawStream:
    """An AskTell stream that does only what it is told to."""

    def __init__(self, stub: Any, study: str, capacity: int = 1, **join: Any) -> None:
        self._requests: queue.SimpleQueue[api.AskTellRequest | None] = queue.SimpleQueue()
        self.send(join=api.Join(name=f"studies/{study}", **join), capacity=capacity)
        self.call = stub.AskTell(iter(self._requests.get, None), timeout=120)

    def send(self, **fields: Any) -> None:
        self._requests.put(api.AskTellRequest(**fields))

    def next_with(self, field: str) -> Any:
        return next(response for response in self.call if response.HasField(field))

    def points(self) -> list[int]:
        return list(self.next_with("points").points.ids)

    def tell(self, ids: list[int]) -> Any:
        """The response that holds the receipt."""
        self.send(results=results(ids))
        return self.next_with("receipt")

    def end_requests(self) -> None:
        self._requests.put(None)

    def vanish(self) -> None:
        self.call.cancel()
        self.end_requests()
