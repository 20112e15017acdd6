"""Measures two things in turn, so that a machine's slow spells fall on both."""

from collections.abc import Callable
from statistics import median
from time import perf_counter

import psutil

#: Does some work, and returns how many units it did in each second.
Rate = Callable[[], float]


def rate(work: Callable[[], int]) -> Rate:
    def measure() -> float:
        started = perf_counter()
        return work() / (perf_counter() - started)

    return measure


def steal_meter() -> Callable[[], str]:
    """Says what share of the time since now a hypervisor has kept from this machine's cores."""
    before = psutil.cpu_times()

    def read() -> str:
        now = psutil.cpu_times()
        stolen = getattr(now, "steal", 0) - getattr(before, "steal", 0)
        return f"steal {stolen / (sum(now) - sum(before)):.0%}"

    return read


def compare(
    title: str, ours: Rate, theirs: Rate, target: str, rounds: int = 5, warm_up: bool = True
) -> None:
    """Print both rates, and the median and range of their ratio."""
    stolen = steal_meter()
    pairs = [(ours(), theirs()) for _ in range(warm_up + rounds)][warm_up:]
    ratios = sorted(a / b for a, b in pairs)
    a, b = (median(rates) for rates in zip(*pairs, strict=True))
    ratio = f"{median(ratios):.3g} ({ratios[0]:.3g} to {ratios[-1]:.3g})"
    print(
        f"{title}\n  {a:,.1f}/s against {b:,.1f}/s: {ratio}; target {target}; {stolen()}",
        flush=True,
    )
