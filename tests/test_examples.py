import csv
import shutil
import sys

import pytest

from tests.support.processes import ROOT, run_mohj


def front_of(example, tmp_path, budget, *command):
    """Runs from outside the example's folder, so that its paths must be found beside the study."""
    folder = tmp_path / example
    ignore = shutil.ignore_patterns("mohj*")
    shutil.copytree(ROOT / "examples" / example, folder, ignore=ignore)
    lines = (folder / "study.toml").read_text().splitlines()
    lines = [f"budget = {budget}" if line.startswith("budget") else line for line in lines]
    (folder / "study.toml").write_text("\n".join(lines))
    flags = ["--jobs", 2, "--out", "front.csv"]
    done = run_mohj("worker", folder / "study.toml", *flags, "--", *command, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert f"{budget} of {budget}" in done.stdout
    assert (folder / "mohj.db").exists()
    with (tmp_path / "front.csv").open() as file:
        return list(csv.DictReader(file))


def test_beam(tmp_path):
    front = front_of("beam", tmp_path, 20, sys.executable, "-S", "beam.py", "{width}", "{height}")
    assert len(front) >= 3
    for row in front:
        width, height = float(row["width"]), float(row["height"])
        assert float(row["mass"]) == pytest.approx(7.85e-3 * width * height)
        assert float(row["stress"]) == pytest.approx(6e6 / (width * height**2))
        assert float(row["stress"]) <= 250


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
def test_amplifier(tmp_path):
    front = front_of("amplifier", tmp_path, 80, "ngspice", "-b", "amplifier.cir")
    assert front
    for row in front:
        assert row["transistor"] in ("high_beta", "fast")
        assert float(row["power"]) <= 20
        assert float(row["swing"]) >= 1
        assert float(row["gain"]) >= 20
        # No stage can have more gain than the ratio of these resistors.
        assert 10 ** (float(row["gain"]) / 20) < float(row["r_collector"]) / float(row["r_gain"])
    bandwidths = [float(row["bandwidth"]) for row in front]
    assert bandwidths == sorted(bandwidths)  # the front is in order of falling gain
