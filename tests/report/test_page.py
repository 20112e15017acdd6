import math

from mohj import Categorical, Real
from mohj._definition import define
from tests.report.studies import finished, report, sphere

MARKUP = "</script><b onclick=x()>a&amp;b</b> %{x}<!--<script>@SCRIPT@"
LINK = '<a href="x.html">part</a>'
IMAGE = "<img src=missing.png>"


def column(page, title):
    at = page.locator("#trials th").all_text_contents().index(title) + 1
    return page.locator(f"#trials td:nth-child({at})").all_text_contents()


def hover_over(page, point):
    box = point.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    return page.locator("#front .hovertext").text_content()


def test_front_hover_table_and_failures_show_users_text_as_text(show, tmp_path):
    variables = [Real("width", 0, 10), Categorical(LINK, ["steel", IMAGE])]
    options = {
        "objectives": {MARKUP: "minimize", "stiffness": "maximize"},
        "constraints": ["stress - 250 <= 0"],
    }
    codes = [[1, 0], [2.5, 1], [3, 0], [4, 0], [5, 0], [6, 1]]
    f = [[1, 1], [2, 9], [10, 10], [9, 2], [0, 20], [math.nan, math.nan]]
    g = [[-1], [-50], [-3], [-4], [7], [math.nan]]
    study = finished(define(variables, None, options), codes, f, g, {5: f"exit status 3\n{IMAGE}"})
    page = show(report(tmp_path, *study, name=MARKUP))

    assert page.text_content("h1") == page.text_content("#front .xtitle")[:-6] == MARKUP
    assert "stress ≤ 250" in page.text_content("#goal")
    text = hover_over(page, page.locator("#front .scatterlayer .trace").last.locator(".point"))
    for part in ("Trial 1, knee", "width = 2.5", f"{LINK} = {IMAGE}", "stress = 200", MARKUP):
        assert part in text
    assert page.locator("#progress .js-line").count() == 1

    assert column(page, "status") == ["front", "knee", "front"]
    page.click("#filters >> text=all")
    page.click("#trials th >> text=stiffness")
    assert column(page, "stiffness") == ["1", "2", "9", "10", "20", ""]
    page.click("#trials th >> text=stiffness")
    assert column(page, "stiffness") == ["20", "10", "9", "2", "1", ""]
    assert column(page, "stress")[0] == "257"

    assert page.text_content("#failures summary") == "1 × exit status 3"
    assert IMAGE in page.text_content("#failures pre")
    assert page.locator("img, a, [onclick]").count() == 0


def test_three_objectives_are_drawn_in_depth_with_a_choice_of_flat_views(show, tmp_path):
    trials, front = sphere(200, 3)
    page = show(report(tmp_path, trials, front))
    drawn = page.evaluate("document.getElementById('front').data.map(t => [t.type, t.x.length])")
    assert drawn[-2:] == [["scatter3d", len(front)], ["scatter3d", 1]]
    page.wait_for_selector("#front canvas")
    page.click("#views >> text=2-D")
    page.get_by_label("y axis").select_option("f3")
    assert page.text_content("#front .ytitle") == "f3 (min)"


def test_a_long_study_of_many_objectives_is_sampled_in_the_plot_but_whole_in_the_table(
    show, tmp_path
):
    trials, front = sphere(100_000, 4)
    page = show(report(tmp_path, trials, front))
    assert page.locator("#front .xtick").count() == 4
    assert "sample" in page.text_content("#front-note")
    knee = page.locator("#front .scatterlayer .trace").last.locator(".point").first
    assert "x4 = " in hover_over(page, knee)
    page.click("#filters >> text=all")
    page.click("#trials th >> text=x2")
    assert column(page, "trial")[0] == str(trials.x[:, 1].argmin())
    page.click("#next")
    assert page.text_content("#page") == "26–50 of 100,000"


def test_one_objective_an_empty_front_and_no_trials(show, tmp_path):
    definition = define([(0, 1)], None, {"objectives": {"lift": "maximize"}, "n_constraints": 1})
    codes, f = [0.1, 0.2, 0.3], [1, 5, 3]
    page = show(report(tmp_path, *finished(definition, codes, f, [0, 0, 0])))
    assert page.text_content("#knee-title") == "Best point"
    assert page.text_content("#knee .objective dd") == "5"
    page = show(report(tmp_path, *finished(definition, codes, f, [1, 1, 1])))
    assert "front is empty" in page.text_content("#front-note")
    assert column(page, "status") == ["infeasible"] * 3
    page = show(report(tmp_path, *finished(definition, [], [], [])))
    assert page.text_content("#front-note") == "No trials yet."
