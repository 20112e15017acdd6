"""The commands on built-in problems, `serve` and `studies`, as a user runs them."""

import csv
import io
import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest

from mohj import metrics, problems
from mohj_client._cli.plot import scatter
from tests.service.shapes import SQUARE, work
from tests.support.processes import MOHJ, environment, free_port, run_mohj


def succeed(*arguments, **options):
    done = run_mohj(*arguments, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_the_papers_run_writes_its_front_and_nothing_else(tmp_path):
    shown = succeed(
        "run", "zdt1", "--algorithm", "paper", "--seed", 1, "--out", "front.csv", cwd=tmp_path
    )
    header, *rows = csv.reader((tmp_path / "front.csv").read_text().splitlines())
    assert header == [f"x{i}" for i in range(1, 31)] + ["f1", "f2"]
    distance = metrics.gd(np.array(rows, float)[:, 30:], problems.get("zdt1").true_front(1000))
    assert distance < 0.0015
    assert f"{distance:.4g}" in shown
    assert "knee" in shown
    assert os.listdir(tmp_path) == ["front.csv"]


def test_a_terminal_gets_a_progress_bar_and_ctrl_c_ends_the_run(tmp_path):
    ours, theirs = pty.openpty()
    command = [*MOHJ, "run", "zdt1", "--algorithm", "paper", "--budget", "900000000"]
    env = environment({"TERM": "xterm", "COLUMNS": "100"})
    with subprocess.Popen(command, cwd=tmp_path, env=env, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        screen = b""
        while b"/900000000" not in screen:
            screen += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while data := os.read(ours, 4096):
                screen += data
    os.close(ours)
    assert process.returncode == 130
    assert b"Traceback" not in screen


def test_problems_and_evaluate(server):
    listed = succeed("problems", "--server", server.address)
    assert all(name in listed for name in ("zdt1", "F1", "maop2", "pid", "test-burn"))
    table = succeed(
        "evaluate",
        "sphere",
        "--variables",
        2,
        "--",
        "-1,2",
        "0,0",
        env={"MOHJ_SERVER": server.address},
    )
    assert table.splitlines() == ["x1,x2,f1", "-1.0,2.0,5.0", "0.0,0.0,0.0"]


def test_a_named_run_from_start_to_deletion(server, name, tmp_path):
    def mohj(*arguments):
        return succeed(*arguments, "--server", server.address, cwd=tmp_path)

    mohj("run", "bnh", "--name", name, "--budget", 40, "--detach", "--start", "1,1")
    assert "40 of 40" in mohj("studies", "watch", name, "--subset", 3, "--out", "few.json")
    assert len(json.loads((tmp_path / "few.json").read_text())) == 3
    assert "is open" in mohj("studies", "extend", name, "--budget", 60)
    mohj("studies", "prefer", name, "--reference", "20,30")
    mohj("studies", "stop", name)
    shown = mohj("studies", "get", name)
    assert all(text in shown for text in ("(20.0, 30.0)", "40 of 60", "stopped"))
    (line,) = [line for line in mohj("studies", "list").splitlines() if name in line]
    assert line.split()[1:5] == ["stopped:", "stopped", "40", "60"]
    trials = list(csv.DictReader(io.StringIO(mohj("studies", "trials", name))))
    assert (len(trials), trials[0]["x1"]) == (40, "1.0")
    assert len(mohj("studies", "front", name, "--knee").splitlines()) == 2
    mohj("studies", "delete", name)
    assert name not in mohj("studies", "list")


def test_names_are_never_markup(server, client, name):
    work(client.create_study(f"[red]{name}:smile:", SQUARE, objectives=["[/b]", "ü"], budget=3))
    env = {"PYTHONIOENCODING": "ascii"}
    shown = succeed("studies", "get", f"[red]{name}:smile:", "--server", server.address, env=env)
    assert f"[red]{name}:smile:" in shown
    assert "minimize [/b]" in shown


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run zdt11 --server {server}", "zdt1"),
        ("run zdt1 --budget many", "--budget"),
        ("run zdt1 --algorithm nsga --server {server}", "algorithm must be"),
        ("run zdt1 --out missing/front.csv", "missing/front.csv"),
        ("run zdt1 --server 127.0.0.1:{unused}", "cannot reach the server at 127.0.0.1:{unused}"),
        ("evaluate bnh 9,1 --server {server}", "x1 = 9.0 is outside"),
        ("studies list", "no store at mohj.db"),
        ("serve --port {taken}", "127.0.0.1:{taken}: Address already in use"),
        ("serve --host localhost --port {taken}", "Address already in use"),
        ("serve --port 70000", "--port must be from 0 to 65535"),
        ("serve --port 0 --store missing/mohj.db", "cannot open the store missing/mohj.db"),
        ("serve --port 0 --store notes.txt", "not a database"),
        ("serve --port 0 --store postgresql://me:hunter2@127.0.0.1:{unused}/x", "me:***@"),
        ("serve --port 0 --tls-cert notes.txt --tls-key notes.txt", "PEM"),
        ("serve --port 0 --token-file missing", "--token-file"),
        ("serve --port {taken} --log-format json", '"level": "error", "message": "cannot listen'),
    ],
)
def test_a_mistake_gets_one_line(server, tmp_path, arguments, cause):
    places = {"server": server.address, "taken": server.port, "unused": free_port()}
    notes = tmp_path / "notes.txt"
    notes.write_text("Not a store. " * 100)
    done = run_mohj(*arguments.format(**places).split(), cwd=tmp_path)
    assert done.returncode in (1, 2)
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert cause.format(**places) in done.stderr
    assert "hunter2" not in done.stderr
    assert os.listdir(tmp_path) == ["notes.txt"]
    assert notes.read_text() == "Not a store. " * 100


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *MOHJ[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "grpc", "rich", "sqlalchemy", "scipy"}


def test_the_plot_puts_points_where_they_belong():
    f = np.array([[0, 1e308], [0.5, 0], [1, -1e308]])
    lines = scatter(f, ("mass", "lift"), knee=1, width=40, unicode=False).splitlines()
    marks = [
        (row, line.index(mark) - line.index("|"))
        for row, line in enumerate(lines[1:-2])
        for mark in "*K"
        if mark in line
    ]
    assert marks == [(0, 1), (7, 16), (15, 30)]
    assert lines[0].strip() == "lift"
    assert "mass" in lines[-1]
