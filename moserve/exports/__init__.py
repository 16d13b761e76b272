"""A job's result as a file."""

from collections.abc import Callable
from typing import BinaryIO

from moserve.exports.csv_export import write_csv
from moserve.exports.json_export import write_json
from moserve.exports.result import Result

WRITERS: dict[str, Callable[[Result, BinaryIO], None]] = {".json": write_json, ".csv": write_csv}
