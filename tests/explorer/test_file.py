"""The exported page, in a real browser."""

import re
import sys
from pathlib import Path
from random import Random

import pytest
from playwright.sync_api import expect

from schemas.columns import text_rows
from schemas.problems.base import Table
from tests.explorer.looking import as_text, drag, expect_point, limits_shown, pixels_of, rows_in, selected_place
from tests.support.cases import assignment_of, milp_of, random_assignment
from tests.support.models import model_of
from tests.support.wire import Wire

NAMES = ["f0", "f1", "f2"]
BOUND_SHADE = (207, 232, 230)


def mixed_senses(size, objectives, **settings):
    problem = random_assignment(size, objectives, **settings)
    problem["objectives"][-1]["sense"] = "max"
    return problem


def expect_plan(page, client, job_id, point_id):
    expect_point(page, point_id)
    tables = client.get_solution(job_id, point_id)["details"]
    assert rows_in(page.locator("#plan table").first) == as_text(tables[0]["rows"])


def test_it_opens_on_the_knee_and_a_click_gives_any_plan(explore, page, client):
    job_id = explore(mixed_senses(6, 2))
    knee, first = client.choose(job_id)["point"], client.get_front(job_id)["points"][0]
    expect_plan(page, client, job_id, knee["id"])
    assert page.locator(".axis-title").all_text_contents() == ["f1 higher is better", "f0 lower is better"]
    plot = page.locator("figure .plot")
    place = selected_place(plot)
    page.locator("#points tbody tr").first.click()
    expect_plan(page, client, job_id, first["id"])
    assert selected_place(plot)["x"] < place["x"]
    plot.hover(position=place)
    expect(page.locator("#tooltip strong")).to_have_text(f"Point {knee['id']}")
    plot.click(position=place)
    expect_plan(page, client, job_id, knee["id"])


def test_dragged_limits_keep_what_the_tools_keep(explore, page, client):
    job_id = explore(mixed_senses(8, 3))
    total = client.get_job(job_id)["point_count"]
    axes, plot = page.locator("#parallel"), page.locator("figure .plot").first
    for part, start, end, sides in [
        (axes, (5 / 6, 0.02), (5 / 6, 0.6), [("f2", "min")]),
        (axes, (1 / 6, 0.02), (1 / 6, 0.7), [("f0", "max"), ("f2", "min")]),
        (plot, (0.01, 0.3), (0.7, 0.99), [("f0", "max"), ("f1", "max"), ("f2", "min")]),
    ]:
        drag(page, part, start, end)
        limits = limits_shown(page, NAMES)
        assert [(limit["objective"], [*limit][1]) for limit in limits] == sides
        kept = client.get_front(job_id, limits=limits)["total"]
        assert 0 < kept < total
        expect(page.locator("#count")).to_have_text(f"{kept} of {total} points")
        expect_point(page, client.choose(job_id, limits=limits)["point"]["id"])
    axes.click(position={"x": axes.bounding_box()["width"] / 6, "y": 50})
    assert limits_shown(page, NAMES) == limits[1:]


@pytest.mark.parametrize(("size", "count", "largest"), [(7, 3, 3), (5, 8, 20)])
def test_the_weights_pick_what_choose_picks(explore, page, client, size, count, largest):
    job_id, random = explore(mixed_senses(size, count, largest=largest)), Random(0)
    weights = [50] * count
    for _ in range(12):
        k = random.randrange(count)
        weights[k] = random.choice([0, 50, 100, random.randint(1, 99)])
        page.get_by_label(f"Weight of f{k}").fill(str(weights[k]))
        expect_point(page, client.choose(job_id, weights=weights if any(weights) else None)["point"]["id"])


