"""Turns Ctrl-C and SIGTERM into an orderly stop."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Tools such as `timeout` signal both a process and its group. That is one request, not two.
_REPEAT_SECONDS = 1.0


@contextmanager
def stopping_on_signals(stop: Callable[[], None]) -> Iterator[list[int]]:
    """Gives the signals received. The first calls `stop`; a later one raises KeyboardInterrupt."""
    received: list[int] = []
    first_at = 0.0

    def handle(number: int, _: object) -> None:
        nonlocal first_at
        received.append(number)
        if len(received) == 1:
            first_at = time.monotonic()
            stop()
        elif time.monotonic() - first_at > _REPEAT_SECONDS:
            raise KeyboardInterrupt

    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        numbers.append(signal.SIGHUP)
    earlier = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield received
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
