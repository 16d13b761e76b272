"""The functions that a model has from Python, and those for distances and dates."""

import math
from collections.abc import Callable
from datetime import date
from functools import partial
from itertools import chain
from typing import Any

from gmpy2 import mpq

from schemas.errors import quote
from solvers.modelling.runtime.arithmetic import add, unrounded
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.iterating import FEW, ITERATING, ITERTOOLS, few
from solvers.modelling.runtime.logic import quantified
from solvers.modelling.runtime.machine import SIZED, Machine
from solvers.modelling.runtime.numbers import EXACT, NUMBERS, Quantity, decimal, real, tidy
from solvers.modelling.runtime.tables import Empty, key_of
from solvers.modelling.runtime.terms import SYMBOLIC, TERMS, Monomial, Terms, Variable, accumulate, linear, times
from solvers.modelling.runtime.texts import text_of
from solvers.modelling.runtime.values import (
    Decisions,
    Function,
    Module,
    Once,
    Set,
    Site,
    functions,
    hashable,
    kind_of,
    usage_fault,
)

EARTH_RADIUS_KM = 6371
_NO_DEFAULT = object()


def call(machine: Machine, function: Any, given: list[Any], named: dict[str, Any], site: Site | None = None) -> Any:
    if type(function) is not Function:
        advice = " Write [ ] for an index." if type(function) in SIZED else ""
        raise Fault(f"{kind_of(function)} cannot be called.{advice} Is a function's name also that of a variable?")
    try:
        if site and function.at_site:
            return function.at_site(machine, site, *given, **named)
        return function.call(machine, *given, **named)
    except TypeError as error:
        raise usage_fault(function, given, named) or error from None


def _sum(machine: Machine, /, items: Any, start: Any = 0) -> Any:
    if type(start) is list:
        return machine.listed(Once(chain(start, chain.from_iterable(map(machine.items, machine.items(items))))))
    terms: Terms = {}
    constant = 0
    for item in chain([start], _values(machine, items, "sum")):
        kind = type(item)
        if (kind is Monomial or kind is Variable) and (column := item.column) not in terms:
            terms[column] = item.coefficient
        elif kind is int and type(constant) is int:
            constant += item
        elif type(item := machine.quantity(item)) in TERMS:
            machine.spend(item.size)
            accumulate(terms, item.terms)
            constant += item.constant
        else:
            constant = add(machine, constant, item)
    return linear(terms, tidy(constant))


def _extreme(is_max: bool, machine: Machine, /, *items: Any, key: Any = None, default: Any = _NO_DEFAULT) -> Any:
    name = "max" if is_max else "min"
    values = list(_values(machine, items[0], name) if len(items) == 1 and key is None else items)
    values = machine.listed(items[0]) if len(items) == 1 and key is not None else values
    if not values:
        if default is _NO_DEFAULT:
            raise Fault(f"{name} has nothing to choose from. Add default=0 if that can happen.")
        return default
    if key is None and not SYMBOLIC.isdisjoint(map(type, values)):
        terms = list(map(machine.quantity, values))
        machine.spend(sum(term.size for term in terms if type(term) in TERMS))
        return machine.algebra.maximum(terms) if is_max else machine.algebra.minimum(terms)
    ranks = _ranks(machine, values, key)
    return values[(max if is_max else min)(range(len(values)), key=ranks.__getitem__)]


def _sorted(machine: Machine, /, items: Any, *, key: Any = None, reverse: Any = False) -> list[Any]:
    values = machine.listed(items)
    ranks = _ranks(machine, values, key)
    machine.spend(len(values) * len(values).bit_length())
    return [values[i] for i in sorted(range(len(values)), key=ranks.__getitem__, reverse=bool(reverse))]


def _ranks(machine: Machine, values: list[Any], key: Any) -> list[Any]:
    ranks = [key_of(value if key is None else call(machine, key, [value], {})) for value in values]
    machine.weigh(ranks)
    kinds = {
        "a number" if type(rank) in NUMBERS else kind_of(rank): rank for rank in {type(r): r for r in ranks}.values()
    }
    if len(kinds) > 1 or Empty in map(type, kinds.values()):
        raise Fault(f"{' and '.join(kinds)} cannot be put in order. Leave some out, or give key=str.")
    return ranks


def _values(machine: Machine, items: Any, name: str) -> Any:
    """Python would go through a family's indices, which is never what is meant here."""
    if type(items) is Decisions:
        raise Fault(f"this goes through the indices of {items.name}. Write {name}({items.name}.values()).")
    return machine.items(items)


def _abs(machine: Machine, /, value: Any) -> Any:
    if type(number := machine.quantity(value)) not in TERMS:
        return abs(number)
    machine.spend(number.size)
    return machine.algebra.maximum([number, times(number, -1)])


def _len(_: Machine, /, items: Any) -> int:
    if type(key_of(items)) not in SIZED:
        raise Fault(f"{kind_of(items)} has no length. To count a generator's items, write sum(1 for …).")
    return len(key_of(items))


