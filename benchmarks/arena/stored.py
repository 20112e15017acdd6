"""The JSON files beside this one, each with a line for a problem.

boxes.json has the ideal and nadir points that scale the objectives. peers.json and mohj.json have
each optimiser's curve of quality, the median over the seeds.
"""

import json
from pathlib import Path
from typing import Any

Curve = list[float]
#: By problem, then by optimiser.
Curves = dict[str, dict[str, Curve]]


def load(file: str) -> dict[str, Any]:
    path = Path(__file__).with_name(f"{file}.json")
    return json.loads(path.read_text()) if path.exists() else {}


def update(file: str, problem: str, optimiser: str, curve: Curve) -> None:
    curves: Curves = load(file)
    curves.setdefault(problem, {})[optimiser] = [round(quality, 6) for quality in curve]
    lines = [
        f"{json.dumps(name)}: {json.dumps(curves[name])}" for name in names() if name in curves
    ]
    Path(__file__).with_name(f"{file}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def names(only: str = "") -> list[str]:
    """The problems whose name contains one of these comma-separated texts."""
    return [name for name in load("boxes") if any(text in name for text in only.split(","))]
