"""A tool's arguments as hosts send them. Some fill in every optional one, with "", [] or {}."""

import math
from typing import Any, TypeVar

from msgspec import Struct
from msgspec import inspect as info

from schemas.decoding import FREE_TEXT_FIELDS, decode, members_of, type_of, unwrapped
from schemas.errors import InputError
from schemas.infinities import finite_arguments
from schemas.limits import LONGEST_NAME
from schemas.options import Limit
from schemas.problems.base import Preference
from schemas.sizes import BeyondLimit, name_fault, require_short_lists
from schemas.tools import ChooseArguments

T = TypeVar("T", bound=Struct)

OF_THE_PROBLEM = ("problem", "set", "data", "change")  # what an infinity means there depends on the problem's kind
OTHER_SOURCES = ("path", "from_job", "job_id")
OPTION_OBJECTS: dict[str, type[Struct]] = {"preference": Preference, "limits": Limit}
DURATIONS = ("time_limit_s", "wait_s")


def decode_arguments(arguments: object, target: type[T], warnings: list[str]) -> T:
    """Only options lose their blanks. In a problem, a blank may be a name, or a number that was forgotten."""
    given, fields = decode(unwrapped(arguments, "$", warnings), dict[str, Any]), _fields_of(target)
    for name in (name for name in fields if name in given):
        if name != "problem":  # which is looked at when it is decoded
            require_short_lists(given[name], f"$.{name}")
        given[name] = value = _opened(given[name], fields[name], warnings)
        if fields[name].required and isinstance(value, str) and not value.strip():
            raise InputError(f"$.{name}: it is empty, and this tool needs it. Give a value.")
    if isinstance(label := given.get("name"), str) and len(label) > LONGEST_NAME:
        raise BeyondLimit(f"$.name: {name_fault(len(label))}")
    filled = _filled(given, target)
    if given.get("problem") == {} and not any(filled.get(name) for name in OTHER_SOURCES):
        filled["problem"] = {}  # `set` may give all its fields
    if given.get("tolerances") == {} and target is ChooseArguments:
        filled["tolerances"] = {}  # asks for the problem's own
    for name in (name for name in DURATIONS if name in fields and filled.get(name) == math.inf):
        filled[name] = next(kind.le for kind in members_of(fields[name].type) if isinstance(kind, info.FloatType))
        warnings.append(f"$.{name}: Infinity was read as the most there is, {filled[name]:,} s.")
    options = {name: value for name, value in filled.items() if name not in OF_THE_PROBLEM}
    return decode(filled | finite_arguments(options, warnings), target)


def _fields_of(struct: type[Struct]) -> dict[str, info.Field]:
    kind = type_of(struct)
    assert isinstance(kind, info.StructType)
    return {field.encode_name: field for field in kind.fields}


def _opened(value: object, field: info.Field, warnings: list[str]) -> object:
    """An object or a list that came as text is parsed, and options within it lose their blanks."""
    name, kinds = field.name, set(map(type, members_of(field.type)))
    if kinds & {info.DictType, info.ListType} and info.StrType not in kinds:
        value = unwrapped(value, f"$.{name}", warnings)
    if name not in OPTION_OBJECTS:
        return value
    if not isinstance(value, list):
        return _option(value, OPTION_OBJECTS[name])
    entries = (unwrapped(entry, f"$.{name}[{i}]", warnings) for i, entry in enumerate(value))
    return [option for entry in entries if not _is_blank(option := _option(entry, OPTION_OBJECTS[name]))]


def _option(value: object, struct: type[Struct]) -> object:
    """One whose every field is blank is blank itself."""
    if not isinstance(value, dict):
        return value
    return {} if all(map(_is_blank, value.values())) else _filled(value, struct)


def _filled(given: dict[str, Any], struct: type[Struct]) -> dict[str, Any]:
    optional = {name for name, field in _fields_of(struct).items() if not field.required} - FREE_TEXT_FIELDS
    return {name: value for name, value in given.items() if name not in optional or not _is_blank(value)}


def _is_blank(value: object) -> bool:
    if isinstance(value, list):
        return all(isinstance(entry, str) and not entry.strip() for entry in value)
    return value is None or value == {} or (isinstance(value, str) and not value.strip())
