"""Many workers on one study: `python -m benchmarks.scaling [WORKERS...]`.

Each worker has its own connection and stream, and its simulator sleeps for a log-normal time with
a mean of one second. A run ends when the front has a fixed share of the true one's hypervolume.
"""

import asyncio
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.speed.ratio import steal_meter
from mohj import metrics, problems
from mohj._arrays import Floats
from mohj_client import AsyncClient
from tests.support.processes import ServerProcess

ZDT1 = problems.get("zdt1")
# ZDT1's optimum lies on a bound, which a pattern search finds for free, so it is moved inside.
OPTIMUM = np.concatenate([[0], np.random.default_rng(0).uniform(0.15, 0.85, 29)])
CORNER = np.array([1.1, 1.1])
TARGET = 0.95 * (CORNER.prod() - 1 / 3)  # the area under 1 - √x is a third
SPREAD = 1.0  # σ of the log of a run's time: one in twenty is over 3.1 s, one in twenty under 0.12
SEEDS = (1, 2, 3)
MOST_EVALUATIONS = 30_000
# Studies of up to this many workers leave the server idle, so their seeds run side by side.
SIDE_BY_SIDE = 8


class Race:
    def __init__(self, address: str, workers: int, seed: int) -> None:
        self._address, self._workers, self._seed = address, workers, seed
        self._rng = np.random.default_rng(seed)
        self._front: Floats = np.empty((0, 2))
        self._runs: list[tuple[float, float]] = []  # when each simulator started, and for how long
        self._skipped = 0.0
        self._reached: asyncio.Future[tuple[float, int]] = asyncio.Future()
        self._evaluated = 0

    def _now(self) -> float:
        return time.perf_counter() + self._skipped

    async def _simulate(self, x: Floats) -> Floats:
        seconds = self._rng.lognormal(-(SPREAD**2) / 2, SPREAD)
        self._runs.append((self._now(), seconds))
        if self._workers == 1:  # nothing else happens while a lone worker sleeps, so skip ahead
            self._skipped += seconds
        else:
            await asyncio.sleep(seconds)
        return ZDT1.evaluate(np.abs(x - OPTIMUM))[0]

    def _score(self, f: Floats) -> None:
        self._evaluated += 1
        if not (self._front <= f).all(axis=1).any():
            self._front = np.vstack([self._front[~(f <= self._front).all(axis=1)], f])
            if metrics.hypervolume(self._front, CORNER) >= TARGET and not self._reached.done():
                self._reached.set_result((self._now(), self._evaluated))

    async def _work(self) -> None:
        name = f"{self._workers}-{self._seed}"
        async with AsyncClient(self._address) as client:
            study = await client.create_study(
                name, ZDT1.variables, 2, seed=self._seed, budget=MOST_EVALUATIONS
            )
            async with study.stream() as stream:
                async for batch in stream:
                    f = await self._simulate(batch.x)
                    await stream.tell(batch.ids, f)
                    self._score(f)
        raise RuntimeError(f"the quality was not reached in {MOST_EVALUATIONS} evaluations")

    async def run(self) -> tuple[float, int, float]:
        """Seconds and evaluations to the target, and the workers' utilisation until then."""
        started = self._now()
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(self._work()) for _ in range(self._workers)]
            ended, evaluations = await self._reached
            for task in tasks:
                task.cancel()
        busy = sum(min(seconds, ended - start) for start, seconds in self._runs if start < ended)
        return ended - started, evaluations, busy / (self._workers * (ended - started))


async def main(address: str, counts: list[int]) -> None:
    print("workers  seconds (range)      evaluations  utilisation  sooner than the first row")
    first = None
    for workers in counts:
        stolen = steal_meter()
        races = [Race(address, workers, seed).run() for seed in SEEDS]
        together = 1 < workers <= SIDE_BY_SIDE
        runs = await asyncio.gather(*races) if together else [await race for race in races]
        times = [run[0] for run in runs]
        seconds, evaluations, utilisation = (median(part) for part in zip(*runs, strict=True))
        first = first or seconds
        spread = f"({min(times):.1f}-{max(times):.1f})"
        row = f"{workers:7} {seconds:8.1f} {spread:16} {evaluations:7} {utilisation:12.1%}"
        print(f"{row} {first / seconds:8.1f}x  {stolen()}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, ServerProcess(Path(folder)) as server:
        asyncio.run(main(server.address, [int(count) for count in sys.argv[1:]] or [1, 8, 32, 128]))
