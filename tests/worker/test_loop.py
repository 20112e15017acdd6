"""The worker in this process, with a real server and real simulators."""

from dataclasses import astuple

import pytest

from mohj_client._worker.inputs import Inputs
from mohj_client._worker.loop import CommandFails, Worker
from mohj_client._worker.processes import CannotStart, Processes
from mohj_client._worker.simulator import Simulator, simulator_environment

COUNT = 'echo >> "$MOHJ_STUDY_DIR/calls"; n=$(wc -l < "$MOHJ_STUDY_DIR/calls"); '
GOOD = "echo {x1} {x2}"


@pytest.fixture
def work(client, name, tmp_path):
    def work(script, budget, jobs=1, max_failures=5, program="sh"):
        study = client.create_study(name, [(0, 1)] * 2, 2, budget=budget, seed=1, models=False)
        inputs = Inputs(study._definition, [program, "-c", COUNT + script], [])
        with Processes(None) as processes:
            environment = simulator_environment(tmp_path)
            simulator = Simulator(study._definition, inputs, processes, environment, tmp_path)
            Worker(study, simulator, jobs, max_failures, "worker").run(lambda _: None)
        return study

    work.calls = lambda: (tmp_path / "calls").read_text().count("\n")
    return work


@pytest.mark.parametrize(
    ("jobs", "budget", "calls"), [(1, 20, 5), (2, 20, 5), (8, 20, 8), (1, 3, 3)]
)
def test_a_command_that_always_fails_spends_no_budget(work, client, name, jobs, budget, calls):
    with pytest.raises(CommandFails, match=f"all {calls} point"):
        work("exit 1", budget, jobs)
    assert work.calls() == calls
    assert client.study(name).progress().evaluated == 0
    assert astuple(work(GOOD, budget, jobs).progress())[:3] == (budget, 0, 0)


def test_a_command_that_cannot_start_stops_at_once(work, client, name):
    with pytest.raises(CannotStart, match="no-such-program"):
        work(GOOD, 20, program="no-such-program")
    assert client.study(name).progress().evaluated == 0


def test_early_failures_count_once_a_run_succeeds(work):
    study = work(f"[ $n -gt 4 ] && {GOOD}", 12)
    assert astuple(study.progress())[:3] == (12, 4, 0)
    assert set(study.trials().errors.values()) == {"exit status 1"}
    assert work.calls() == 12


def test_a_simulator_that_works_at_one_point_only_goes_on(work):
    script = '[ "$(cat "$MOHJ_STUDY_DIR/good")" = {x1} ] && ' + GOOD
    study = work(
        '[ $n = 1 ] && echo {x1} > "$MOHJ_STUDY_DIR/good"; ' + script + " && [ $MOHJ_TRIAL = 0 ]",
        30,
    )
    assert astuple(study.progress())[:3] == (30, 29, 0)


def test_a_command_that_breaks_later_is_stopped_and_spends_nothing_on_a_restart(work, client, name):
    for _ in range(2):
        with pytest.raises(CommandFails, match="where it worked before"):
            work(f"[ $n -le 3 ] && {GOOD}", 50)
        assert astuple(client.study(name).progress())[:2] == (8, 5)


def test_the_last_points_of_a_resumed_study_may_fail(work):
    work(GOOD, 3)
    assert astuple(work("exit 1", 5).progress())[:3] == (5, 2, 0)


def test_the_check_can_be_turned_off(work):
    assert astuple(work("exit 1", 10, max_failures=0).progress())[:3] == (10, 10, 0)
