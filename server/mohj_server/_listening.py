"""Binding ports, with errors that say what is wrong."""

import errno
import os
import socket
from typing import Any

import grpc

from mohj_server._errors import StartupError


def addresses(host: str) -> list[str]:
    try:
        found = socket.getaddrinfo(host.strip("[]"), None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise StartupError(f"--host {host!r} is not an address or a known name") from None
    return list(dict.fromkeys(str(entry[4][0]) for entry in found))


def join_address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def listen(server: grpc.aio.Server, host: str, port: int, credentials: Any = None) -> int:
    # gRPC is content if one of a name's addresses binds, and gives no cause if none does.
    bound, cause = 0, "gRPC could not bind it"
    for address in addresses(host):
        try:
            family = socket.AF_INET6 if ":" in address else socket.AF_INET
            socket.create_server((address, port), family=family).close()
            target = join_address(address, port)
            port = bound = (
                server.add_secure_port(target, credentials)
                if credentials
                else server.add_insecure_port(target)
            )
        except (OSError, RuntimeError) as error:
            number = getattr(error, "errno", None)
            cause = os.strerror(number) if number else cause
            if number == errno.EADDRINUSE:
                bound = 0
                break
    if not bound:
        raise StartupError(f"cannot listen on {join_address(host, port)}: {cause}")
    return bound
