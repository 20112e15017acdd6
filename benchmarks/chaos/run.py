"""One seeded run. The seed fixes who is killed and when; the machine's timing does the rest."""

import json
import random
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from benchmarks.chaos.worker import STUDY, objectives
from mohj import Trials
from mohj_client import Client
from tests.support.postgres import Postgres
from tests.support.processes import ROOT, ServerProcess, environment, until

_MODES = ("stream", "stream", "stream", "unary")
_BUDGET_PER_KILL = 60
# The study runs dry this often, so that kills also fall on the last points of a budget.
_KILLS_PER_CHECK = 5
# No point is poison here, and none should fail for its workers' bad luck.
_FLAGS = ("--lease", 1, "--max-tries", 1000, "--startup-wait", 60)


class Worker:
    def __init__(self, addresses: list[str], file: Path, mode: str) -> None:
        module = "benchmarks.chaos.worker"
        self._command = [
            sys.executable,
            "-m",
            module,
            "ipv4:" + ",".join(addresses),
            str(file),
            mode,
        ]
        self.start()

    def start(self) -> None:
        self._process = subprocess.Popen(self._command, cwd=ROOT, env=environment())

    def kill(self) -> None:
        alive = self._process.poll() is None
        self._process.kill()
        self._process.wait()
        assert alive, "a worker has died of its own accord"


def audit(trials: Trials, budget: int, folder: Path) -> int:
    """Raise unless the store holds exactly what it should. Returns the results acknowledged."""
    assert len(trials) == budget, f"{len(trials)} results for a budget of {budget}"
    assert len(set(trials.ids)) == len(np.unique(trials.x, axis=0)) == budget, "a result is doubled"
    assert np.array_equal(trials.f, objectives(trials.x)), "a result belongs to another point"
    rows, seen = {trial: row for row, trial in enumerate(trials.ids.tolist())}, set()
    for line in (line for file in folder.glob("acks-*") for line in file.read_text().split("\n")):
        with suppress(json.JSONDecodeError):
            when, ids, points = json.loads(line)
            for trial, x in zip(ids, points, strict=True):
                kept = trial in rows and trials.x[rows[trial]].tolist() == x
                assert kept and -trials.g[rows[trial], 0] <= when, f"result {trial} was lost"
            seen.update(ids)
    assert len(seen) > budget / 2, "too few acknowledgements were recorded to prove anything"
    return len(seen)


def run_chaos(
    folder: Path, kills: int, seed: int, postgres: Postgres | None = None
) -> Counter[str]:
    """One server on SQLite, or two on PostgreSQL, which also crashes after every tenth kill."""
    rng, counts = random.Random(seed), Counter[str]()
    store = postgres.new_database() if postgres else None
    with ExitStack() as stack:
        servers = [
            stack.enter_context(ServerProcess(folder, *_FLAGS, store=store))
            for _ in range(2 if postgres else 1)
        ]
        addresses = [server.address for server in servers]
        client = stack.enter_context(Client("ipv4:" + ",".join(addresses), retry_timeout=120))
        study = client.create_study(STUDY, [(0, 1)] * 4, 2, n_constraints=1, budget=1, seed=seed)
        workers = [
            Worker(addresses[:: (-1) ** number], folder / f"acks-{number}", mode)
            for number, mode in enumerate(_MODES)
        ]
        for worker in workers:
            stack.callback(worker.kill)
        for kill in range(1, kills + 1):
            budget, done = kill * _BUDGET_PER_KILL, study.progress().evaluated
            study.extend(budget)
            until(lambda: study.progress().evaluated > done)  # noqa: B023 - so the kill meets work
            time.sleep(rng.uniform(0, 0.2))
            victim = rng.choice(servers) if kill % 2 else rng.choice(workers)
            victim.kill()
            counts["servers killed" if kill % 2 else "workers killed"] += 1
            if postgres and kill % 10 == 2:
                postgres.crash()
                postgres.start()
                counts["database crashes"] += 1
            victim.start()
            if kill % _KILLS_PER_CHECK == 0 or kill == kills:
                until(lambda: study.progress().stop_reason, 120)
                at = study.last_progress
                assert (at.evaluated, at.failed, at.pending) == (budget, 0, 0), at
        counts["results stored"] = budget
        counts["acknowledgements checked"] = audit(study.trials(), budget, folder)
    for server in servers:
        assert "Traceback" not in server.log, server.log
    return counts
