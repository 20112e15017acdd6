import base64

import moocore
import numpy as np
import pytest

from mohj._definition import define
from mohj._results import Progress
from mohj_client._cli import report as command
from mohj_client._cli.target import Target
from mohj_client._report import content
from mohj_client._report.progress import progress_curve
from tests.report.studies import finished, sphere


@pytest.mark.parametrize(("m", "tolerance"), [(2, 1e-6), (3, 1e-6), (5, 6)])
def test_progress_is_the_share_of_the_final_hypervolume(m, tolerance):
    trials, front = sphere(400, m)
    reference = front.f.max(axis=0) + 0.1 * np.ptp(front.f, axis=0)
    curve = progress_curve(trials, front)
    for count, share in list(zip(curve["x"], curve["y"], strict=True))[::33]:
        volume, final = (moocore.hypervolume(f, ref=reference) for f in (trials.f[:count], front.f))
        assert share == pytest.approx(100 * volume / final, abs=tolerance)
    assert curve["y"] == sorted(curve["y"])


def test_progress_of_one_objective_is_its_best_feasible_value():
    definition = define([(0, 1)], None, {"objectives": {"lift": "maximize"}, "n_constraints": 1})
    study = finished(definition, [0, 0.1, 0.2, 0.3], [9, 2, np.nan, 4], [1, 0, 0, 0])
    assert progress_curve(*study) == {"label": "best lift", "x": [2, 3, 4], "y": [2, 2, 4]}


def test_a_study_too_large_for_a_page_keeps_its_front_and_its_latest_trials(monkeypatch):
    monkeypatch.setattr(content, "_MOST_VALUES", 100 * 8)
    trials, front = sphere(1000, 2)
    data = content.content("large", Progress(), trials, front)
    ids = np.frombuffer(base64.b64decode(data["table"])).reshape(100, 8)[:, 0]
    assert {*front.ids.tolist(), 999} <= set(ids.tolist())
    assert ids[data["knee"]] == front.knee().ids.item()
    assert sum(data["counts"]) == 1000


def test_without_plotly_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setattr(command, "find_spec", lambda _: None)
    with pytest.raises(ValueError, match="pip install plotly"):
        command.report("any", Target())
