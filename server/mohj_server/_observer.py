"""The events that monitoring cares about. This base ignores them; `_prometheus` counts them."""

from collections.abc import Callable, Mapping


class Observer:
    def serve(
        self, host: str, port: int, gauges: Mapping[str, Callable[[], float]]
    ) -> Callable[[], None]:
        """Start answering scrapes, and return the function that stops it."""
        return lambda: None

    def evaluated(self, count: int, failed: int) -> None:
        pass

    def leases_expired(self, count: int) -> None:
        pass

    def asked(self, seconds: float) -> None:
        pass

    def committed(self, seconds: float) -> None:
        pass

    def rpc_ended(self, method: str, status: str) -> None:
        pass