def test_the_keyboard_does_it_all(explore, page, client):
    job_id = explore(random_assignment(8, 2))
    points = client.get_front(job_id)["points"]
    expect_point(page, knee := client.choose(job_id)["point"]["id"])
    for key in ("Tab", "Tab"):
        page.keyboard.press(key)
    for key, place in [("Home", 0), ("ArrowRight", 1), ("ArrowDown", 2), ("End", -1), ("ArrowUp", -2)]:
        page.keyboard.press(key)
        expect_point(page, points[place]["id"])
    page.keyboard.press("k")
    expect_point(page, knee)
    field = page.get_by_label("f0 at most")
    for text, count in [("1,5", "all"), (str(points[1]["values"][0]), "2 of"), ("-1", "0 of")]:
        field.fill(text)
        field.press("Enter")
        expect(page.locator("#count")).to_contain_text(count)
    expect(page.locator("#plan-title")).to_have_text("No point is within the limits")
    page.locator("figure .plot").press("Escape")
    page.locator("#points tr.selected").press("ArrowDown")
    expect_point(page, points[[point["id"] for point in points].index(knee) + 1]["id"])


def test_two_plans_stand_side_by_side_with_what_differs(explore, page):
    explore(assignment_of([[1, 5, 99], [5, 1, 99], [99, 99, 1]], [[7, 1, 99], [1, 7, 99], [99, 99, 1]]))
    page.locator("#points tbody tr").first.click()
    page.locator("#points tbody tr").last.click(modifiers=["Shift"])
    expect(page.locator("#plan h3")).to_have_text("Assignment 2 rows differ")
    assert rows_in(page.locator("#values")) == [["f0", "3", "11", "8 worse"], ["f1", "15", "3", "12 better"]]
    assert [row[:2] for row in rows_in(page.locator("#plan div.selected"))] == [["1", "2"], ["2", "1"]]
    page.get_by_label("Only differences").uncheck()
    expect(page.locator("#plan div.compared tbody tr")).to_have_count(3)
    assert page.locator("#plan div.compared .differs").all_text_contents() == ["1", "1", "7", "2", "1", "7"]


