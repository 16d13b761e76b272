"""Workbooks, single plans and pictures."""

import base64
import csv
import io
import json
import struct
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

from moserve import Client
from moserve.examples import SMALLEST
from tests.support.cases import assignment_of, knapsack_of, milp_of, random_assignment
from tests.support.wire import MODERN, Wire

ENDINGS = ("xlsx", "csv", "json", "html", "svg", "png")
NAMES = ["=1+1", "+A1", "@cmd", "007", "https://example.org", "<r>x</r>", "_x0041_", "$a^$", "<b>&--", "{=A1}"]


def solved(client, problem=None, **arguments):
    return client.wait(client.solve(problem, **arguments)["job_id"])["job_id"]


def exported(client, job_id, path, point_id=None):
    return Path(client.export(job_id, path, overwrite=True, point_id=point_id)["path"])


def sheets_of(path):
    return {sheet.title: [list(row) for row in sheet.values] for sheet in openpyxl.load_workbook(path)}


def size_of(png):
    assert png.startswith(b"\x89PNG")
    return struct.unpack(">II", png[16:24])


def model_showing(lines):
    return {"kind": "model", "model": "\n".join(["x = binary()", 'maximize("a", x)', *lines])}


@pytest.fixture(scope="module")
def unfinished(client):
    return solved(client, random_assignment(30, 2, largest=1000), gap=0.1)


@pytest.mark.parametrize("example", [*(name for name in SMALLEST.values() if name != "lunch"), "roster"])
def test_every_kind_has_a_workbook_and_a_picture_of_its_plan(client, example, tmp_path):
    job_id = solved(client, path=f"example:{example}")
    choice, points = client.choose(job_id, whole=False), client.get_front(job_id)["points"]
    tables = [table for table in choice["details"] if example != "roster" or table["title"] == "Roster"]
    front = sheets_of(exported(client, job_id, tmp_path / "front.xlsx"))
    assert [row[:-2] for row in front["Front"][1:]] == [[p["id"], *map(pytest.approx, p["values"])] for p in points]
    for table, sheet in zip(tables, list(front.values())[1:], strict=False):
        assert sheet[0] == table["columns"]
        for row, expected in zip(sheet[1:], table["rows"], strict=True):
            assert [each or None for each in row] == pytest.approx([each or None for each in expected], abs=1e-9)
    assert len(front) == len(tables) + 2 + bool(choice.get("drawing"))
    picture = client.plot(job_id, view="plan")
    assert picture["caption"].startswith(f"Point {choice['point']['id']}, the knee: proven efficient.")
    assert max(size_of(picture["png"])) <= 1100


def test_with_a_point_every_ending_gives_that_plan(client, tmp_path):
    problem = assignment_of([[23906.68900104, 1], [2, 5]], [[0, 9], [9, 0]]) | {"rows": ["Anna", "Bo"]}
    job_id = solved(client, problem)
    point = client.get_front(job_id)["points"][-1]
    files = {ending: exported(client, job_id, tmp_path / f"plan.{ending}", point["id"]) for ending in ENDINGS}
    (entry,) = json.loads(files["json"].read_bytes())["points"]
    assert (entry["id"], entry["details"][0]["rows"][0]) == (point["id"], ["Anna", "1", 23906.68900104, 0])
    assert files["csv"].read_text("utf-8-sig").splitlines() == ["row,column,f0,f1", "Anna,1,23906.69,0", "Bo,2,5,0"]
    assert '<td>Anna</td><td>1</td><td class="number">23,906.69</td>' in files["html"].read_text()
    assert "Anna → 1" in files["svg"].read_text()
    assert size_of(files["png"].read_bytes())
    book = openpyxl.load_workbook(files["xlsx"])
    sheet = book["Assignment"]
    assert book.sheetnames == ["Assignment", "About"]
    assert (sheet["C2"].value, sheet["C2"].number_format) == (23906.68900104, "#,##0.00")
    assert (sheet.freeze_panes, sheet.print_title_rows, sheet.sheet_properties.pageSetUpPr.fitToPage) == (
        "A2",
        "$1:$1",
        True,
    )
    assert sheet.column_dimensions["C"].width > len("23,906.69")


