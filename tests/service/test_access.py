"""Tokens, TLS, and what the server says of itself."""

import json
import urllib.request

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from mohj.v1 import optimizer_pb2
from mohj_client import Client, ServiceError, UnavailableError
from mohj_server._access import Tokens, check_exposure
from mohj_server._settings import Settings
from tests.service.shapes import SQUARE, work
from tests.support.certificates import issue
from tests.support.processes import ServerProcess, free_port, run_mohj, until
from tests.support.wire import health


def is_admitted(address, token):
    with Client(address, token=token) as client:
        try:
            return client.studies() is not None
        except ServiceError as error:
            assert error.code == "UNAUTHENTICATED"
            return False


def test_every_call_but_health_needs_a_token_and_none_is_logged(tmp_path):
    file = tmp_path / "tokens"
    file.write_text("first-secret\r\nsecond-secret\r\n", encoding="utf-16")
    with ServerProcess(tmp_path, "--token-file", file, env={"MOHJ_TOKEN": "env-secret"}) as server:
        service = optimizer_pb2.DESCRIPTOR.services_by_name["OptimizerService"]
        paths = [f"/{service.full_name}/{method.name}" for method in service.methods]
        paths += ["/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"]
        with grpc.insecure_channel(server.address) as channel:
            for path in paths:
                for header in ("", "Bearer", "Bearer ", "Bearer wrong-secret", "Basic env-secret"):
                    metadata = [("authorization", header)] if header else []
                    with pytest.raises(grpc.RpcError) as refused:
                        list(channel.stream_stream(path)(iter([b""]), metadata=metadata))
                    assert refused.value.code() == grpc.StatusCode.UNAUTHENTICATED, path
        assert health(server.address) == "SERVING"
        assert all(is_admitted(server.address, f"{t}-secret") for t in ("first", "second", "env"))
        listed = run_mohj("studies", "list", "--server", server.address, "--token-file", file)
        assert listed.returncode == 0

        file.write_text("third-secret\n")
        until(lambda: is_admitted(server.address, "third-secret"))
        assert not is_admitted(server.address, "first-secret")
        server.terminate()
    assert "secret" not in server.log


def test_mutual_tls_with_a_plaintext_health_port(tmp_path):
    ca, stranger = issue(tmp_path, "ca"), issue(tmp_path, "stranger")
    own, worker = issue(tmp_path, "server", ca), issue(tmp_path, "worker", ca)
    port = free_port()
    flags = ["--tls-cert", own.cert, "--tls-key", own.key, "--tls-client-ca", ca.cert]
    with ServerProcess(tmp_path, *flags, "--health-port", port) as server:
        good = {"tls_ca": ca.cert, "tls_cert": worker.cert, "tls_key": worker.key}
        with Client(server.address, **good) as client:
            assert len(work(client.create_study("a", SQUARE, 2, budget=3))) == 3
        for bad in (
            {},
            {"tls_ca": ca.cert},
            good | {"tls_ca": stranger.cert},
            good | {"tls_cert": stranger.cert, "tls_key": stranger.key},
        ):
            with (
                Client(server.address, connect_timeout=0, **bad) as client,
                pytest.raises(UnavailableError),
            ):
                client.studies()
        assert health(f"127.0.0.1:{port}") == "SERVING"
        with Client(f"127.0.0.1:{port}") as client, pytest.raises(ServiceError) as refused:
            client.studies()
        assert refused.value.code == "UNIMPLEMENTED"


def test_tls_with_a_token_and_a_watch_of_health_that_does_not_hold_up_the_exit(tmp_path):
    own = issue(tmp_path, "server")
    flags = ["--tls-cert", own.cert, "--tls-key", own.key, "--grace", 100]
    with ServerProcess(tmp_path, *flags, env={"MOHJ_TOKEN": "t"}) as server:
        with Client(server.address, tls_ca=own.cert, token="t") as client:
            assert client.studies() == []
        trust = grpc.ssl_channel_credentials(own.cert.read_bytes())
        with grpc.secure_channel(server.address, trust) as channel:
            watch = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest())
            next(watch)
            server.process.terminate()
            assert next(watch).status == health_pb2.HealthCheckResponse.NOT_SERVING
            assert server.process.wait(30) == 0


@pytest.mark.parametrize("host", ["0.0.0.0", "::"])
def test_listening_beyond_loopback_takes_authentication_or_a_flag(host, tmp_path):
    def check(**fields):
        settings = Settings(host=host, **fields)
        check_exposure(settings, Tokens(settings))

    with pytest.raises(ValueError, match="--allow-unauthenticated"):
        check(tls_cert=tmp_path)
    with pytest.raises(ValueError, match="MOHJ_TOKEN holds no token"):
        check(token=" ")
    check(token="t")
    check(tls_client_ca=tmp_path)
    check(allow_unauthenticated=True)


def test_metrics_count_with_bounded_labels_and_json_logs_carry_the_study(tmp_path):
    port = free_port()
    flags = ["--metrics-port", port, "--log-format", "json"]
    with ServerProcess(tmp_path, *flags) as server, Client(server.address) as client:
        with pytest.raises(LookupError):
            client.study("nameless")
        study = client.create_study('wing "%s"', SQUARE, 2)
        batch = study.ask(5, lease=0.001)
        study.tell(batch.ids[:2], [[1, 1], [float("nan"), 1]])
        until(lambda: study.progress() and "from a missing worker" in server.log)
        client.optimize("zdt1", budget=10)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        text = direct.open(f"http://127.0.0.1:{port}/metrics").read().decode()
    values = dict(line.rsplit(" ", 1) for line in text.splitlines() if line.startswith("mohj_"))
    assert values["mohj_evaluations_total"] == "12.0"
    assert values["mohj_failed_evaluations_total"] == "1.0"
    assert values["mohj_pending_points"] == "3.0"
    assert values["mohj_expired_leases_total"] in ("3.0", "5.0")
    assert values["mohj_ask_seconds_count"] == "1.0"
    assert float(values["mohj_commit_seconds_count"]) >= 2
    assert values['mohj_rpcs_total{method="GetStudy",status="NOT_FOUND"}'] == "1.0"
    assert "wing" not in text
    lines = [json.loads(line) for line in server.log.splitlines()]
    assert {line.get("study") for line in lines} == {None, 'wing "%s"'}
