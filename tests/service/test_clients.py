"""One suite for both Python clients. The asyncio one is driven through a thin blocking shim."""

import asyncio
import inspect

import numpy as np
import pytest

import mohj
from mohj_client import (
    AsyncClient,
    AsyncStream,
    AsyncStudy,
    Client,
    InvalidRequestError,
    NotFoundError,
    UnavailableError,
)
from tests.service.shapes import SQUARE, bowls, work
from tests.support.processes import free_port


class Blocking:
    def __init__(self, runner, target):
        self._runner, self._target = runner, target

    def _call(self, method, *args, **kwargs):
        async def call():
            result = method(*args, **kwargs)
            return await result if inspect.isawaitable(result) else result

        return self._wrap(self._runner.run(call()))

    def _wrap(self, value):
        if isinstance(value, list):
            return [self._wrap(item) for item in value]
        wrapped = isinstance(value, AsyncClient | AsyncStudy | AsyncStream)
        return Blocking(self._runner, value) if wrapped else value

    def __getattr__(self, name):
        value = getattr(self._target, name)
        return (lambda *a, **k: self._call(value, *a, **k)) if callable(value) else value

    def __enter__(self):
        return self._call(self._target.__aenter__)

    def __exit__(self, *error):
        self._call(self._target.__aexit__, *error)

    def __iter__(self):
        while (batch := self._call(anext, self._target, None)) is not None:
            yield batch


@pytest.fixture(params=["blocking", "asyncio"])
def connect(request):
    if request.param == "blocking":
        yield Client
    else:
        with asyncio.Runner() as runner:
            yield lambda *a, **k: Blocking(runner, None)._call(AsyncClient, *a, **k)


@pytest.fixture
def client(connect, server):
    with connect(server.address) as connected:
        yield connected


@pytest.mark.parametrize("algorithm", ["guided", "paper"])
@pytest.mark.parametrize("streamed", [False, True])
def test_a_study_gives_what_the_library_gives(client, name, algorithm, streamed):
    options = {"budget": 90, "seed": 4, "algorithm": algorithm}
    study, local = (
        client.create_study(name, SQUARE, 2, **options),
        mohj.Optimizer(SQUARE, 2, **options),
    )
    if streamed:
        work(study, 8)
    for each in (study, local):
        while len(batch := each.ask(8)):
            each.tell(batch.ids, bowls(batch.x))
    front, expected = client.study(name).front(), local.front()
    for part in ("ids", "x", "f"):
        assert np.array_equal(getattr(front, part), getattr(expected, part))
    assert front.stop_reason == "budget"
    assert study.progress() == local.progress()
    trials = study.trials()
    assert len(set(trials.ids)) == 90
    assert np.array_equal(trials.f, bowls(trials.x))


def test_a_real_design_space_survives_the_wire(client, name):
    variables = [
        mohj.Real("gap", 1e-3, 1, log=True),
        mohj.Real("wall", 0.1, 0.5, step=0.1),
        mohj.Integer("ribs", 2, 8, step=2),
        mohj.Categorical("Werkstoff ü", ["steel", 3, 2.5, True]),
    ]
    start = {"gap": 0.01, "wall": 0.3, "ribs": 4, "Werkstoff ü": 3}
    goals = {"mass": "minimize", "lift": "maximize"}
    client.create_study(
        name, variables, objectives=goals, constraints=["stress"], starting_points=[start]
    )
    study = client.study(name)
    assert list(study.variables) == variables
    assert [type(choice) for choice in study.variables[3].choices] == [str, int, float, bool]
    batch = study.ask(4)
    assert batch.points[0] == start
    study.tell(batch.ids[3], [0, 9], [2])
    assert not study.front()
    assert study.least_violating().ids == batch.ids[3]
    study.tell(
        batch.ids[:3],
        [[1, 1], [1, 2], [0, 9]],
        [0, -1, -1],
        errors={batch.ids[2]: "meshing \udcff"},
    )
    front, trials = study.front(), study.trials()
    assert (front.ids.tolist(), front.f.tolist()) == ([batch.ids[1]], [[1, 2]])
    assert front.x.tolist() == batch.x[1:2].tolist()
    assert trials.errors == {batch.ids[2]: "meshing ?"}
    assert (trials.failed.tolist(), trials.feasible.tolist()) == ([0, 0, 0, 1], [0, 1, 1, 0])


