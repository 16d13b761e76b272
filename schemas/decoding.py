"""Turn plain JSON values into Structs, repairing what hosts mangle and explaining what cannot be repaired."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import msgspec
from msgspec import inspect as info

from schemas.errors import LONGEST_QUOTE, InputError, quote, unknown
from schemas.json_text import looks_like_json, parse_typed_json
from schemas.sizes import BeyondLimit, require_short_lists

T = TypeVar("T")

FREE_TEXT_FIELDS = frozenset({"name", "unit"})  # where "null" may be meant literally

type_of: Callable[[type], info.Type] = cache(info.type_info)


class _Mismatch(Exception):
    """The value is of another kind altogether, so the next member of a union may take it."""


def decode(value: object, target: type[T], place: str = "$") -> T:
    """Repair the value by its declared type, then validate it."""
    return msgspec.convert(_checked(value, type_of(target), place), target)


def decode_bulk(value: object, target: type[T], place: str) -> T:
    """Like `decode`, but well-formed input skips the walk in Python."""
    try:
        return msgspec.convert(value, target)
    except msgspec.ValidationError:
        require_short_lists(value, place)
        return decode(value, target, place)


def unwrapped(value: object, place: str, warnings: list[str]) -> object:
    """An object or a list that was sent as text. Anything else stays as it is."""
    if not isinstance(value, str) or not looks_like_json(value):
        return value
    try:
        value = parse_typed_json(value, warnings)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    require_short_lists(value, place)
    return value


def members_of(kind: info.Type) -> list[info.Type]:
    """The types of a union, or the one type."""
    kind = _bare(kind)
    return [_bare(member) for member in kind.types] if isinstance(kind, info.UnionType) else [kind]


def _checked(value: object, kind: info.Type, place: str) -> object:
    try:
        return _repaired(value, kind, place)
    except _Mismatch:
        raise InputError(f"{place}: expected {_expectation(kind)}, got {quote(value)}.") from None


def _repaired(value: object, kind: info.Type, place: str) -> object:
    match kind:
        case info.Metadata():
            return _repaired(value, kind.type, place)
        case info.AnyType():
            return value
        case info.UnionType():
            return _member(value, kind, place)
        case info.StructType():
            return _fields(_container(value, dict, place), kind, place)
        case info.DictType():
            entries = _container(value, dict, place).items()
            return {key: _checked(item, kind.value_type, f"{place}.{key[:LONGEST_QUOTE]}") for key, item in entries}
        case info.ListType():
            items = enumerate(_container(value, list, place))
            return [_checked(item, kind.item_type, f"{place}[{i}]") for i, item in items]
        case info.IntType() | info.FloatType():
            return _number(value, kind)
        case info.LiteralType() if isinstance(value, str):
            if value.strip().lower() in kind.values:
                return value.strip().lower()
            raise unknown(place, "value", value, map(str, kind.values))
        case info.StrType() if isinstance(value, str) or type(value) is int:
            return str(value)
        case info.BoolType() if str(value).lower() in ("true", "false"):
            return str(value).lower() == "true"
        case info.NoneType() if value is None:
            return None
    raise _Mismatch


def _member(value: object, union: info.UnionType, place: str) -> object:
    for member in union.types:
        try:
            return _repaired(value, member, place)
        except _Mismatch:
            continue
    raise _Mismatch


def _container(value: object, shape: type[T], place: str) -> T:
    try:
        value = unwrapped(value, place, [])
    except BeyondLimit:
        raise
    except InputError:
        raise _Mismatch from None  # it may be meant as text
    if not isinstance(value, shape):
        raise _Mismatch
    return value


def _fields(given: dict[str, Any], struct: info.StructType, place: str) -> dict[str, object]:
    fields = {field.encode_name: field for field in struct.fields}
    repaired = {}
    for name, value in given.items():
        if name == struct.tag_field:
            continue
        if name not in fields:
            if reason := getattr(struct.cls, "why_no_field", lambda _: None)(name):
                raise InputError(f"{place}: {quote(name)} cannot be used. {reason}")
            raise unknown(place, "field", name, fields)
        if not _means_absent(value, fields[name]):
            repaired[name] = _checked(value, fields[name].type, f"{place}.{name}")
    for name, field in fields.items():
        if field.required and name not in repaired:
            raise InputError(f"{place}: the field {quote(name)} is missing. Give {_expectation(field.type)}.")
    return repaired


def _means_absent(value: object, field: info.Field) -> bool:
    if field.required:
        return False
    if value is None:
        return not any(isinstance(kind, info.NoneType) for kind in members_of(field.type))
    return value == "null" and field.name not in FREE_TEXT_FIELDS


def _number(value: object, kind: info.IntType | info.FloatType) -> int | float:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise _Mismatch
    try:
        number = float(value)
    except (ValueError, OverflowError):
        raise _Mismatch from None
    too_low = (kind.ge is not None and number < kind.ge) or (kind.gt is not None and number <= kind.gt)
    if not math.isfinite(number) or too_low or (kind.le is not None and number > kind.le):
        raise _Mismatch
    if isinstance(kind, info.FloatType):
        return number
    if not number.is_integer():
        raise _Mismatch
    return value if isinstance(value, int) else int(number)


def _bare(kind: info.Type) -> info.Type:
    return kind.type if isinstance(kind, info.Metadata) else kind


def _expectation(kind: info.Type) -> str:
    match kind := _bare(kind):
        case info.UnionType():
            members = [_expectation(member) for member in kind.types if not isinstance(member, info.NoneType)]
            return "a number" if "a number" in members else " or ".join(members)
        case info.IntType() | info.FloatType():
            return ("a whole number" if isinstance(kind, info.IntType) else "a number") + _range(kind)
        case info.LiteralType():
            return "one of " + ", ".join(map(quote, kind.values))
        case info.ListType(item_type=info.StructType() as item):
            return f"a list, each entry {_expectation(item)}"
        case info.StructType():
            return "an object with the fields " + ", ".join(field.encode_name for field in kind.fields)
    names = {info.ListType: "a list", info.DictType: "an object", info.StrType: "text", info.BoolType: "true or false"}
    return names.get(type(kind), "a value")


def _range(kind: info.IntType | info.FloatType) -> str:
    if kind.gt is not None:
        return f" above {kind.gt}" + ("" if kind.le is None else f", at most {kind.le}")
    if kind.ge is not None:
        return f" of at least {kind.ge}" if kind.le is None else f" from {kind.ge} to {kind.le}"
    return ""
