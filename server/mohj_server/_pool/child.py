"""The program of a worker process."""

import fcntl
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection

from mohj_server._pool.evaluation import describe, evaluate


def _die_with_parent(lifeline: int) -> None:
    """End this process group, simulators included, when the other end of the pipe closes."""

    def watch() -> None:
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()
    # That thread cannot run while compiled code holds the GIL, so Linux is asked to do the same.
    if sys.platform == "linux":
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpgrp())
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def _serve(channel: Connection) -> None:
    while True:
        ref, x = channel.recv()
        try:
            problem = ref.load()
        except (LookupError, ValueError) as error:
            channel.send(describe(error))
        else:
            started = time.perf_counter()
            outcome = evaluate(problem, x)
            channel.send((outcome, time.perf_counter() - started))


def main(channel: int, lifeline: int) -> None:
    """Both are file descriptors inherited from the parent."""
    for descriptor in (channel, lifeline):
        os.set_inheritable(descriptor, False)
    _die_with_parent(lifeline)
    # A handler, unlike SIG_IGN, is not passed on to the programs that a problem starts.
    signal.signal(signal.SIGINT, lambda *_: None)
    with suppress(EOFError, ConnectionError):
        _serve(Connection(channel))
