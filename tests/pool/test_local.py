import os
import signal
import subprocess
import sys

import psutil
import pytest
from numpy.testing import assert_array_equal

from mohj_server._pool import ProblemRef, open_pool
from mohj_server._pool.cores import usable_cores
from tests.pool.support import expected, gather, gone, points
from tests.support.processes import until

SERVER = """
import sys, numpy
from mohj_server._pool import ProblemRef, open_pool
pool = open_pool(None, 2)
with pool.lane(ProblemRef("test-hang")) as one, pool.lane(ProblemRef("test-spawn")) as other:
    one.submit(numpy.ones((1, 5)))
    other.submit(numpy.ones((1, 5)))
    sys.stdin.read()
"""


def test_processes_start_only_as_needed_and_end_with_the_pool(local, calls):
    before = set(psutil.Process().children())
    with local.lane(ProblemRef("test-sleep")) as lane:
        assert set(psutil.Process().children()) <= before
        gather(lane.submit(points(1)))
        [worker] = set(psutil.Process().children()) - before
        assert worker.environ()["OPENBLAS_NUM_THREADS"] == "1"
        gather(lane.submit(points(8)))
    assert len({pid for pid, _ in calls()}) == 2
    local.close()
    assert all(gone(pid) for pid, _ in calls())


def test_a_point_gets_exactly_three_tries(local, calls):
    with local.lane(ProblemRef("test-crash")) as lane:
        assert "Killed" in gather(lane.submit(points(1, bad=[0])))[1][0]
    assert len(calls()) == 3


def test_an_idle_worker_ignores_ctrl_c_and_is_replaced_if_killed(local, calls):
    x = points(1)
    with local.lane(ProblemRef("test-record")) as lane:
        for sent in (signal.SIGINT, signal.SIGKILL, 0):
            assert_array_equal(gather(lane.submit(x))[0], expected(x))
            os.kill(calls()[-1][0], sent)
    first, second, third = calls()
    assert first == second != third


def test_a_slow_point_holds_up_no_other_and_can_be_cancelled_alone(local, calls):
    with local.lane(ProblemRef("test-hang")) as lane:
        (_, slow), *others = lane.submit(points(20, bad=[0]))
        until(lambda: all(future.done() for _, future in others) and len(dict(calls())) == 2)
        assert slow.cancel()
        until(lambda: any(gone(pid) for pid, _ in calls()))


def test_workers_and_their_programs_die_with_a_killed_server(calls):
    with subprocess.Popen([sys.executable, "-c", SERVER], stdin=subprocess.PIPE) as server:
        until(lambda: len(calls()) == 3)
        server.kill()
    until(lambda: all(gone(pid) for pid, _ in calls()))


V1 = "cpu,cpuacct/cpu.cfs_"


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        (None, {}, 64),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/pod/box", {"pod/cpu.max": "400000 100000", "pod/box/cpu.max": "max 100000"}, 4),
        ("3:cpu,cpuacct:/docker/abc", {V1 + "quota_us": "100000", V1 + "period_us": "50000"}, 2),
        ("3:cpu,cpuacct:/", {V1 + "quota_us": "-1", V1 + "period_us": "100000"}, 64),
    ],
)
def test_cores_follow_affinity_and_quota(tmp_path, monkeypatch, membership, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    contents = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (contents | {"proc/self/cgroup": membership}).items():
        if text:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")
    assert usable_cores(tmp_path) == cores


def test_no_workers_is_refused():
    with pytest.raises(ValueError, match="workers"):
        open_pool(None, 0)
