import queue
import re
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest

from mohj.v1 import optimizer_pb2 as api
from mohj.v1 import optimizer_pb2_grpc
from mohj.v1 import resources_pb2 as pb
from mohj_client import Client
from tests.support.certificates import issue
from tests.support.processes import ServerProcess, free_port

pytestmark = pytest.mark.timeout(600)  # the first test of each language builds it


def finish(process):
    """The header and rows that it prints, and the trials that it has evaluated."""
    out, err = process.communicate(timeout=120)
    assert process.returncode == 0, err
    header, *lines = out.splitlines()
    rows = sorted([float(cell) for cell in line.split(",")] for line in lines)
    return header.split(","), rows, [int(trial) for trial in re.findall(r"trial (\d+)", err)]


def rows_of(front):
    return sorted(np.hstack([front.x, front.f]).tolist())


def test_optimize_prints_the_front_that_python_gets(launch, server, client):
    with launch(server.address, "optimize", "zdt1", 60) as process:
        header, rows, _ = finish(process)
    assert header[-3:] == ["x30", "f1", "f2"]
    assert rows and rows == rows_of(client.optimize("zdt1", budget=60, seed=1).front)


def test_two_workers_share_a_study_of_their_own_objective(launch, server, client, name):
    with (
        launch(server.address, "truss", name, 40, 20) as one,
        launch(server.address, "truss", name, 40, 20) as two,
    ):
        (header, rows, first), (_, _, second) = finish(one), finish(two)
    study = client.study(name)
    trials = study.trials()
    assert sorted(first + second) == sorted(trials.ids) and len(trials.ids) == 40
    assert header == ["long_area", "short_area", "height", "volume", "stress"]
    assert rows and rows == rows_of(study.front())
    areas, height = trials.x[:, :2], trials.x[:, 2:]
    lengths = np.hypot([4, 1], height)
    stress = ([20, 80] * lengths / areas / height).max(axis=1)
    np.testing.assert_allclose(trials.f, np.column_stack([(areas * lengths).sum(axis=1), stress]))
    np.testing.assert_allclose(trials.g[:, 0], stress - 1e5, atol=1e-6)


def test_a_crash_of_a_guarded_server_costs_no_evaluation(launch, tmp_path):
    cert, key, *_ = issue(tmp_path, "server")
    access = {"MOHJ_TOKEN": "s3cret", "MOHJ_TLS_CA": str(cert)}
    # With one try, a point that the client failed to reclaim would show as a failed trial.
    flags = "--tls-cert", cert, "--tls-key", key, "--max-tries", 1
    with ServerProcess(tmp_path, *flags, env=access) as server:
        address = f"localhost:{server.port}"
        with launch(address, "truss", "t", 1, **access | {"MOHJ_TOKEN": "no"}) as refused:
            assert "a valid bearer token is required" in refused.communicate(timeout=60)[1]
            assert refused.returncode == 1
        with launch(address, "truss", "t", 30, 50, **access) as process:
            early = [int(process.stderr.readline().split()[1]) for _ in range(6)]
            server.kill()
            server.start()
            evaluated = early + [int(line.split()[1]) for line in process.stderr]
            assert process.wait(60) == 0
        with Client(server.address, token="s3cret", tls_ca=cert) as client:
            trials = client.study("t").trials()
    assert sorted(evaluated) == sorted(trials.ids) and len(evaluated) == 30
    assert np.isfinite(trials.f).all()


class Forgetful(optimizer_pb2_grpc.OptimizerServiceServicer):
    """Confirms one result and drops the next, at a moment that no real crash could be timed to."""

    def __init__(self):
        self.seen = queue.Queue()
        self.broken = threading.Event()

    def CreateStudy(self, request, context):
        request.study.name, request.study.uid = "studies/s", "u"
        return api.CreateStudyResponse(study=request.study)

    def ListFront(self, request, context):
        page = pb.Trials(ids=[0], x=[1, 2, 3], f=[4, 5 + len(request.page_token)])
        return api.ListFrontResponse(front=page, next_page_token="" if request.page_token else "1")

    def AskTell(self, requests, context):
        def points(trial):
            return pb.Points(ids=[trial], x=[0.01, 0.01, 2])

        self.seen.put(next(requests).join)
        if not self.broken.is_set():
            yield api.AskTellResponse(points=points(7))
            next(requests)
            yield api.AskTellResponse(receipt=pb.Receipt(accepted_ids=[7]), points=points(2**60))
            self.seen.put(next(requests).results)
            self.broken.set()
            context.abort(grpc.StatusCode.UNAVAILABLE, "gone")
        yield api.AskTellResponse(points=points(2**60))
        self.seen.put(next(requests).results)
        yield api.AskTellResponse(receipt=pb.Receipt(ignored_ids=[2**60]), finished=True)


def test_a_result_with_no_receipt_is_held_and_sent_again(launch):
    service, mock = Forgetful(), grpc.server(ThreadPoolExecutor(2))
    optimizer_pb2_grpc.add_OptimizerServiceServicer_to_server(service, mock)
    port = mock.add_insecure_port("127.0.0.1:0")
    mock.start()
    try:
        with launch(f"127.0.0.1:{port}", "truss", "s", 2) as process:
            _, rows, evaluated = finish(process)
    finally:
        mock.stop(None)
    join, lost, rejoin, resent = service.seen.queue
    assert join.worker_id and not join.reconnect and not join.held_ids
    assert rejoin == api.Join(
        name="studies/s", uid="u", worker_id=join.worker_id, reconnect=True, held_ids=[2**60]
    )
    assert resent == lost and evaluated == [7, 2**60]
    assert [row[-1] for row in rows] == [5, 6]  # both pages


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [(["nonesuch", 10], 1, "nonesuch"), (["zdt1", "ten"], 2, "usage"), ([], 2, "usage")],
)
def test_a_mistake_is_one_line(launch, server, arguments, status, cause):
    with launch(server.address, "optimize", *arguments) as process:
        out, err = process.communicate(timeout=60)
    assert (process.returncode, out, len(err.splitlines())) == (status, "", 1)
    assert cause in err


def test_it_gives_up_on_a_server_that_was_never_there(launch):
    with launch(f"127.0.0.1:{free_port()}", "truss", "s", 1) as process:
        assert "connect" in process.communicate(timeout=60)[1].lower()
        assert process.returncode == 1
