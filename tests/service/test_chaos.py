import json

import numpy as np
import pytest

import mohj
from benchmarks.chaos.run import audit, run_chaos
from benchmarks.chaos.worker import objectives


def test_chaos_on_sqlite(tmp_path):
    counts = run_chaos(tmp_path, kills=6, seed=1)
    assert (counts["servers killed"], counts["workers killed"]) == (3, 3)


def test_chaos_on_two_replicas_over_postgresql(tmp_path, postgres):
    assert run_chaos(tmp_path, kills=6, seed=2, postgres=postgres)["database crashes"] == 1


def test_the_audit_sees_a_result_that_was_lost_and_evaluated_again(tmp_path):
    x = np.array([[0.25], [0.5]])
    definition = mohj.Optimizer([(0, 1)], 2, n_constraints=1)._definition
    trials = mohj.Trials(definition, np.arange(2), x, objectives(x), np.array([[-10.0], [-30.0]]))
    (tmp_path / "acks-0").write_text(json.dumps([40, [0, 1], x.tolist()]))
    assert audit(trials, 2, tmp_path) == 2
    (tmp_path / "acks-1").write_text(json.dumps([20, [1], x[1:].tolist()]))
    with pytest.raises(AssertionError, match="result 1 was lost"):
        audit(trials, 2, tmp_path)
