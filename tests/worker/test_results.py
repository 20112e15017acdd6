import json
import math
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mohj_client._worker.results import parse_results, read_output

NAMES = ["mass", "max_stress"]


@pytest.mark.parametrize(
    "text",
    [
        '{"max_stress": -2, "mass": 1500}',
        'solving\n{"mass": 9, "max_stress": 9}\n{"mass": 1500, "max_stress": -2}\nmass: done',
        'RESULT {"mass": 1500, "max_stress": "-2", "units": {"mass": "kg"}}',
        '{\n  "out": {\n    "mass": 1.5e3,\n    "max_stress": -2\n  }\n}\n',
        "{'mass': np.float64(1500.0), 'max_stress': -2}",
        "mass = 1.5D+03\nmax_stress=-2.",
        "mass = 7\nmax_stress = 7\nmass = 1500 kg\nmax_stress = -2MPa\ndry mass = 3",
        "MASS (kg) : 1500\nMax Stress [MPa]: −2",
        "step 3: mass=1500 max_stress=-2",
        "biomass = 1\nmass = 1500,0\nmax_stress = -2,0e0\nmass_2 = 5",
        "mass                =  1.500000e+03 at=  1.0e+00\nmax_stress = -.2e1",
        "version 3\n1 2 3\n 0.15D+04  -0.2d1 \nfinished in 3 s",
        "[1500, -2]",
        "1500,-2,",
        'case,mass,max_stress\n"wing, left side",1500,-2\n',
        "mass max_stress\n1500 -2\nElapsed: 3\n",
        "1500,0;-2,0",
        "1500,0 -2,0",
        "1500\n-2\n",
        "time,max_stress,mass\n0,1,1\n1,-2,1500\n",
        "# max_stress  mass\n-----\n-2 1500\n",
        '"max_stress";"mass"\n"-2";"1500"',
        "Results\nmax_stress,mass\n-2,1500\n,\nDone",
    ],
)
def test_forms_of_output(text):
    assert parse_results(text, NAMES) == [1500, -2]


@pytest.mark.parametrize(
    "value", ["*******", "4.7k", "1,234", "1,234.5", "1/3", "0x1F", "1.2.3", "[1, 2]", "None", ""]
)
def test_a_last_value_that_is_no_plain_number_is_not_replaced_by_an_earlier_or_a_part(value):
    with pytest.raises(ValueError, match=r"mass is .* not a plain number"):
        parse_results(f"mass = 1\nmax_stress = 1\nmass = {value}\n", NAMES)


@pytest.mark.parametrize("text", ["", "mass = 1\n3 4", '{"mass": 1}', "1 2 3", "1 2 warnings"])
def test_what_is_missing_is_named(text):
    with pytest.raises(ValueError, match=r"no value for .*max_stress"):
        parse_results(text, NAMES)


@pytest.mark.parametrize("text", ["1 2\n***** 4", "mass,max_stress\n1,2\nn/a,4"])
def test_a_spoilt_last_row_is_not_replaced_by_an_earlier(text):
    with pytest.raises(ValueError, match=r"mass is .* not a plain number"):
        parse_results(text, NAMES)


def test_odd_numbers_and_names():
    values = parse_results("a = 1.5-103\nb = NaN\nc = -Infinity", ["a", "b", "c"])
    assert (values[0], math.isnan(values[1]), values[2]) == (1.5e-103, True, -math.inf)
    assert parse_results("t = 1\nT = 2\nv(out) = 3", ["T", "t", "v(out)"]) == [2, 1, 3]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.floats(allow_nan=False), min_size=2, max_size=2))
def test_every_double_comes_back_exactly(values):
    for text in (
        json.dumps(dict(zip(NAMES, values, strict=True))),
        "mass = {!r}\nmax_stress = {!r}".format(*values),
        "{:.17E} {:.17E}".format(*values).replace("E", "D"),
    ):
        assert parse_results(text, NAMES) == values


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_result_files_in_any_encoding_and_colour(tmp_path, encoding):
    path = tmp_path / "out"
    path.write_bytes("größe = \x1b[1m3\x1b[0m\r\n50%\rmass = 4\r\n".encode(encoding))
    assert parse_results(read_output(path, ["größe", "mass"]), ["größe", "mass"]) == [3, 4]


def test_results_amid_much_chatter_are_found_in_bounded_memory(tmp_path):
    path, chatter = tmp_path / "out", (b"residual " * 100 + b"\n") * 20_000
    path.write_bytes(chatter + b"mass = 3\n" + chatter + b"x" * 20_000_000 + b"\nmax_stress = 4")
    tracemalloc.start()
    text = read_output(path, NAMES)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert parse_results(text, NAMES) == [3, 4]
    assert peak < path.stat().st_size / 4