def test_each_of_30_000_points_has_its_plan_in_a_small_file(explore, page, client, tmp_path):
    job_id = explore(random_assignment(57, 3))
    total = client.get_job(job_id)["point_count"]
    assert total >= 30_000
    assert (tmp_path / f"{job_id}.html").stat().st_size < 300 * total
    expect_plan(page, client, job_id, client.choose(job_id)["point"]["id"])
    for key, offset in [("End", total - 1), ("Home", 0), ("PageUp", -(-total // 10))]:
        page.locator("figure .plot").first.press(key)
        expect_plan(page, client, job_id, client.get_front(job_id, offset=offset, limit=1)["points"][0]["id"])
    drag(page, page.locator("#parallel"), (0.5, 0.02), (0.5, 0.4))
    kept = client.get_front(job_id, limits=limits_shown(page, NAMES))["total"]
    expect(page.locator("#count")).to_have_text(f"{kept:,} of {total:,} points")


def test_a_plan_that_there_was_no_time_to_explain_shows_its_solution(page, home, tmp_path):
    script = """
from moserve.__main__ import main
from moserve.exports.explorer import plans
plans.EXPLAINING_S = plans.HEAD_START_S = 0
main()
"""
    with Wire(command=[sys.executable, "-P", "-c", script]) as wire:
        job = wire.solved(problem=random_assignment(6, 2))
        page.goto(Path(wire.call("export", job_id=job["job_id"], path=str(tmp_path / "f.html"))["path"]).as_uri())
        first = wire.call("get_solution", job_id=job["job_id"], point_id=job["preview"][0]["id"])
    expect(page.locator("#plan h3")).to_have_text("Assignment")
    page.locator("figure .plot").press("Home")
    expect_point(page, first["point_id"])
    assert dict(rows_in(page.locator("#plan"))) == first["solution"]["assignment"]


def test_names_stay_text(explore, page):
    name = "</script><img src=x><!-- $script ${1} &amp;"
    problem = random_assignment(5, 3) | {"name": name, "rows": [name, "b", "c", "d", "e\u202e"]}
    problem["objectives"][0] |= {"name": name, "unit": "<i>"}
    explore(problem)
    page.keyboard.press("c")
    page.locator("figure .plot").first.press("Home")
    page.get_by_label("Only differences").uncheck()
    for part in ("h1", "#plan", "#values", "#points", "#weights", "#axis-titles"):
        expect(page.locator(part)).to_contain_text(name)
    expect(page.locator("#plan")).to_contain_text("e\\u202e")
    assert (page.title(), page.locator("img, i").count()) == (name, 0)


def test_numbers_read_as_in_the_other_exports(explore, page):
    odd = [23906.68900104, 2e-13, 0.1 + 0.2, 1 / 3, -1234567.891, 0.00012345678, 12.3456, 5e-8, 10**15, -0.004]
    random = Random(0)
    columns = {"id": range(995, 1005), "year": range(2021, 2031), "odd": odd, "near": [2.0000001, 2.675, *range(8)]}
    for k in range(30):
        size, decimals = 10.0 ** random.randint(-3, 7), random.choice([0, 1, 2, 4, 12])
        columns[f"c{k}"] = [round(random.uniform(-size, size), decimals) for _ in odd]
    table = Table("Numbers", list(columns), list(map(list, zip(*columns.values(), strict=True))))
    rows = [dict(zip(columns, row, strict=True)) for row in table.rows]
    explore(model_of(f"x = binary()\nminimize('f', x)\nshow('Numbers', {rows})"))
    expect_point(page, 1)
    assert rows_in(page.locator("#plan")) == text_rows(table)
    expect(page.locator("#front")).to_be_hidden()


@pytest.mark.parametrize("values", [[[0, 3, 6], [6, 3, 0]], [[6, 3, 1, 0], [0, 1, 3, 6]]])
def test_on_a_tie_the_page_finds_the_knee_that_choose_picks(explore, page, client, values):
    """The file opens on the server's knee. Once the limits change, the page works it out by itself."""
    choice = client.choose(explore(assignment_of(*([row] for row in values))))
    assert "tie" in choice["rule"]
    expect_point(page, choice["point"]["id"])
    page.locator("figure .plot").press("Home")
    page.keyboard.press("Escape")
    page.keyboard.press("k")
    expect_point(page, choice["point"]["id"])


def test_a_what_if_says_how_the_front_has_moved(explore, page, client):
    job_id = explore(from_job=explore(random_assignment(4, 2)), keep={"assignment": {"1": "1"}})
    expect(page.locator("#notices")).to_contain_text(client.get_job(job_id)["summary"])


def test_a_ranked_plan_stands_alone_and_names_its_goal(explore, page):
    explore(random_assignment(4, 3), goal="priorities")
    expect(page.locator("#facts")).to_contain_text("1 point for the goal priorities · proven")
    expect(page.locator("#plan h3")).to_have_text("Assignment")
    expect(page.locator("#front")).to_be_hidden()


def test_a_job_without_points_says_why(explore, page, client):
    job_id = explore(milp_of({"x": "binary"}, ["min x", "max x"], ["floor: x >= 2"]))
    expect(page.locator("#status")).to_have_text("infeasible")
    expect(page.locator("#notices")).to_contain_text(client.get_job(job_id)["message"])
    expect(page.locator("main")).to_be_hidden()


def test_the_bound_is_shaded_beside_an_unfinished_front(explore, page):
    explore(mixed_senses(40, 2), gap=0.2)
    expect(page.locator("#legend")).to_contain_text("a better plan may lie here")
    assert len(pixels_of(page.locator("figure .plot"), BOUND_SHADE)) > 1000
    explore(mixed_senses(10, 2))
    expect(page.locator("#status")).to_have_text("complete")
    assert len(pixels_of(page.locator("figure .plot"), BOUND_SHADE)) < 20


def test_a_route_map_has_a_legend(explore, page, client):
    routes = client.choose(explore(path="example:deliveries"))["point"]["solution"]["routes"]
    entries = [re.compile(f"route {number}: {len(route)} stop") for number, route in enumerate(routes, 1)]
    expect(page.locator("#plan .legend > span")).to_have_text(["depot", *entries])


def test_it_is_dark_on_request_and_fits_a_phone(explore, page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.emulate_media(color_scheme="dark")
    explore(random_assignment(4, 8))
    expect(page.locator("body")).to_have_css("background-color", "rgb(16, 19, 24)")
    page.get_by_role("button", name="Light").click()
    expect(page.locator("body")).to_have_css("background-color", "rgb(245, 246, 248)")
    assert selected_place(page.locator("figure .plot").first)["x"] > 0
    assert page.evaluate("document.documentElement.scrollWidth") == 360
