"""Problems in moserve's own JSON."""

from typing import Any

from moserve.formats.json_lists import refuse_long_lists
from moserve.formats.reading import Reading
from schemas.errors import InputError
from schemas.json_text import parse_typed_json


def read_json(text: str, reading: Reading) -> dict[str, Any]:
    refuse_long_lists(text)
    document = parse_typed_json(text, reading.warnings)
    if not isinstance(document, dict):
        raise InputError('expected one JSON object with a "kind", not a list.')
    if "format_version" in document and "points" in document:
        raise InputError("this is an exported result, not a problem. Give the problem's own file.")
    return document
