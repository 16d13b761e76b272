"""How a plan's tables become charts and sheets."""

import io
from types import SimpleNamespace

import openpyxl
import pytest

from moserve.exports import sheets
from moserve.exports.charts import Bars, Grid, Lanes, Load, Loads, Span, charts_of
from moserve.exports.figure import save_plan
from schemas.columns import text_rows
from schemas.problems.base import Table


def charts(columns, rows):
    judge = SimpleNamespace(has_plans=False)
    return charts_of(SimpleNamespace(drawing=None, judge=judge, tables=[Table("T", columns, rows)]))


@pytest.mark.parametrize(
    ("columns", "rows", "chart"),
    [
        (
            ["machine", "job", "Start", "End"],
            [["A", "x", "07:30", "08:00"]],
            Lanes("T", {"A": [Span("x", 450, 480)]}, "clock"),
        ),
        (
            ["limit of", "load", "min", "max"],
            [["a", 3, None, 4], ["b", 5, 2, None], ["c", -1, None, 0]],
            Loads("T: the 2 positive limits of 3", [Load("a", 3, 4, False), Load("b", 5, 2, True)]),
        ),
        (
            ["who", "day", "hours"],
            [["a", 2, 8], ["a", 1, 4], ["b", 1, 6]],
            Grid("T", Table("T", ["who", "1", "2"], [["a", 4, 8], ["b", 6, None]]), "day"),
        ),
        (
            ["route", "stop", "load"],
            [[1, "a", 2], [1, "b", 5]],
            Lanes("T", {"route 1": [Span("a", 0, 1), Span("b", 1, 2)]}, None),
        ),
        (
            ["arc", "from", "to", "km"],
            [[7, "a", "b", 2], [9, "b", "c", None]],
            Bars("T", ["a → b", "b → c"], [("km", [2, None])]),
        ),
    ],
)
def test_a_tables_shape_chooses_its_chart(columns, rows, chart):
    assert charts(columns, rows) == [chart]
    save_plan([chart], None, picture := io.BytesIO(), "svg")
    assert f"<!-- {chart.title} -->".encode() in picture.getvalue()


def test_a_long_chart_keeps_the_largest_rows_and_says_so():
    (chart,) = charts(["item", "value"], [[f"i{k}", k] for k in range(1000)])
    assert (chart.title, chart.series) == ("T: the 30 largest of 1,000", [("value", list(range(970, 1000)))])


def test_numbers_that_are_names_and_columns_of_mixed_sizes_stay_readable():
    table = Table("T", ["code", "year", "kg", "mixed"], [[10115, 2027, 2e-13, 1200], [20095, 2028, 1234.5, 0.00042]])
    assert text_rows(table) == [["10115", "2027", "0.0", "1,200"], ["20095", "2028", "1,234.5", "0.00042"]]


def test_a_table_that_outgrows_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(sheets, "MOST_ROWS", 3)
    monkeypatch.setattr(sheets, "MOST_COLUMNS", 3)
    book = sheets.Book(file := io.BytesIO(), [], "")
    with book.workbook:
        book.add_table(Table("T", list("kabc"), [["x", 1, 2, 3], ["y", 4, 5, 6], [10**15 + 1, 7, 8, 9]]))
    assert {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(file)} == {
        "T": [("k", "a", "b"), ("x", 1, 2), ("y", 4, 5)],
        "T (2)": [("k", "c"), ("x", 3), ("y", 6)],
        "T (3)": [("k", "a", "b"), ("1000000000000001", 7, 8)],
        "T (4)": [("k", "c"), ("1000000000000001", 9)],
    }
