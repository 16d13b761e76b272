"""The JSON export: the job's fields and every point with its solution, one point to a line."""

from typing import BinaryIO

import msgspec

from moserve.exports.result import Result

FORMAT_VERSION = 1


def write_json(result: Result, file: BinaryIO) -> None:
    encode = msgspec.json.Encoder().encode
    head = encode({"format_version": FORMAT_VERSION, **msgspec.to_builtins(result.job)})
    file.write(head.removesuffix(b"}") + b',"points":[')
    separator = b"\n"
    for point, solution in result.entries():
        entry = {
            "id": point.id,
            **({} if point.target is None else {"target": point.target}),
            "values": point.values,
            "proven": point.proven,
            "solution": result.problem.named(solution),
        }
        if result.alternatives_of:
            entry["alternatives"] = [result.problem.named(other) for other in result.alternatives_of(point.id)]
        file.write(separator + encode(entry))
        separator = b",\n"
    file.write(b"\n]}\n")