def test_warm_start_reports_each_unused_row_and_is_safe_to_repeat(client, name):
    study = client.create_study(name, SQUARE, 2, budget=5)
    x = [[0.1, 0.1], [3, 0], [0.9, 0.9], [0.1, 0.1]]
    rejected = study.warm_start(x, bowls(x))
    assert [(r.row, r.reason[:16]) for r in rejected] == [
        (1, "x1 = 3.0 is outs"),
        (3, "an earlier row h"),
    ]
    assert [r.row for r in study.warm_start(x, bowls(x))] == [0, 1, 2, 3]
    assert study.front().x.tolist() == [x[0], x[2]]
    assert len(work(study)) == 5
    assert (study.progress().imported, len(study.trials())) == (2, 7)


def test_preference_changes_during_a_study_as_in_the_library(client, name):
    options = {"seed": 1, "reference_points": [[0, 2]]}
    asked = []
    for each in (
        client.create_study(name, SQUARE, 2, **options),
        mohj.Optimizer(SQUARE, 2, **options),
    ):
        for round_ in range(6):
            if round_ == 3:
                each.prefer({"f1": 2, "f2": 0})
            batch = each.ask(10)
            each.tell(batch.ids, bowls(batch.x))
        asked.append(batch.x)
    assert np.array_equal(*asked)


def test_stop_extend_list_and_delete(client, name):
    study = client.create_study(name, SQUARE, 2, budget=20)
    batch = study.ask(3)
    study.stop()
    assert not study.ask(1)
    assert work(study) == []
    assert study.tell(batch.ids, bowls(batch.x)) == []
    assert study.tell(batch.ids[0], [0, 0]) == [batch.ids[0]]
    (listed,) = [each for each in client.studies() if each.name == name]
    assert listed.last_progress == mohj.Progress(3, 0, 0, 0, 20, "stopped")
    with pytest.raises(InvalidRequestError, match="budget 2 is below the 3"):
        study.extend(2)
    study.extend(7)
    assert len(work(study)) == 4
    study.delete()
    with pytest.raises(NotFoundError, match=name):
        client.study(name)
    assert client.create_study(name, SQUARE, 2).progress().evaluated == 0
    with pytest.raises(NotFoundError, match="another has its name"):
        study.ask(1)


def test_leaving_a_stream_stores_results_and_gives_back_the_rest(client, name):
    study = client.create_study(name, SQUARE, 2, budget=4)
    with pytest.raises(ZeroDivisionError), study.stream(4) as stream:
        for batch in stream:
            stream.tell(batch.ids[0], None, errors={batch.ids[0]: "diverged"})
            raise ZeroDivisionError
    assert study.trials().errors == {batch.ids[0]: "diverged"}
    assert study.ask(10).ids.tolist() == batch.ids[1:].tolist()


def test_a_wrong_tell_on_a_stream_raises_and_the_stream_goes_on(client, name):
    study = client.create_study(name, SQUARE, 2, budget=3)
    with study.stream() as stream:
        for batch in stream:
            with pytest.raises(ValueError, match="unknown id 999"):
                stream.tell([batch.ids[0], 999], np.zeros((2, 2)))
            with pytest.raises(ValueError, match="f must have"):
                stream.tell(batch.ids, [1, 2, 3])
            stream.tell(batch.ids, bowls(batch.x))
            stream.flush()
            stream.tell(batch.ids, [0, 0])
    assert np.array_equal(study.trials().f, bowls(study.trials().x))


def test_built_in_problems(client, name):
    from mohj import problems

    assert {"zdt1", "pid", "test-burn"} <= {problem.name for problem in client.problems()}
    assert len(client.problem("DTLZ2", n_objectives=7).objectives) == 7
    x = np.random.default_rng(0).random((2500, 30))
    assert np.array_equal(client.evaluate("F1", x).f, problems.get("zdt1").evaluate(x)[0])
    seen = []
    result = client.optimize("zdt1", n_variables=3, budget=50, seed=2, on_progress=seen.append)
    assert (seen[-1], result.seed) == (mohj.Progress(50, 0, 0, 0, 50, "budget"), 2)
    started = client.start("zdt1", name=name, n_variables=3, budget=50, seed=2)
    assert np.array_equal(started.watch().front.x, result.front.x)
    with pytest.raises(NotFoundError, match=r"problem\.name.*zdt9"):
        client.optimize("zdt9")


def test_a_server_that_never_answered_is_reported(connect):
    address = f"127.0.0.1:{free_port()}"
    with (
        connect(address, connect_timeout=0.2) as client,
        pytest.raises(UnavailableError, match=address),
    ):
        client.studies()
