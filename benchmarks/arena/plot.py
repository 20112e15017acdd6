"""Draws quality against evaluations into docs/images/arena.png."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.arena.quality import MARKS
from benchmarks.arena.standings import STAGES
from benchmarks.arena.stored import Curve, Curves

IMAGE = Path(__file__).parents[2] / "docs" / "images" / "arena.png"
DEFAULT, WITHOUT_MODELS, BEST = "MOHJ", "MOHJ, models=False", "best peer at each budget"
STYLES = {DEFAULT: ("#c2255c", "-"), WITHOUT_MODELS: ("#c2255c", ":"), BEST: ("#212529", "--")}
PEER_COLOURS = (
    "#1c7ed6",
    "#74c0fc",
    "#2f9e44",
    "#f59f00",
    "#7048e8",
    "#0c8599",
    "#a0522d",
    "#868e96",
)
#: One of each family, ending with the problem on which MOHJ does worst.
SHOWN = ("zdt/1/30", "uf/2/10", "wfg/6/10/3", "bbob/14/10/1", "jmetal/rwa/Gao2020", "bbob/55/5/1")


def _draw(axes: Axes, curves: dict[str, Curve], styles: dict[str, tuple[str, str]]) -> None:
    for label, curve in curves.items():
        colour, line = styles[label]
        width = 2.4 if label in STYLES else 1.1
        axes.plot(MARKS[: len(curve)], curve, line, color=colour, linewidth=width, label=label)
    axes.set_xscale("log")
    axes.set_xticks([10, *STAGES], ["10", *map(str, STAGES)])
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)


def _overall(fields: Curves) -> dict[str, Curve]:
    """For those that ran in full everywhere, the mean share of the best quality that anyone got."""
    shares: dict[str, list[Curve]] = {}
    for field in fields.values():
        peers = [curve for label, curve in field.items() if label not in STYLES]
        best = [max(curve[i] for curve in peers if len(curve) > i) for i in range(len(MARKS))]
        top = max(max(curve) for curve in field.values())
        for label, curve in (field | {BEST: best}).items():
            if len(curve) == len(MARKS):
                shares.setdefault(label, []).append([max(q, 0) / max(top, 1e-9) for q in curve])
    complete = {label: rows for label, rows in shares.items() if len(rows) == len(fields)}
    return {label: np.mean(rows, axis=0).tolist() for label, rows in complete.items()}


def draw(ours: Curves, peers: Curves) -> None:
    fields = {name: peers[name] | ours.get(name, {}) for name in peers}
    labels = dict.fromkeys(peer for field in peers.values() for peer in field)
    styles = STYLES | {peer: (c, "-") for peer, c in zip(labels, PEER_COLOURS, strict=True)}
    figure = Figure(figsize=(13, 5.6), layout="constrained")
    grid = figure.add_gridspec(2, 5)
    overall = figure.add_subplot(grid[:, :2])
    _draw(overall, _overall(fields), styles)
    overall.set(title=f"Mean of {len(fields)} problems", ylim=(0, 1.01))
    overall.set_ylabel("hypervolume, as a share of the best found by anyone")
    for place, name in enumerate(SHOWN):
        axes = figure.add_subplot(grid[place // 3, 2 + place % 3])
        _draw(axes, fields[name], styles)
        axes.set(title=name, ylabel="" if place % 3 else "hypervolume")
        axes.set_ylim(0, 1.05 * max(max(curve) for curve in fields[name].values()))
    for axes in (overall, *figure.axes[-3:]):
        axes.set_xlabel("evaluations a variable")
    lines = {line.get_label(): line for axes in figure.axes for line in axes.get_lines()}
    order = [label for label in styles if label in lines]
    figure.legend(
        [lines[n] for n in order], order, loc="outside lower center", ncols=6, frameon=False
    )
    figure.savefig(IMAGE, dpi=100)
