"""From a tool's source arguments to a validated problem."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from moserve.examples import example_path
from moserve.formats import routing
from moserve.formats.json_problem import looks_like_json, read_json
from moserve.formats.mps import looks_like_mps, read_mps
from moserve.formats.reading import Format, Reading
from moserve.formats.text import decode_text, read_bytes
from schemas.errors import InputError, listing, unknown
from schemas.problems import decode_problem
from schemas.problems.base import Problem
from schemas.tools import Source

EXAMPLE_PREFIX = "example:"
MOST_WARNINGS = 10


FORMATS = {
    "json": Format("A problem object, as describe shows for each kind.", looks_like_json, read_json),
    "mps": Format("MPS or MOP, free or fixed. Every N row is an objective.", looks_like_mps, read_mps),
    **routing.FORMATS,
}
FORMAT_ALIASES = {"mop": "mps"}


@dataclass(frozen=True)
class Loaded:
    problem: Problem
    name: str
    warnings: list[str]


def load_problem(source: Source) -> Loaded:
    warnings: list[str] = []
    settings = dict(source.set or {})
    if source.problem is not None and source.path is None:
        document, fallback_name = source.problem, ""
    elif source.path is not None and source.problem is None:
        path = locate(source.path)
        document, fallback_name = _read_file(Reading(path, locate, settings, warnings), source.format), path.name
    else:
        raise InputError(
            'Give exactly one of "problem" (an object; see describe) and "path" (a file, or example:NAME).'
        )
    problem = decode_problem(document | settings)
    problem.validate()
    return Loaded(
        problem, problem.name or fallback_name or problem.kind(), (warnings + problem.warnings())[:MOST_WARNINGS]
    )


def locate(path: str) -> Path:
    if path.startswith(EXAMPLE_PREFIX):
        return example_path(path.removeprefix(EXAMPLE_PREFIX))
    return user_path(path)


def user_path(path: str) -> Path:
    if not path or "\x00" in path:
        raise InputError("$.path: this is not a usable path. Name a file.")
    try:
        return Path(path).expanduser().absolute()
    except RuntimeError:  # ~name, where there is no such user
        return Path(path).absolute()


def _read_file(reading: Reading, format_name: str | None) -> dict[str, Any]:
    path = reading.path
    text = decode_text(read_bytes(path), reading.warnings)
    if format_name is not None:
        format_name = FORMAT_ALIASES.get(format_name.lower(), format_name.lower())
        if format_name not in FORMATS:
            raise unknown("$.format", "format", format_name, FORMATS)
    else:
        format_name = next((name for name, candidate in FORMATS.items() if candidate.recognises(text)), None)
    if format_name is None:
        fault = "its format cannot be told" if text.strip() else "the file is empty"
        raise InputError(f'{path}: {fault}. The formats are {listing(FORMATS)}; "format" forces one.')
    try:
        return FORMATS[format_name].read(text, reading)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