def _round(machine: Machine, /, number: Any, ndigits: Any = None) -> Quantity:
    scale = mpq(10) ** few(machine, ndigits or 0, "round", -FEW)
    return tidy(round(_exactly(machine, number, "round") * scale) / scale)


def _exactly(machine: Machine, value: Any, what: str) -> Quantity:
    """A continuous variable's 2.9999999999 is 3."""
    number = unrounded(machine, value, what)
    return decimal(round(number, 9)) if type(number) is float else number


def _int(machine: Machine, /, value: Any = 0) -> Any:
    if type(text := key_of(value)) is str:
        return _parsed(int, text)
    if type(value) in SYMBOLIC and type(term := machine.quantity(value)) in TERMS:
        is_whole = all(number.denominator == 1 for number in (term.constant, *term.terms.values()))
        if is_whole and machine.algebra.continuous.isdisjoint(term.terms):
            return term
    return int(_exactly(machine, value, "int"))


def _float(machine: Machine, /, value: Any = 0) -> Any:
    return decimal(_parsed(float, text)) if type(text := key_of(value)) is str else machine.quantity(value)


def _parsed(parse: Callable[[str], Any], text: str) -> Any:
    try:
        return parse(text)
    except ValueError:
        raise Fault(f"{parse.__name__} cannot read {quote(text)}.") from None


def _str(machine: Machine, /, value: Any = "") -> str:
    machine.weigh(value)
    machine.spend(len(text := text_of(value)) // 8)
    return text


def _dict(machine: Machine, pairs: Any = (), /, **entries: Any) -> dict[Any, Any]:
    if type(pairs) in (dict, Decisions):
        pairs = pairs.items()
    return dict(map(machine.listed, machine.items(pairs))) | entries


def _haversine(machine: Machine, /, lat1: Any, lon1: Any, lat2: Any, lon2: Any) -> Quantity:
    degrees = [machine.number(each, "haversine") for each in (lat1, lon1, lat2, lon2)]
    if max(abs(degrees[0]), abs(degrees[2])) > 90:
        raise Fault("a latitude lies between -90 and 90. The order is haversine(lat1, lon1, lat2, lon2).")
    north, east, other_north, other_east = (math.radians(each) for each in degrees)
    sideways = math.cos(north) * math.cos(other_north) * math.sin((other_east - east) / 2) ** 2
    half_chord = math.sqrt(math.sin((other_north - north) / 2) ** 2 + sideways)
    return decimal(2 * EARTH_RADIUS_KM * math.asin(min(half_chord, 1)))


def _date(value: Any) -> date:
    try:
        return date.fromisoformat(key_of(value)[:10])
    except (TypeError, ValueError):
        given = quote(key_of(value)) if type(key_of(value)) is str else kind_of(value)
        raise Fault(f'a date such as "2027-03-31" is needed, and this is {given}.') from None


def _real(function: Callable[..., float]) -> Callable[..., Quantity]:
    def on_numbers(machine: Machine, /, *arguments: Any) -> Quantity:
        if not SYMBOLIC.isdisjoint(map(type, arguments)):
            raise Fault(f"{function.__name__} of a decision is not linear. Write piecewise(x, xs, ys) for a curve.")
        return real(function, *(each if type(each) in EXACT else machine.quantity(each) for each in arguments))

    return on_numbers


MATH = functions(
    {
        "floor": lambda machine, /, number: math.floor(_exactly(machine, number, "floor")).__index__(),
        "ceil": lambda machine, /, number: math.ceil(_exactly(machine, number, "ceil")).__index__(),
        **{function.__name__: _real(function) for function in (math.sqrt, math.hypot, math.exp, math.log)},
    }
)
MODULES = {"math": Module("math", MATH), "itertools": Module("itertools", ITERTOOLS)}
# These use up a generator before they return.
CONSUMERS = functions(
    {
        "sum": _sum,
        "min": partial(_extreme, False),
        "max": partial(_extreme, True),
        "any": lambda machine, /, items: quantified(machine, False, _values(machine, items, "any")),
        "all": lambda machine, /, items: quantified(machine, True, _values(machine, items, "all")),
        "sorted": _sorted,
        "list": lambda machine, /, items=(): machine.listed(items),
        "tuple": lambda machine, /, items=(): hashable(tuple(machine.listed(items))),
        "set": lambda machine, /, items=(): Set.of(machine.items(items)),
        "dict": _dict,
    }
)
LIBRARY = (MATH | ITERTOOLS | ITERATING | CONSUMERS) | functions(
    {
        "abs": _abs,
        "len": _len,
        "round": _round,
        "int": _int,
        "float": _float,
        "str": _str,
        "bool": lambda machine, /, value=False: machine.truth(value),
        "haversine": _haversine,
        "day_number": lambda _, /, date: _date(date).toordinal(),
        "weekday": lambda _, /, date: _date(date).weekday(),
    }
)
