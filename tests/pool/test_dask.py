import socket
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import psutil
import pytest
from numpy.testing import assert_array_equal

from mohj_server._pool import PoolUnavailable, ProblemRef, open_pool
from tests.pool.conftest import Cluster
from tests.pool.support import PATIENCE, expected, gather, gone, points
from tests.support.processes import free_port, until


def test_a_run_survives_a_killed_worker_and_the_pool_a_killed_scheduler(cluster, calls):
    x = points(40)
    with closing(open_pool(cluster.url, None)) as pool:
        with pool.lane(ProblemRef("test-sleep")) as lane:
            submitted = lane.submit(x)  # before the cluster has any worker
            victim = cluster.start_worker()
            until(lambda: len(calls()) >= 2)
            [child] = psutil.Process(victim.pid).children()
            victim.kill()
            assert not all(future.done() for _, future in submitted)
            cluster.start_worker()
            f, errors = gather(submitted)
        assert_array_equal(f, expected(x))
        assert not errors
        until(lambda: gone(child.pid))

        with pool.lane(ProblemRef("test-hang")) as lane:
            before = len(calls())
            [(_, running)] = lane.submit(points(1, bad=[0]))
            until(lambda: len(calls()) > before)
            cluster.kill()
            assert isinstance(running.exception(PATIENCE), PoolUnavailable)
            with pytest.raises(PoolUnavailable, match="Dask"):
                gather(lane.submit(x))

            cluster.start_scheduler()
            cluster.start_worker()
            until(lambda: lane.submit(x[:1])[0][1].exception(PATIENCE) is None)
            assert_array_equal(gather(lane.submit(x))[0], expected(x))


@pytest.mark.parametrize(
    "url", ["", "dask", "dask://127.0.0.1", "tcp://127.0.0.1:1", "dask://:1", "dask://127.0.0.1:0"]
)
def test_a_bad_url_is_refused(url):
    with pytest.raises(ValueError, match="dask://HOST:PORT"):
        open_pool(url, None)


@pytest.fixture
def refusing_url():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"dask://127.0.0.1:{held.getsockname()[1]}"


def test_an_unreachable_scheduler_is_named(monkeypatch, refusing_url):
    monkeypatch.setattr("mohj_server._pool.cluster.CONNECT_SECONDS", 0.2)
    with pytest.raises(ValueError, match=r"cannot reach the Dask scheduler at tcp://127\.0\.0\.1"):
        open_pool(refusing_url, None)


def test_a_late_scheduler_is_waited_for(monkeypatch, tmp_path):
    monkeypatch.setattr("mohj_server._pool.cluster.CONNECT_SECONDS", 0.05)
    late = Cluster(tmp_path)
    late.port = free_port()
    with ThreadPoolExecutor() as threads:
        opening = threads.submit(open_pool, f"dask://127.0.0.1:{late.port}", None, PATIENCE)
        try:
            assert not wait([opening], timeout=0.5).done
            monkeypatch.undo()
            late.start_scheduler()
            opening.result().close()
        finally:
            late.kill()


def test_a_missing_extra_is_named(monkeypatch, refusing_url):
    monkeypatch.delitem(sys.modules, "mohj_server._pool.cluster", raising=False)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ValueError, match="'dask' extra"):
        open_pool(refusing_url, None)
