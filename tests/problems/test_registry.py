"""Looking problems up, defining them, and adding them as plug-ins."""

import subprocess
import sys

import numpy as np
import pytest

import mohj
from mohj import problems
from mohj.problems import Problem

PLUGIN = """
from mohj.problems import Problem

def scalable(n_variables=2, n_objectives=None):
    if n_variables > 4:
        raise ValueError("four at most")
    return Problem("other", variables=[(0, 1)] * n_variables, objectives=["a"],
                   function=lambda x: x.sum(axis=1), aliases=["Total"])

def fixed():
    return scalable()

def raises():
    raise RuntimeError("no licence")

def exits():
    raise SystemExit(3)

def wrong():
    return 7
"""
WORKING = ["fixed", "scalable"]
BROKEN = {"raises": "no licence", "exits": "SystemExit", "wrong": "int", "absent": "absent"}


@pytest.fixture
def plugins(tmp_path, monkeypatch):
    (tmp_path / "registry_plugin.py").write_text(PLUGIN)
    lines = [f"{name} = registry_plugin:{name}" for name in (*WORKING, *BROKEN)]
    for name, entries in (("good", [*lines, "ZDT1 = registry_plugin:fixed"]), ("bad", ["???"])):
        info = tmp_path / f"{name}-1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        (info / "entry_points.txt").write_text("\n".join(["[mohj.problems]", *entries]))
    monkeypatch.syspath_prepend(tmp_path)


def test_names_are_canonical():
    assert len(problems.names()) >= 31
    assert [problems.get(name.upper()).name for name in problems.names()] == problems.names()


def test_the_papers_aliases_and_sizes():
    found = [problems.get(f"f{number}") for number in range(1, 11)]
    assert " ".join(p.name for p in found) == "zdt1 zdt2 zdt3 zdt6 uf5 uf6 uf1 uf2 uf3 uf4"
    assert [len(p.variables) for p in found] == [30] * 3 + [10] * 7
    assert found[3].aliases == ("F4",)


def test_an_unknown_name_suggests_near_ones():
    with pytest.raises(LookupError, match="did you mean rosenbrock"):
        problems.get("Rosenbrok")


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("zdt1", {"n_variables": 1}),
        ("zdt1", {"n_variables": 2.5}),
        ("zdt1", {"n_objectives": 3}),
        ("uf8", {"n_variables": 4}),
        ("dtlz2", {"n_objectives": 1}),
        ("maop1", {"n_variables": 4, "n_objectives": 5}),
        ("bnh", {"n_variables": 3}),
        ("sphere", {"n_variables": 0}),
    ],
)
def test_an_impossible_size_is_named(name, sizes):
    with pytest.raises(ValueError, match=next(iter(sizes))):
        problems.get(name, **sizes)


def test_possible_sizes():
    assert len(problems.get("bnh", n_variables=2, n_objectives=2).variables) == 2
    problem = problems.get("maop2", n_objectives=30)
    assert problem.evaluate(np.zeros((4, 35)))[0].shape == (4, 30)


def test_broken_plugins_are_logged_and_spare_the_rest(plugins, caplog):
    listed = problems.names()
    assert [name for name in listed if name in (*WORKING, *BROKEN, "ZDT1")] == WORKING
    assert len(problems.get("zdt1").variables) == 30
    for name, cause in BROKEN.items():
        assert f"{name!r} is broken" in caplog.text
        with pytest.raises(LookupError, match=f"{name}.*{cause}"):
            problems.get(name)


def test_plugins_take_sizes_and_aliases(plugins):
    problem = problems.get("SCALABLE", n_variables=3)
    assert (problem.name, problem.cheap) == ("scalable", False)
    assert problem.evaluate([[1, 2, 3]])[0].tolist() == [[6]]
    assert problems.get("total").name in WORKING
    for name in WORKING:
        with pytest.raises(ValueError, match="n_variables"):
            problems.get(name, n_variables=5)
    with pytest.raises(ValueError, match="n_objectives must be 1"):
        problems.get("scalable", n_objectives=2)


def run(code):
    return subprocess.check_output([sys.executable, "-c", f"import sys; {code}"], text=True).split()


def test_a_built_in_needs_neither_scipy_nor_entry_points():
    assert run(
        "from mohj import problems; p = problems.get('F1'); f, _ = p.evaluate([[0.5] * 30]);"
        "print('importlib.metadata' in sys.modules);"
        "from mohj import metrics; metrics._summary(f, p.true_front(1000));"
        "print('scipy' in sys.modules)"
    ) == ["False", "False"]


def custom(function, variables=((0, 1), (0, 1)), **more):
    return Problem("p", variables=variables, objectives=["a", "b"], function=function, **more)


def test_evaluate_checks_shapes():
    x = np.zeros((3, 2))
    assert [part.shape for part in custom(lambda x: x).evaluate(x)] == [(3, 2), (3, 0)]
    assert [part.shape for part in custom(np.max).evaluate(x[:0])] == [(0, 2), (0, 0)]
    with pytest.raises(ValueError, match="x must be rows of 2"):
        custom(lambda x: x).evaluate(x.T)
    with pytest.raises(ValueError, match="f must have 3 row"):
        custom(lambda x: x.T).evaluate(x)
    with pytest.raises(ValueError, match=r"must return \(f, g\)"):
        custom(lambda x: x, constraints=["c"]).evaluate(x)


def test_text_choices_reach_the_function():
    problem = custom(
        lambda x: [[len(a), b] for a, b in x], [mohj.Categorical("c", ["oak"]), (0, 1)]
    )
    assert problem.evaluate([["oak", 0.5]])[0].tolist() == [[3, 0.5]]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"variables": [(1, 0)]}, "x1"),
        ({"constraints": ["a"]}, "used twice"),
        ({"true_front": np.zeros((3, 2))}, "true_front"),
    ],
)
def test_a_bad_definition_names_its_cause(more, cause):
    with pytest.raises(ValueError, match=cause):
        custom(np.copy, **more)
