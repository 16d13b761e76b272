"""The workbook of a front or of one plan. What it is about comes last, so that it opens at the tables."""

import io
from itertools import combinations
from typing import Any, BinaryIO

from moserve.exports.charts import charts_of
from moserve.exports.figure import save_plan
from moserve.exports.result import Plan, Result, facts_of
from moserve.exports.sheets import HEADER, WIDEST, Book
from moserve.senses import better_side
from schemas.columns import Column
from schemas.jobs import Facet, Job, ObjectiveRange
from schemas.problems.base import Cell, Table
from schemas.text import cell, printable, telling_decimals

FRONT, BOUND, FACETS, MAP, ABOUT = "Front", "Bound", "Facets", "Map", "About"
MOST_CHARTS, WEIGHT_DECIMALS = 7, 6
CHART_PIXELS, CHART_ROWS = {"width": 640, "height": 400}, 21
BLUE, ORANGE, GREEN, PALE_ORANGE = "#1F6FB2", "#D9730D", "#2B8A6E", "#FDEBD7"

Contents = list[tuple[str, str]]  # each sheet's name, and what it holds


def write_xlsx(result: Result, file: BinaryIO) -> None:
    knee, facets = result.knee_plan(), result.list_facets()
    book = Book(file, [FRONT, BOUND, *[FACETS] * bool(facets), MAP, ABOUT], f"Job {result.job.job_id}")
    with book.workbook:
        table, columns = _front_table(result)
        front, *_ = sheets = book.add_table(table, columns, FRONT)
        front.autofilter(0, 0, front.dim_rowmax, len(columns) - 1)
        contents = [(sheet.name, "Every point") for sheet in sheets]
        if knee:
            contents += [(name, f"The knee: {title}") for name, title in _add_plan(book, knee)]
        if result.bound:
            names = [objective.label() for objective in result.job.objectives]
            book.add_table(Table(BOUND, names, [list(vertex) for vertex in result.bound]), columns[1:3], BOUND)
            contents.append((BOUND, "A line beyond which no plan lies"))
        if facets:
            about = "Weighted sums, in which a maximised objective counts as negative, and the points that are least"
            contents += [(sheet.name, about) for sheet in book.add_table(*_facet_table(result.job, facets), FACETS)]
        if knee:
            _add_charts(book, front, result, knee, len(columns))
        _add_about(book, result.job, knee, contents)


def write_plan_xlsx(plan: Plan, file: BinaryIO) -> None:
    book = Book(file, [MAP, ABOUT], f"Job {plan.job.job_id}, point {plan.point.id}")
    with book.workbook:
        _add_about(book, plan.job, plan, _add_plan(book, plan))


def _front_table(result: Result) -> tuple[Table, list[Column]]:
    objectives, points = result.job.objectives, result.points
    has_targets = bool(points) and points[0].target is not None
    rows: list[list[Cell]] = [
        [
            point.id,
            *point.values,
            cell(point.proven),
            point.target if has_targets else "yes" * (i == result.knee) or None,
        ]
        for i, point in enumerate(points)
    ]
    decimals = telling_decimals([point.values for point in points]) or [0] * len(objectives)
    headings = ["id", *(objective.label() for objective in objectives), "proven", "target" if has_targets else "knee"]
    columns = [Column(True, is_grouped=False), *(Column(True, each) for each in decimals), Column(False), Column(False)]
    return Table(FRONT, headings, rows), columns


def _facet_table(job: Job, facets: list[Facet]) -> tuple[Table, list[Column]]:
    headings = [*(f"weight of {objective.label()}" for objective in job.objectives), "least sum", "points"]
    rows: list[list[Cell]] = [[*f.weights, f.value, ", ".join(map(str, f.points))] for f in facets]
    return Table(FACETS, headings, rows), [*[Column(True, WEIGHT_DECIMALS)] * (len(headings) - 1), Column(False)]


def _add_plan(book: Book, plan: Plan) -> Contents:
    contents = [(sheet.name, table.title) for table in plan.tables for sheet in book.add_table(table)]
    if plan.drawing:
        save_plan(charts_of(plan), plan, picture := io.BytesIO(), "png")
        sheet = book.add_sheet(MAP)
        sheet.insert_image(0, 0, "map.png", {"image_data": picture, "description": "The routes"})
        sheet.set_landscape()
        sheet.fit_to_pages(1, 1)
        contents.append((MAP, "The routes on a map"))
    return contents


