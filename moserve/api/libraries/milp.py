"""What the libraries' readers share: a problem of the kind `milp`, written a part at a time."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from math import ceil, floor, inf, isfinite
from numbers import Real
from typing import Any, NamedTuple

from moserve.client.connection import Json

INFINITY = 1e30  # as the server reads bounds
LARGEST_EXACT_INTEGER = 2**53
# By how much a row with nothing left to decide may miss its bound: a share of its size, within two ends.
ROUNDOFF_SHARE, LEAST_ROUNDOFF, MOST_ROUNDOFF = Decimal("1e-7"), Decimal("1e-12"), Decimal("1e-6")

Loader = Callable[[Mapping[str, float]], None]
"""Puts values into a model's variables, by their names in the problem. Those left out are 0."""

Terms = Iterable[tuple[str, Any]]


class ModelError(ValueError):
    """A model holds something that cannot be solved. The message names it."""


class Goal(NamedTuple):
    """An objective in a library's own terms."""

    name: str
    sense: str
    expression: Any

    def is_constant(self) -> bool:
        return isinstance(self.expression, Real) and not isinstance(self.expression, bool)

    def refusal(self, library: str) -> ModelError:
        given = type(self.expression).__name__
        return ModelError(
            f"The objective {self.name!r} is of the type {given}. Give one linear expression of {library}."
        )


class MilpWriter:
    """Each number is checked here, because JSON would turn NaN and infinity into null, which is no bound."""

    def __init__(self) -> None:
        self.name = ""
        self._variables: dict[str, Json] = {}
        self._constraints: dict[str, Json] = {}
        self._objectives: list[Json] = []
        self._fixed: dict[str, float] = {}
        self._repeats: dict[str, int] = {}

    def variable(self, name: str, low: Any, high: Any, is_integer: bool) -> str:
        """Returns its name in the problem, which differs if another variable had it first."""
        name = self._unused(name, self._variables)
        low, high = _bounds(low, high, "variable", name)
        is_binary = is_integer and low is not None and high is not None and low >= 0 and high <= 1
        kind = "binary" if is_binary else "integer" if is_integer else "continuous"
        self._variables[name] = {"name": name, "type": kind, "min": low, "max": high}
        if low is not None and low == high:
            self._fixed[name] = low
        return name

    def semicontinuous(self, name: str, low: float, high: float, is_integer: bool) -> str:
        """A variable that is 0 or within its bounds. A new binary variable says which."""
        _bounds(low, high, "variable", name)
        name = self.variable(name, min(low, 0), max(high, 0), is_integer)
        if not low <= 0 <= high:
            if max(abs(low), abs(high)) >= INFINITY:
                raise ModelError(f"The semi-continuous variable {name!r} is unbounded. Give it finite bounds.")
            switch = self.variable(f"{name}#on", 0, 1, is_integer=True)
            self.constraint(f"{name}#lower", [(name, 1), (switch, -low)], 0, None)
            self.constraint(f"{name}#upper", [(name, 1), (switch, -high)], None, 0)
        return name

    def constraint(self, name: str, terms: Terms, low: Any, high: Any, constant: Any = 0) -> None:
        """low <= terms + constant <= high, where None is no bound."""
        low, high = _bounds(low, high, "constraint", name)
        if low is None and high is None:
            return
        if constant := _number(constant, "constraint", name):
            low, high = _difference(low, constant), _difference(high, constant)
        summed = _summed(terms, "constraint", name)
        if summed.keys() <= self._fixed.keys():
            parts = [_decimal(factor) * _decimal(self._fixed[variable]) for variable, factor in summed.items()]
            low, high = _forgiving(parts, constant, low, high)
        name = self._unused(name, self._constraints)
        self._constraints[name] = {"name": name, "terms": summed, "min": low, "max": high}

    def objective(self, goal: Goal, terms: Terms, constant: Any, **ranking: float) -> None:
        summed, constant = _summed(terms, "objective", goal.name), _number(constant, "objective", goal.name)
        self._objectives.append(
            {"name": goal.name, "sense": goal.sense, "terms": summed, "constant": constant, **ranking}
        )

    def problem(self) -> Json:
        if not self._objectives:
            raise ModelError('The model has no objective. Give some, as in minimize={"cost": ...}, maximize={...}.')
        return {
            "kind": "milp",
            "name": self.name,
            "variables": list(self._variables.values()),
            "objectives": self._objectives,
            "constraints": list(self._constraints.values()),
        }

    def _unused(self, name: str, taken: Mapping[str, Json]) -> str:
        unused = name
        while unused in taken:
            self._repeats[name] = self._repeats.get(name, 1) + 1
            unused = f"{name}#{self._repeats[name]}"
        return unused


def resting_value(low: float | None, high: float | None, is_integer: bool) -> float:
    """For a variable that nothing uses: the value nearest to 0 within its bounds."""
    value = min(max(0, -inf if low is None else low), inf if high is None else high)
    return (ceil if value > 0 else floor)(value) if is_integer else value


def _summed(terms: Terms, what: str, name: str) -> dict[str, float]:
    summed: dict[str, float] = {}
    for variable, given in terms:
        coefficient = given if type(given) is int else _number(given, what, name)
        summed[variable] = _difference(summed[variable], -coefficient) if variable in summed else coefficient
    return summed


def _forgiving(parts: list[Decimal], constant: float, low: Any, high: Any) -> tuple[Any, Any]:
    """The bounds of a row of fixed values, widened if those miss them by roundoff.

    The server reckons exactly, so x fixed at an earlier solve's 0.33333333 would make 3 x = 1 infeasible.
    """
    total, size = sum(parts, Decimal()), sum(map(abs, parts), abs(_decimal(constant)))
    roundoff = min(max(ROUNDOFF_SHARE * size, LEAST_ROUNDOFF), MOST_ROUNDOFF)
    if low is not None and 0 < _decimal(low) - total <= roundoff:
        low = float(_decimal(low) - MOST_ROUNDOFF)
    if high is not None and 0 < total - _decimal(high) <= roundoff:
        high = float(_decimal(high) + MOST_ROUNDOFF)
    return low, high


def _bounds(low: Any, high: Any, what: str, name: str) -> tuple[float | None, float | None]:
    return (
        None if low is None or low <= -INFINITY else _number(low, what, name),
        None if high is None or high >= INFINITY else _number(high, what, name),
    )


def _number(given: Any, what: str, name: str) -> float:
    """Whole numbers become ints, which the server reads fastest."""
    if type(given) is int:
        return given
    value = float(given)
    if not isfinite(value):
        raise ModelError(f"The {what} {name!r} holds the number {value}. Look for missing data or a division by 0.")
    return int(value) if value.is_integer() and abs(value) < LARGEST_EXACT_INTEGER else value


def _difference(first: Any, second: float) -> Any:
    """In decimals, as the server reckons: 0.3 - 0.1 is 0.2. No bound stays no bound."""
    if first is None:
        return None
    if type(first) is int and type(second) is int:
        return first - second
    return float(_decimal(first) - _decimal(second))


def _decimal(value: float) -> Decimal:
    return Decimal(repr(value))
