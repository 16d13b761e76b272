"""`range`, `zip` and their like, and what a model has of itertools."""

import itertools
import math
import sys
from collections.abc import Iterator
from typing import Any

from solvers.modelling.runtime.budget import require_few
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.machine import Machine
from solvers.modelling.runtime.tables import key_of
from solvers.modelling.runtime.values import Once, functions, hashable

FEW = 100  # the parts of a tuple, or the digits to round to


def _range(machine: Machine, /, first: Any, stop: Any = None, step: Any = 1) -> range:
    ends = (0, first, step) if stop is None else (first, stop, step)
    numbers = range(*[number if type(number) is int else machine.whole(number, "range") for number in ends])
    if abs(span := numbers.stop - numbers.start) > sys.maxsize:  # Python could not tell its length
        require_few(abs(span), "range")
    return numbers


def _lazily(machine: Machine, items: Any) -> Iterator[Any]:
    """Unlike `Machine.items`, this leaves the steps to whoever takes the items."""
    return iter(items if type(items) is range else machine.items(items))


def _size(*collections: Any) -> int | None:
    sizes = (each.size if type(each) is Once else len(key_of(each)) for each in collections)
    return min((size for size in sizes if size is not None), default=None)


def _tuples(items: Iterator[tuple[Any, ...]], size: int | None) -> Once:
    require_few(size or 0, "series of tuples")
    return Once(map(hashable, items), size)


def _enumerate(machine: Machine, /, items: Any, start: Any = 0) -> Once:
    return _tuples(enumerate(_lazily(machine, items), machine.whole(start, "enumerate")), _size(items))


def _zip(machine: Machine, /, *collections: Any, strict: Any = False) -> Once:
    return _tuples(zip(*(_lazily(machine, each) for each in collections), strict=bool(strict)), _size(*collections))


def _pairwise(machine: Machine, /, items: Any) -> Once:
    return _tuples(itertools.pairwise(_lazily(machine, items)), _size(items))


def _product(machine: Machine, /, *collections: Any, repeat: Any = 1) -> Once:
    factors = list(map(machine.listed, collections)) * few(machine, repeat, "repeat")
    return _tuples(itertools.product(*factors), math.prod(map(len, factors)))


def _combinations(machine: Machine, /, items: Any, r: Any) -> Once:
    members, length = machine.listed(items), few(machine, r, "combinations")
    return _tuples(itertools.combinations(members, length), math.comb(len(members), length))


def _permutations(machine: Machine, /, items: Any, r: Any = None) -> Once:
    members = machine.listed(items)
    length = few(machine, len(members) if r is None else r, "permutations")
    return _tuples(itertools.permutations(members, length), math.perm(len(members), length))


def few(machine: Machine, value: Any, purpose: str, least: int = 0) -> int:
    if not least <= (number := machine.whole(value, purpose)) <= FEW:
        raise Fault(f"{purpose} takes a number from {least} to {FEW}.")
    return number


ITERTOOLS = functions(
    {"product": _product, "combinations": _combinations, "permutations": _permutations, "pairwise": _pairwise}
)
ITERATING = functions(
    {
        "range": _range,
        "enumerate": _enumerate,
        "zip": _zip,
        "reversed": lambda machine, /, items: Once(reversed(machine.listed(items))),
    }
)
