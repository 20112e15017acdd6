"""What holds for local processes and for Dask alike. Each has two workers."""

from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mohj_server._pool import PoolUnavailable, ProblemRef, evaluate, open_pool
from tests.pool.support import PATIENCE, expected, gather, gone, points
from tests.support.processes import until


@pytest.fixture(scope="module", params=["local", "dask"])
def executor(request, folder):
    if request.param == "local":
        return None
    cluster = request.getfixturevalue("cluster")
    cluster.start_worker()
    cluster.start_worker()
    return cluster.url


@pytest.fixture(scope="module")
def pool(executor):
    pool = open_pool(executor, 2)
    yield pool
    pool.close()


def run(pool, name, x):
    with pool.lane(ProblemRef(name)) as lane:
        return gather(lane.submit(x))


def test_batches_of_any_size_from_many_threads_give_exact_values_once(pool, calls):
    sizes = (1, 2, 7, 40, 3000)
    with pool.lane(ProblemRef("test-record")) as lane, ThreadPoolExecutor(5) as threads:
        assert lane.submit(points(0)) == []
        results = threads.map(lambda n: gather(lane.submit(points(n))), sizes)
        for n, (f, errors) in zip(sizes, results, strict=True):
            assert_array_equal(f, expected(points(n)))
            assert not errors
    assert sum(n for _, n in calls()) == sum(sizes)
    assert len(calls()) < 100  # quick points travel together


def test_codes_reach_the_problem_as_values(pool):
    ref, x = ProblemRef("test-mixed"), np.array([[1.0, 2, 0.5]])
    with pool.lane(ref) as lane:
        [(_, future)] = lane.submit(x)
        for outcome in (future.result(PATIENCE), evaluate(ref.load(), x)):
            assert (outcome.f.tolist(), outcome.g.tolist()) == ([[0.7, 2]], [[-19.3]])


def test_a_point_that_raises_fails_alone(pool):
    x = points(60, bad=[0, 41])
    f, errors = run(pool, "test-raise", x)
    assert_array_equal(f, expected(x, failed=[0, 41]))
    assert errors == dict.fromkeys([0, 41], "ArithmeticError: the mesh is inverted")


def test_a_crash_is_retried(pool, calls, folder):
    x = points(30, bad=[20])
    f, errors = run(pool, "test-crash-once", x)
    assert_array_equal(f, expected(x))
    assert not errors
    assert len(list(folder.iterdir())) == 2  # the record, and the mark of one crash


def test_a_point_that_always_crashes_fails_alone_and_other_calls_go_on(pool):
    x = points(30, bad=[20])
    with pool.lane(ProblemRef("test-sleep")) as other:
        innocent = other.submit(points(10))
        f, errors = run(pool, "test-crash", x)
        assert_array_equal(gather(innocent)[0], expected(points(10)))
    assert_array_equal(f, expected(x, failed=[20]))
    assert list(errors) == [20]
    assert "crashed 3 times" in errors[20]


def test_a_late_call_does_not_wait_for_a_long_one(pool, calls):
    with pool.lane(ProblemRef("test-sleep")) as long:
        backlog = [future for _, future in long.submit(points(1000))]
        until(calls)
        run(pool, "test-sleep", points(4))
        assert sum(future.done() for future in backlog) < 300


def test_leaving_a_lane_stops_its_work_and_frees_the_workers(pool, calls):
    with pool.lane(ProblemRef("test-spawn")) as lane:
        futures = [future for _, future in lane.submit(points(6, bad=range(6)))]
        until(lambda: any(n == 0 for _, n in calls()))
    assert not wait(futures, PATIENCE).not_done
    assert all(future.cancelled() for future in futures)
    until(lambda: all(gone(pid) for pid, _ in calls()))
    assert_array_equal(run(pool, "test-record", points(4))[0], expected(points(4)))


def test_a_problem_that_workers_cannot_load_is_no_fault_of_the_points(pool):
    with pytest.raises(PoolUnavailable, match=r"cannot load.*broken on purpose"):
        run(pool, "test-broken", points(2))


def test_closing_kills_running_work(executor, calls):
    pool = open_pool(executor, 1)
    with pool.lane(ProblemRef("test-hang")) as lane:
        submitted = lane.submit(points(3, bad=range(3)))
        [(pid, _)] = until(calls)
        pool.close()
        for _, future in submitted:
            assert isinstance(future.exception(PATIENCE), PoolUnavailable)
        until(lambda: gone(pid))
    with pytest.raises(PoolUnavailable):
        run(pool, "test-record", points(1))
