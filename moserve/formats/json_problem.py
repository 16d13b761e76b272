"""Problems in moserve's own JSON."""

import re
from typing import Any

import msgspec

from moserve.formats.reading import Reading
from schemas.errors import InputError


def looks_like_json(text: str) -> bool:
    return re.match(r"\s*[{\[]", text) is not None


def read_json(text: str, reading: Reading) -> dict[str, Any]:
    content = text.encode()
    try:
        document = msgspec.json.decode(content)
    except RecursionError:
        raise InputError("the JSON is nested too deeply to be a problem.") from None
    except msgspec.DecodeError as error:
        fault, _, offset = str(error).partition(" (byte ")
        line = content.count(b"\n", 0, int(offset.rstrip(")")) if offset else None) + 1
        raise InputError(f"line {line}: {fault}. Look for a missing or extra comma, quote or bracket.") from None
    if not isinstance(document, dict):
        raise InputError('expected one JSON object with a "kind", not a list.')
    if "format_version" in document and "points" in document:
        raise InputError("this is an exported result, not a problem. Give the problem's own file.")
    return document
