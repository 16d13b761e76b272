"""A job's result, or one of its plans, as a file."""

from collections.abc import Callable
from typing import BinaryIO, NamedTuple

from moserve.exports.csv_export import write_csv, write_plan_csv
from moserve.exports.figure import write_plan_png, write_plan_svg, write_png, write_svg
from moserve.exports.json_export import write_json, write_plan_json
from moserve.exports.plan_page import write_plan_html
from moserve.exports.report import write_html
from moserve.exports.result import Plan, Result
from moserve.exports.workbook import write_plan_xlsx, write_xlsx


class Format(NamedTuple):
    media_type: str
    write_front: Callable[[Result, BinaryIO], None]
    write_plan: Callable[[Plan, BinaryIO], None]
    takes_several_fronts: bool = False


WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMATS = {
    ".xlsx": Format(WORKBOOK, write_xlsx, write_plan_xlsx, takes_several_fronts=True),
    ".json": Format("application/json", write_json, write_plan_json, takes_several_fronts=True),
    ".csv": Format("text/csv", write_csv, write_plan_csv, takes_several_fronts=True),
    ".svg": Format("image/svg+xml", write_svg, write_plan_svg),
    ".png": Format("image/png", write_png, write_plan_png),
    ".html": Format("text/html", write_html, write_plan_html),
}