def _add_charts(book: Book, sheet: Any, result: Result, knee: Plan, table_width: int) -> None:
    """Beside the table. They follow its cells, so a filter changes them too."""
    objectives, last = result.job.objectives, sheet.dim_rowmax
    pairs = [pair for pair in combinations(range(len(objectives)), 2) if len(objectives) <= 4 or not pair[0]]
    about_knee = {"name": "knee", "marker": _marker("diamond", 11, ORANGE)}
    for number, (x, y) in enumerate(pairs[:MOST_CHARTS]):
        chart = book.workbook.add_chart({"type": "scatter"})
        size = 6 if last <= 200 else 3
        points = {"categories": [FRONT, 1, x + 1, last, x + 1], "values": [FRONT, 1, y + 1, last, y + 1]}
        chart.add_series({"name": "points", "marker": _marker("circle", size, BLUE), **points})
        # The knee's own values are on another sheet, where sorting the table cannot move them.
        cells = {"categories": [ABOUT, x + 1, 1, x + 1, 1], "values": [ABOUT, y + 1, 1, y + 1, 1]}
        chart.add_series(about_knee | cells)
        if result.bound:
            end = len(result.bound)
            line = {"categories": [BOUND, 1, 0, end, 0], "values": [BOUND, 1, 1, end, 1]}
            chart.add_series(
                {"name": "bound", "marker": {"type": "none"}, "line": {"color": GREEN, "width": 1}, **line}
            )
        chart.set_x_axis(_axis(objectives[x]))
        chart.set_y_axis(_axis(objectives[y]))
        chart.set_legend({"position": "bottom"})
        chart.set_size(CHART_PIXELS)
        sheet.insert_chart(1 + number * CHART_ROWS, table_width + 1, chart, {"object_position": 3})
        sheet.set_landscape()
    rule = {"type": "formula", "criteria": f"=$A2={knee.point.id}", "format": book.look(bg_color=PALE_ORANGE)}
    sheet.conditional_format(1, 0, last, table_width - 1, rule)


def _marker(shape: str, size: int, colour: str) -> dict[str, object]:
    return {"type": shape, "size": size, "fill": {"color": colour}, "border": {"none": True}}


def _axis(objective: ObjectiveRange) -> dict[str, object]:
    # With an exclamation mark, XlsxWriter could take the name for a reference to a cell.
    name = printable(objective.label()[:WIDEST]).translate({ord("!"): 0xFF01})
    return {
        "name": f"{name}, {better_side(objective.sense)}",
        "name_font": {"bold": False},
        "label_position": "low",
        "major_gridlines": {"visible": True, "line": {"color": "#E4E4E4"}},
    }


def _add_about(book: Book, job: Job, plan: Plan | None, contents: Contents) -> None:
    sheet = book.add_sheet(ABOUT)
    for k, heading in enumerate(["objective", "this plan", "best found", "worst found"]):
        book.write_text(sheet, 0, k, heading, align="right" if k else "left", **HEADER)
    for k, objective in enumerate(job.objectives):
        values = [plan.point.values[k] if plan else None, objective.best, objective.worst]
        column = Column(True, max(telling_decimals([[value] for value in values if value is not None]), default=0))
        for j, content in enumerate([f"{objective.label()}, {better_side(objective.sense)}", *values]):
            book.write(sheet, k + 1, j, content, column)
    facts = [
        ("Name", job.name),
        ("Plan", plan.standing() if plan else None),
        *facts_of(job),
        *((f"Sheet {name}", holds) for name, holds in contents),
    ]
    for row, (name, text) in enumerate(((name, text) for name, text in facts if text), len(job.objectives) + 2):
        book.write_text(sheet, row, 0, name, bold=True)
        sheet.merge_range(row, 1, row, 3, "", book.look())
        book.write_text(sheet, row, 1, text)
        sheet.set_row(row, min(15 * (len(text) // WIDEST + 1), 400))  # merged cells do not grow with their text
    sheet.set_column(0, 0, 42)
    sheet.set_column(1, 3, 22)
    sheet.hide_gridlines(2)
