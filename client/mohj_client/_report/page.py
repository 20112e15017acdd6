"""Puts the page together. Users' text enters it only as JSON, which the scripts show as text."""

import json
import re
from importlib.resources import files
from pathlib import Path

from plotly.offline import get_plotlyjs

from mohj._results import Front, Progress, Trials
from mohj_client._files.text import replacing
from mohj_client._report.content import content


def write_report(path: Path, name: str, progress: Progress, trials: Trials, front: Front) -> None:
    def asset(file: str) -> str:
        return files("mohj_client._report").joinpath(file).read_text(encoding="utf-8")

    data = json.dumps(content(name, progress, trials, front), allow_nan=False)
    parts = {
        "STYLE": asset("style.css"),
        "DATA": data.replace("<", "\\u003c"),  # so that no text can end its script element
        "PLOTLY": get_plotlyjs(),
        "SCRIPT": "".join(map(asset, ("script.js", "plots.js", "table.js"))),
    }
    with replacing(path) as file:
        file.write(
            re.sub(r"@(STYLE|DATA|PLOTLY|SCRIPT)@", lambda m: parts[m[1]], asset("page.html"))
        )
