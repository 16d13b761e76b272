"""A job's result as a file."""

from collections.abc import Callable
from typing import BinaryIO

from moserve.exports.csv_export import write_csv
from moserve.exports.figure import write_png, write_svg
from moserve.exports.json_export import write_json
from moserve.exports.report import write_html
from moserve.exports.result import Result

WRITERS: dict[str, Callable[[Result, BinaryIO], None]] = {
    ".json": write_json,
    ".csv": write_csv,
    ".svg": write_svg,
    ".png": write_png,
    ".html": write_html,
}
