"""The record of finished runs: results.csv, with a row for each."""

import csv
from pathlib import Path

from benchmarks.paper.plan import KEY_FIELDS

FILE = Path(__file__).with_name("results.csv")
SCORES = (
    *("gd", "igd", "averaged_hausdorff", "hausdorff", "spread", "hypervolume_gap", "g"),
    *("evaluations", "own_seconds"),
)

Results = dict[tuple[str, ...], dict[str, float]]


def load() -> Results:
    if not FILE.exists():
        return {}
    with FILE.open(newline="") as file:
        return {
            tuple(row[field] for field in KEY_FIELDS): {s: float(row[s]) for s in SCORES if row[s]}
            for row in csv.DictReader(file)
        }


def save(results: Results) -> None:
    # Written aside first, so that Ctrl-C loses at most the run in hand.
    draft = FILE.with_suffix(".tmp")
    with draft.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow((*KEY_FIELDS, *SCORES))
        for key, scores in sorted(results.items()):
            writer.writerow((*key, *(_text(name, scores.get(name)) for name in SCORES)))
    draft.replace(FILE)


def _text(name: str, score: float | None) -> str:
    return "" if score is None else format(score, ".0f" if name == "evaluations" else ".4g")