def test_names_stay_text_in_every_format(client, tmp_path):
    problem = knapsack_of([[1] * 12, [2] * 12], [1] * 12, 12) | {"items": [*NAMES, "bell\x07\uffff", "\a" * 10_000]}
    problem["name"], problem["objectives"][0]["name"], problem["objectives"][1]["name"] = "&G<b>", "=Front!$A$1", "$x^$"
    job_id = solved(client, problem)
    point_id = client.choose(job_id)["point"]["id"]
    for each in (None, point_id):
        path = exported(client, job_id, tmp_path / "names.xlsx", each)
        book = openpyxl.load_workbook(path)
        assert not [c for sheet in book for row in sheet for c in row if c.data_type == "f" or c.hyperlink]
        *names, bell, long = (row[0].value for row in list(book["Items"])[1:])
        assert (names, bell[:8], len(long)) == (NAMES, "bell\\x07", 32_767)
        with zipfile.ZipFile(path) as parts:
            assert all(len(ElementTree.fromstring(parts.read(n))) for n in parts.namelist() if n.endswith(".xml"))
    files = {ending: exported(client, job_id, tmp_path / f"plan.{ending}", point_id) for ending in ENDINGS}
    rows = list(csv.reader(io.StringIO(files["csv"].read_text("utf-8-sig"))))
    assert [row[0] for row in rows[:6]] == ["Items", "item", "'=1+1", "'+A1", "'@cmd", "007"]
    assert "<b>" not in files["html"].read_text()
    assert not [node for node in ElementTree.parse(files["svg"]).iter() if node.tag.endswith(("}b", "}r"))]


def test_any_titles_become_sheet_names(client, tmp_path):
    titles = ["a/b:[c]", "A b  c", "about", "History", "'", "'x'!y", "😀" * 20, "😀" * 21, "Front"]
    job_id = solved(client, model_showing([f'show({title!r}, [{{"n": {k}}}])' for k, title in enumerate(titles)]))
    sheets = sheets_of(exported(client, job_id, tmp_path / "titles.xlsx"))
    expected = [
        "a b  c",
        "A b  c (2)",
        "about (2)",
        "History (2)",
        "Table",
        "x'!y",
        "😀" * 15 + "…",
        "😀" * 13 + "… (2)",
    ]
    assert list(sheets) == ["Front", *expected, "Front (2)", "About"]
    assert [rows[1] for rows in sheets.values()][1:-1] == [[k] for k in range(len(titles))]


@pytest.mark.parametrize("values", [[[0, 3, 6], [6, 3, 0]], [[0, 1, 3, 6], [6, 3, 1, 0]], [[6, 3, 1, 0], [0, 1, 3, 6]]])
def test_on_a_tie_there_is_still_one_knee(client, values, tmp_path):
    job_id = solved(client, assignment_of(*([row] for row in values)))
    choice = client.choose(job_id)
    assert "tie" in choice["rule"]
    knee = choice["point"]["id"]
    assert [
        row[0] for row in sheets_of(exported(client, job_id, tmp_path / "f.xlsx"))["Front"] if row[-1] == "yes"
    ] == [knee]
    assert f"knee (point {knee})" in exported(client, job_id, tmp_path / "f.svg").read_text()
    assert f"Point {knee}, the knee" in client.plot(job_id)["caption"]


def test_an_unfinished_front_is_shown_with_its_bound(client, unfinished, tmp_path):
    bound = client.call("watch_job", {"job_id": unfinished})["bound"]
    book = openpyxl.load_workbook(path := exported(client, unfinished, tmp_path / "front.xlsx"))
    assert sheets_of(path)["Bound"][1:] == bound
    (chart,) = book["Front"]._charts
    assert [series.tx.v for series in chart.series] == ["points", "knee", "bound"]
    svg = exported(client, unfinished, tmp_path / "front.svg").read_text()
    assert ("a better plan may lie here" in svg, "f0, lower is better" in svg) == (True, True)
    assert "shaded" in client.plot(unfinished)["caption"]


