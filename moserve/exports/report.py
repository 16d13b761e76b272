"""The HTML export: the explorer with a job's points and plans inside, as one file that needs nothing else."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

import msgspec

from moserve.exports.explorer.page import file_page
from moserve.exports.explorer.plans import json_list, packed_plans
from moserve.exports.result import Result


def write_html(result: Result, file: BinaryIO) -> None:
    file.writelines(file_page(result.job.name, _contents(result)))


def _contents(result: Result) -> Iterator[bytes]:
    points, encode = result.points, msgspec.json.encode
    fields: dict[str, Iterable[bytes]] = {
        "job": [encode(result.job)],
        "ids": json_list(point.id for point in points),
        "values": json_list(point.values for point in points),
        "proven": json_list(point.id for point in points if point.proven),
        "bound": [encode(result.bound)],
        "knee": [encode(result.knee)],
        "plans": packed_plans(result),
    }
    for k, (name, pieces) in enumerate(fields.items()):
        yield (b"," if k else b"{") + encode(name) + b":"
        yield from pieces
    yield b"}"
