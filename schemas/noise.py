"""Float noise, such as 0.30000000000000004, which spreadsheets and scripts leave on short decimals."""

import re
from collections.abc import Mapping
from typing import Any

import msgspec

from schemas.text import counted

# Significant digits, and the relative distance within which a float is taken for a decimal of so many. By chance, about
# one number in 2,000 lies that near to one.
SHORT_DECIMALS = ((9, 1e-14), (12, 5e-16))
CHANCE_SHARE = 0.005  # where fewer of the long numbers do, they are all long in earnest

_LONG_TAIL = re.compile(rb"\.\d{12}")
_SUSPECT_TAIL = re.compile(rb"\.\d{2,}(?:000|999)\d{1,2}(?:e[-+]?\d+)?(?=[,\]}])")
_WHOLE_PART = re.compile(rb"-?\d+$")


def without_noise(value: float) -> float:
    if value.is_integer():
        return value
    for digits, distance in SHORT_DECIMALS:
        if abs((short := float(f"{value:.{digits}g}")) - value) <= distance * abs(value):
            return short
    return value


def document_without_noise(document: dict[str, Any], cleaned: dict[float, float]) -> dict[str, Any]:
    """Notes the changes in `cleaned`. A search in the text spares a large document a visit to each number."""
    text = msgspec.json.encode(document)
    found: list[tuple[float, float]] = []
    for tail in _SUSPECT_TAIL.finditer(text):
        if whole := _WHOLE_PART.search(text, max(tail.start() - 20, 0), tail.start()):
            value = float(whole[0] + tail[0])
            if (short := without_noise(value)) != value:
                found.append((value, short))
    if not found or len(found) < CHANCE_SHARE * len(_LONG_TAIL.findall(text)):
        return document
    cleaned.update(found)
    return _replaced(document, cleaned)


def noise_warnings(cleaned: Mapping[float, float]) -> list[str]:
    if not cleaned:
        return []
    noisy, short = next(iter(cleaned.items()))
    others = f", and {counted(len(cleaned) - 1, 'other number')} likewise" if len(cleaned) > 1 else ""
    return [f"{noisy!r} looks like float noise, and was read as {short:.12g}{others}."]


def _replaced(value: Any, cleaned: dict[float, float]) -> Any:
    if isinstance(value, list):
        return [_replaced(item, cleaned) for item in value]
    if isinstance(value, dict):
        return {key: _replaced(item, cleaned) for key, item in value.items()}
    return cleaned.get(value, value) if isinstance(value, float) else value
