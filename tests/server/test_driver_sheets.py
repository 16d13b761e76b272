"""Drivers' sheets in exports and answers, from plans given by hand."""

import io

import msgspec
import openpyxl
import pytest

from moserve.cli.output import detail_table, print_parts
from moserve.exports.charts import Span, charts_of
from moserve.exports.plan_page import write_plan_html
from moserve.exports.result import Plan
from moserve.exports.workbook import write_plan_xlsx
from moserve.tools.fitting import shortened, size_of
from schemas.jobs import Job
from tests.support.fleets import DEPOTS, PLAN, compact_of, judged

ODD_NAME = "=1+1 <b>[a/b]"


@pytest.fixture
def plan(client):
    """Any job with two objectives will do for the headings."""
    job = msgspec.convert(client.solve(path="example:shifts"), Job)
    judge = judged(DEPOTS | {"fleet": [DEPOTS["fleet"][0], DEPOTS["fleet"][1] | {"name": ODD_NAME}]})
    solution = compact_of(judge, PLAN | {"vehicles": ["van", ODD_NAME]})
    return Plan(job, judge, job.preview[0], solution, None, is_knee=False)


def test_each_driver_has_a_worksheet(plan):
    write_plan_xlsx(plan, file := io.BytesIO())
    book = openpyxl.load_workbook(file)
    assert book.sheetnames == ["Routes", "Route 1, van", "Route 2, =1+1 <b> a b", "Map", "About"]
    assert (book["Routes"]["B3"].value, book["Routes"]["B3"].data_type) == (ODD_NAME, "s")
    assert [cell.value for cell in book["Route 1, van"][4]][:5] == ["Farm", "09:20", 40, "10:00", "10:00"]


def test_the_page_has_every_sheet(plan):
    write_plan_html(plan, file := io.BytesIO())
    assert "<h2>Route 2, =1+1 &lt;b&gt;[a/b]</h2>" in file.getvalue().decode()


def test_the_picture_has_every_depot_and_a_timeline(plan):
    route_map, days = charts_of(plan)
    assert (route_map.drawing.depots, route_map.drawing.routes[1], days.scale) == ([0, 2], [2, 4, 2], "clock")
    stays = [Span("Yard", 475, 480), Span("Mill", 510, 520), Span("Farm", 600, 600), Span("Yard", 650, 650)]
    assert days.lanes["Route 1, van"] == stays


def test_a_fronts_row_names_the_types():
    judge = judged(DEPOTS)
    cells = zip(judge.problem.sheet_header(), judge.problem.sheet_row(compact_of(judge, PLAN)), strict=True)
    assert dict(cells) == {"routes": "Mill > Farm | Inn", "vehicle types": "van | truck"}


def test_a_large_plan_keeps_its_routes_and_some_whole_sheets():
    stops = [{"x": i % 17, "y": i % 23, "ready": "08:00"} for i in range(301)]
    judge = judged(DEPOTS | {"stops": stops, "fleet": [{"name": "van"}]})
    tables = judge.assess({"routes": [list(range(first, first + 10)) for first in range(2, 302, 10)]}).details
    fitted = shortened(tables, 4000)
    assert size_of(fitted) <= 4000
    assert len(fitted) > 2
    assert fitted == tables[: len(fitted)]


def test_the_routes_fit_a_narrow_terminal(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "80")
    print_parts([detail_table(judged(DEPOTS).assess(PLAN).details[0])])
    assert capsys.readouterr().out.splitlines()[1].split()[4:8] == ["departure", "return", "duration", "distance"]
