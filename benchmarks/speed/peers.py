"""The servers that durable AskTell is measured against: `python -m ...peers KIND PORT FILE`."""

import asyncio
import sqlite3
import sys
import warnings
from collections.abc import AsyncIterator
from typing import Any

import grpc

BARE_METHOD = "/bare.Bare/Exchange"


async def bare(port: int, path: str) -> None:
    """Commits each request and its answer as durably as MOHJ does, and does nothing else.

    A request's first four bytes give the size of the answer.
    """
    database = sqlite3.connect(path)
    database.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE log (payload BLOB)"
    )

    async def exchange(requests: AsyncIterator[bytes], _: object) -> AsyncIterator[bytes]:
        async for request in requests:
            answer = bytes(int.from_bytes(request[:4]))
            with database:
                database.executemany("INSERT INTO log VALUES (?)", [(request,), (answer,)])
            yield answer

    handlers: Any = {"Exchange": grpc.stream_stream_rpc_method_handler(exchange)}
    server = grpc.aio.server(handlers=[grpc.method_handlers_generic_handler("bare.Bare", handlers)])
    server.add_insecure_port(f"127.0.0.1:{port}")
    await server.start()
    await server.wait_for_termination(timeout=1800)


def optuna_proxy(port: int, path: str) -> None:
    import optuna

    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    storage = optuna.storages.get_storage(f"sqlite:///{path}")
    optuna.storages.run_grpc_proxy_server(storage, host="127.0.0.1", port=port)


if __name__ == "__main__":
    kind, port, path = sys.argv[1:]
    if kind == "bare":
        asyncio.run(bare(int(port), path))
    else:
        optuna_proxy(int(port), path)
