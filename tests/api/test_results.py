import json
import sys
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from matplotlib import pyplot
from matplotlib.path import Path

import moserve
from moserve.api.plotting import draw_front
from tests.api.programs import Program, found, in_pyomo

MARKUP = "<b>$x^$\x1b[2J"
PROBLEM = {
    "kind": "milp",
    "name": MARKUP,
    "variables": [{"name": MARKUP, "type": "integer", "max": 3}, {"name": "extra", "type": "binary"}],
    "objectives": [
        {"name": "cost", "unit": "$", "sense": "min", "terms": {MARKUP: 1000.5, "extra": 3000}},
        {"name": MARKUP, "sense": "max", "terms": {MARKUP: 2, "extra": 1}},
    ],
}
FRONT = [(0, 0), (1000.5, 2), (2001, 4), (3001.5, 6), (6001.5, 7)]


@pytest.fixture(scope="module")
def result():
    yield moserve.solve(PROBLEM)
    pyplot.close("all")


def test_a_frame_has_a_row_for_each_point(result, monkeypatch):
    frame = result.to_frame()
    assert (list(frame.columns), list(frame.itertuples(index=False, name=None))) == (["cost", MARKUP], FRONT)
    assert result.plan(frame[MARKUP].idxmax()).solution == {"variables": {MARKUP: 3, "extra": 1}}
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_frame()


def test_choose_takes_the_arguments_of_the_tool(result):
    assert result.choose().values == {"cost": 3001.5, MARKUP: 6}
    assert result.choose(order=[MARKUP], limits=[{"objective": "cost", "max": 2500}]).values["cost"] == 2001
    with pytest.raises(moserve.ToolError, match='"cost"'):
        result.choose(order=["cots"])
    with pytest.raises(TypeError, match="no model"):
        result.choose().load()


def test_names_stay_text_wherever_they_are_shown(result):
    for shown in (result, result.choose()):
        page = ElementTree.fromstring(shown._repr_html_())
        assert page.find(".//b") is None
        for text in ("".join(page.itertext()), repr(shown)):
            assert "\x1b" not in text
            assert r"<b>$x^$\x1b[2J" in text
            assert "3,001.5" in text


def test_a_plot_shows_the_points_and_marks_one(result, tmp_path):
    figure = result.plot()
    figure.savefig(tmp_path / "front.png")
    (panel,) = figure.axes
    assert {line.get_label(): line.get_xydata().tolist() for line in panel.lines} == {
        "proven": list(map(list, FRONT)),
        f"knee (point {result.choose().id})": [[3001.5, 6]],
    }
    assert (panel.get_xlabel(), panel.get_ylabel()[-16:]) == ("cost ($), lower is better", "higher is better")
    own, ax = pyplot.subplots()
    assert result.plot([MARKUP, "cost"], plan=result.choose(order=[MARKUP]), ax=ax) is own
    assert ax.lines[-1].get_xydata().tolist() == [[7, 6001.5]]
    for names in (["cots"], ["cost", "cost"]):
        with pytest.raises(ValueError, match=names[0]):
            result.plot(names)


@pytest.mark.parametrize("step", [1, -1])
def test_the_shading_is_what_neither_the_bound_nor_a_point_rules_out(result, step):
    points = [{"values": values, "proven": False} for values in ([2, 1], [4, 5], [9, 7])]
    (panel,) = draw_front(result.job, points, [[1, 2], [3, 8], [7, 9]], None, result.objectives[::step], None).axes
    region = Path(panel.patches[0].get_xy()[:, ::step])
    for x, y in np.random.default_rng(0).uniform([0, 1], [9, 10], (500, 2)):
        is_open = x > 1 and y < np.interp(x, [1, 3, 7], [2, 8, 9]) and not (x > 4 and y < 5)
        assert region.contains_point((x, y)) == is_open


def test_a_path_is_read_from_the_folder_of_the_moment(tmp_path, monkeypatch):
    moserve.solve(PROBLEM)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "problem.json").write_text(json.dumps(PROBLEM))
    limited = moserve.solve("problem.json", limits=[{"objective": "cost", "max": 1500}], name="cheap")
    assert (found(limited), limited.job["name"]) == (FRONT[:2], "cheap")
    assert limited.export("front.json") == tmp_path / "front.json"
    assert json.loads((tmp_path / "front.json").read_text())["job_id"] == limited.job_id


def test_a_plan_is_exported_alone(result, tmp_path):
    plan = result.choose(order=[MARKUP])
    (point,) = json.loads(plan.export(tmp_path / "plan.json").read_text())["points"]
    assert (point["id"], point["solution"]) == (plan.id, plan.solution)
    assert "Variables" in openpyxl.load_workbook(plan.export(tmp_path / "plan.xlsx")).sheetnames
    with pytest.raises(moserve.ToolError, match="overwrite"):
        result.export(tmp_path / "plan.xlsx")


def test_a_client_of_ones_own_gets_the_job(tmp_path):
    with moserve.Client(tmp_path) as client:
        job_id = moserve.solve(PROBLEM, client=client, wait_s=0).cancel().job_id
        assert [job["job_id"] for job in client.list_jobs()["jobs"]] == [job_id]


def test_a_what_if_takes_names_and_no_objects(result):
    model, goals, _ = in_pyomo(Program.random(0))
    with pytest.raises(TypeError, match="add holds an object of pyomo"):
        result.what_if(add=[goals["maximize"]["gain"] <= 3])
    with pytest.raises(TypeError, match="keep holds an object of pyomo"):
        result.choose().explain(keep={"variables": [[model.x[0], 1]]})


def test_arguments_that_cannot_apply_are_refused():
    with pytest.raises(TypeError, match="own objectives"):
        moserve.solve(PROBLEM, minimize={"cost": 1})
    with pytest.raises(TypeError, match="given twice"):
        moserve.solve(PROBLEM, problem=PROBLEM)
    with pytest.raises(TypeError, match="Cannot solve a list"):
        moserve.solve([PROBLEM])
    with pytest.raises(moserve.ToolError, match="time_limit_s"):
        moserve.solve(PROBLEM, time_limt_s=3)
