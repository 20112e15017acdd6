import json
import subprocess
import sys

import pytest

from mohj import Categorical, Integer, Real
from mohj._definition import define
from mohj_client._worker.identity import runs_folder, worker_id
from mohj_client._worker.inputs import POINT_FILE, Inputs
from mohj_client._worker.placeholders import Placeholders

POINT = {"width": 0.125, "ribs": 3, "alloy": "a b; {ribs} $(x)", "höhe max": True}
STUDY = define(
    [
        Real("width", 0, 1),
        Integer("ribs", 0, 5),
        Categorical("alloy", [POINT["alloy"]]),
        Categorical("höhe max", [True, False]),
    ],
    None,
    {"objectives": ["widths"]},
)


@pytest.mark.parametrize(
    ("text", "filled"),
    [
        ("--w={width},{ribs}", "--w=0.125,3"),
        ("{alloy}|{höhe max}", "a b; {ribs} $(x)|true"),
        ("{width:8.2E} {ribs:03d}", "1.25E-01 003"),
        ('{"a": {"w":{width}}}', '{"a": {"w":0.125}}'),
        ("R1 a b {{width} * 2} {supply}", "R1 a b {0.125 * 2} {supply}"),
        ("{{width}} {{widht}} {{other}} ${width}", "{width} {widht} {{other}} ${width}"),
        ("BEGIN {print $1} {} {0}", "BEGIN {print $1} {} {0}"),
        ("print(f'{widths} {x:.3f}')", "print(f'{widths} {x:.3f}')"),
        ("{print}", "{print}"),
    ],
)
def test_only_placeholders_are_filled(text, filled):
    placeholders = Placeholders(STUDY)
    placeholders.check([text], {})
    assert placeholders.fill(text, POINT) == filled


@pytest.mark.parametrize("typed", ["{widht}", "{Width}", "{ width }", "{widt:.3f}"])
def test_a_near_miss_is_refused_with_its_line(typed):
    with pytest.raises(ValueError, match=r"model.inp, line 2: .* did you mean \{width\}"):
        Placeholders(STUDY).check([], {"model.inp": f"title\nw = {typed}\n"})


def test_an_unknown_name_as_a_whole_argument_is_refused():
    with pytest.raises(ValueError, match=r"\{mesh\} is not a variable; expected one of alloy"):
        Placeholders(STUDY).check(["sim", "--size={mesh}"], {})


@pytest.fixture
def home(tmp_path):
    home = tmp_path / "my project"
    (home / "data").mkdir(parents=True)
    (home / "data" / "3.txt").write_text("three\n")
    (home / "sim").write_text('#!/bin/sh\ncat "${1#--in=}"\n')
    (home / "sim").chmod(0o755)
    (home / "model.py").write_text("import helper\n")
    (home / "helper.py").write_text("print('three')\n")
    (home / "old.txt").write_text("old\n")
    (tmp_path / "above.txt").write_text("three\n")
    return home


@pytest.mark.parametrize(
    "command",
    [
        ["./sim", "data/{ribs}.txt"],
        ["sim", "--in=../above.txt"],
        ["sh", "sim", "data/3.txt"],
        [sys.executable, "-S", "model.py"],
        [sys.executable, "-S", "-m", "helper"],
        ["sh", "-c", "./sim data/{ribs}.txt > old.txt; cat old.txt"],
    ],
)
def test_relative_paths_work_from_the_runs_folder(home, tmp_path, command):
    run = tmp_path / "runs" / "1"
    run.mkdir(parents=True)
    prepared = Inputs(STUDY, command, [home]).prepare(run, POINT)
    assert subprocess.check_output(prepared, cwd=run, text=True) == "three\n"
    assert (home / "old.txt").read_text() == "old\n"


@pytest.mark.parametrize(
    ("saved", "written"), [("utf-8-sig", "utf-8"), ("utf-16", "utf-8"), ("cp1252", "cp1252")]
)
def test_a_runs_own_files_win_over_those_at_home(home, tmp_path, saved, written):
    (home / "in.txt").write_text("stale")
    (home / "in.txt.template").write_bytes("µ {höhe max}\r\n".encode(saved))
    command = ["cat", "in.txt", "old.txt", "data"]
    inputs = Inputs(STUDY, command, [home], [home / "in.txt.template"], [home / "data"], "old.txt")
    assert inputs.prepare(tmp_path, POINT)[1:] == command[1:]
    assert (tmp_path / "in.txt").read_bytes() == "µ true\n".encode(written)
    assert (tmp_path / "data" / "3.txt").exists()
    assert not (tmp_path / "old.txt").exists()
    assert json.loads((tmp_path / POINT_FILE).read_text()) == POINT


def test_live_workers_have_different_ids_and_a_successor_has_the_same(tmp_path):
    runs = runs_folder("..", tmp_path, None)
    assert runs.resolve().parent == tmp_path.resolve() / "mohj-runs"
    with worker_id(runs) as first, worker_id(runs) as second:
        assert first != second
    with worker_id(runs) as again:
        assert again == first
