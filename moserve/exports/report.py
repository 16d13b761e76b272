"""The HTML export: the explorer with a job's points and plans inside, as one file that needs nothing else."""

from typing import BinaryIO

from moserve.exports.explorer.page import file_page
from moserve.exports.explorer.plans import packed_plans
from moserve.exports.result import Result


def write_html(result: Result, file: BinaryIO) -> None:
    points = result.points
    contents = {
        "job": result.job,
        "ids": [point.id for point in points],
        "values": [point.values for point in points],
        "proven": [point.id for point in points if point.proven],
        "bound": result.bound,
        "knee": result.knee,
        "plans": packed_plans(result),
    }
    file.write(file_page(result.job.name, contents).encode())
