"""What the page shows, as data for its script."""

import base64
from typing import Any

import numpy as np

from mohj._arrays import Ints
from mohj._results import Front, Progress, Trials
from mohj._variables import Categorical
from mohj_client._files.outputs import Outputs
from mohj_client._report.progress import progress_curve

# About 30 MB of page. Beyond it, the page holds the front and the latest of the other trials.
_MOST_VALUES = 3_000_000
_MOST_CAUSES = 50
_MOST_IDS = 20
# As in script.js.
_FRONT, _DOMINATED, _INFEASIBLE, _FAILED = range(4)


def _columns(trials: Trials, outputs: Outputs) -> list[dict[str, Any]]:
    columns: list[dict[str, Any]] = [
        {"name": v.name, "role": "variable", "choices": [str(choice) for choice in v.choices]}
        if isinstance(v, Categorical)
        else {"name": v.name, "role": "variable"}
        for v in trials.variables
    ]
    columns += [
        {"name": o.name, "role": "objective", "maximize": o.maximize} for o in trials.objectives
    ]
    others = outputs.names[len(trials.objectives) :]
    return columns + [{"name": name, "role": "constraint"} for name in others]


def _failures(trials: Trials) -> dict[str, Any]:
    """Failed trials, grouped by how their errors begin, the commonest first."""
    groups: dict[str, list[int]] = {}
    for trial in trials.ids[trials.failed].tolist():
        text = trials.errors.get(trial) or "no finite value, and no reason given"
        cause = text.partition("\n")[0].partition("; standard ")[0][:200]
        groups.setdefault(cause, []).append(trial)
    ordered = sorted(groups.items(), key=lambda group: -len(group[1]))
    shown = [
        {
            "cause": cause,
            "count": len(ids),
            "latest": [[trial, trials.errors.get(trial, "")] for trial in ids[-_MOST_IDS:]],
        }
        for cause, ids in ordered[:_MOST_CAUSES]
    ]
    return {"groups": shown, "others": sum(len(ids) for _, ids in ordered[_MOST_CAUSES:])}


def _kept_rows(states: Ints, is_knee: Any, width: int) -> Ints:
    order = np.lexsort((-np.arange(len(states)), states != _FRONT, ~is_knee))
    return np.sort(order[: _MOST_VALUES // width])


def content(name: str, progress: Progress, trials: Trials, front: Front) -> dict[str, Any]:
    definition, outputs = trials._definition, Outputs(trials._definition)
    conditions = [np.isin(trials.ids, front.ids), trials.failed, ~trials.feasible]
    states = np.select(conditions, [_FRONT, _FAILED, _INFEASIBLE], _DOMINATED)
    is_knee = np.isin(trials.ids, front.knee().ids)
    table = np.column_stack([trials.ids, states, trials._codes, outputs.join(trials.f, trials.g)])
    rows = _kept_rows(states, is_knee, table.shape[1])
    return {
        "name": name,
        "search": f"{definition.algorithm} search, seed {definition.seed}",
        "progress": vars(progress),
        "bounds": [str(bound) for bound in outputs.bounds],
        "references": definition.reference_points,
        "columns": _columns(trials, outputs),
        "counts": np.bincount(states, minlength=4).tolist(),
        # A row for each trial: its id, its state, then the columns. Exact, and half JSON's size.
        "table": base64.b64encode(table[rows].astype("<f8").tobytes()).decode(),
        "knee": next(iter(np.flatnonzero(is_knee[rows]).tolist()), None),
        "curve": progress_curve(trials, front),
        "failures": _failures(trials),
    }
