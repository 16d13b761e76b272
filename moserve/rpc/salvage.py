"""Finding the id in a request that cannot be read, so that its caller is not left waiting."""

import re

import msgspec

SEARCHED_BYTES = 2**18  # at either end: only the params are long, and the id comes before them or after

_STRING = rb'"(?:[^"\\]++|\\.)*+"'
_ID = rb'"id"\s*:\s*(-?\d++(?![.eE])|%s)' % _STRING
_TOKEN = re.compile(rb'%s(?=\s*[,}])|%s|["{}\[\]]' % (_ID, _STRING), re.DOTALL)
_LAST_ID = re.compile(rb",\s*%s(?:\s*,\s*%s\s*:\s*(?:%s|[\w.+-]++))*+\s*\}\s*\Z" % (_ID, _STRING, _STRING))


def request_id_in(line: bytes) -> int | str | None:
    """Of a long line, its two ends are enough."""
    found = _first_id(line[:SEARCHED_BYTES])
    if found is None and len(line) > SEARCHED_BYTES and (last := _LAST_ID.search(line[-SEARCHED_BYTES:])):
        found = last[1]
    try:
        return None if found is None else msgspec.json.decode(found)
    except (msgspec.DecodeError, UnicodeDecodeError):
        return None


def _first_id(text: bytes) -> bytes | None:
    """An "id" deeper down belongs to the arguments, and may equal that of another request."""
    depth = 0
    for token in _TOKEN.finditer(text):
        if token[1] and depth == 1:
            return token[1]
        if token[0] == b'"':  # a string that does not end
            break
        depth += (token[0] in b"{[") - (token[0] in b"}]")
    return None