def test_a_part_of_a_front_does_not_pass_for_the_whole(client):
    problem = random_assignment(30, 2, largest=1000)
    assert "points for the goal supported, proven" in client.plot(solved(client, problem, goal="supported"))["caption"]
    limited = solved(client, problem, gap=0.1, limits=[{"objective": "f0", "max": 6000}])
    assert "within the job's limits can lie only in the shaded area" in client.plot(limited)["caption"]


def test_a_plot_follows_its_arguments(client, unfinished):
    point_id = client.get_front(unfinished)["points"][0]["id"]
    plain, swapped, marked = (
        client.plot(unfinished, **a) for a in ({}, {"axes": ["f1", "f0"]}, {"point_id": point_id})
    )
    assert len({plain["png"], swapped["png"], marked["png"]}) == 3
    assert f"Point {point_id}: f0: " in marked["caption"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"axes": ["f0", "f11"]}, 'Did you mean "f1"'),
        ({"axes": ["f0"]}, "at least two"),
        ({"axes": ["f0", "f0"]}, "f0"),
        ({"axes": ["f0", "f1"], "view": "plan"}, "a plan has none"),
        ({"point_id": 10**6}, "no point 1000000"),
    ],
)
def test_a_plot_that_cannot_be_drawn_is_refused(client, unfinished, arguments, words):
    with pytest.raises(Client.ToolError, match=words):
        client.plot(unfinished, **arguments)


def test_a_plan_of_mere_words_has_no_plot_but_can_be_exported(client, tmp_path):
    job_id = solved(client, model_showing(['show("Notes", [{"note": "Order early"}])', 'show("Nothing", [])']))
    with pytest.raises(Client.ToolError, match="get_solution gives its tables"):
        client.plot(job_id, view="plan")
    files = {ending: exported(client, job_id, tmp_path / f"plan.{ending}", 1) for ending in ENDINGS}
    assert all("Order early" in files[ending].read_text() for ending in ("svg", "html", "csv", "json"))


def test_a_job_without_points_says_so(client, tmp_path):
    job_id = solved(client, milp_of({"x": "binary"}, ["min x", "max x"], ["x >= 2"]))
    sheets = sheets_of(exported(client, job_id, tmp_path / "front.xlsx"))
    assert (sheets["Front"], "infeasible" in str(sheets["About"])) == ([["id", "f0", "f1", "proven", "knee"]], True)
    assert client.plot(job_id)["caption"].startswith("infeasible: 0 points")
    with pytest.raises(Client.ToolError, match="no plan to draw"):
        client.plot(job_id, view="plan")


def test_paths_to_all_nodes_have_plans_but_no_one_front(client, tmp_path):
    objectives = [{"name": "time", "sense": "min"}]
    job_id = solved(
        client, {"kind": "path", "source": "a", "objectives": objectives, "arcs": [["a", "b", 1], ["b", "c", 2]]}
    )
    sheets = sheets_of(exported(client, job_id, tmp_path / "all.xlsx"))
    assert (list(sheets), [row[-1] for row in sheets["Front"]]) == (["Front", "About"], ["target", "b", "c"])
    assert ", to c" in client.plot(job_id, sheets["Front"][2][0], view="plan")["caption"]
    with pytest.raises(Client.ToolError, match="front for each node"):
        client.plot(job_id)


def test_a_host_gets_an_image_and_a_link(home, tmp_path):
    with Wire() as wire:
        job_id = wire.solved(path="example:shifts")["job_id"]
        image, link = (
            wire.request("tools/call", name=name, arguments={"job_id": job_id, **more}, _meta=MODERN)["result"][
                "content"
            ][-1]
            for name, more in (("plot", {}), ("export", {"path": str(tmp_path / "a b.csv")}))
        )
    assert (image["mimeType"], max(size_of(base64.b64decode(image["data"]))) <= 1100) == ("image/png", True)
    uri = f"file://{tmp_path}/a%20b.csv"
    assert link == {"type": "resource_link", "uri": uri, "name": "a b.csv", "mimeType": "text/csv"}
