"""A program as a file states it, before its logic is made linear."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from moserve.formats.programs.priorities import Attributes
from schemas.errors import InputError, quote
from schemas.limits import MOST_VARIABLES
from schemas.numbers import exact
from schemas.problems.base import MOST_OBJECTIVES
from schemas.sizes import require_few, too_many

Json = dict[str, Any]
Terms = dict[str, float]

INFINITY = 1e20  # by convention, a bound this large is none
SIDES = {"<": ["max"], ">": ["min"], "=": ["min", "max"]}  # which limits a relation sets
MIRRORED = {"<": ">", ">": "<", "=": "="}
FUNCTIONS = ("AND", "OR", "MIN", "MAX", "ABS")


class Indicator(NamedTuple):
    """`switch` = `value`, then an arrow (->, <- or <->), then the row."""

    switch: str
    value: int
    arrow: str
    row: Json


class OrderedSet(NamedTuple):
    """At most `level` members differ from 0, and those are neighbours in the order of the weights."""

    name: str
    level: int
    members: list[tuple[str, float]]


class Extremum(NamedTuple):
    """The rows, each of which has only a `min`, all hold, and at least one holds with equality."""

    name: str
    rows: list[Json]


@dataclass
class Program:
    """Variables, objectives and rows have the fields of a `milp`'s."""

    name: str = ""
    variables: dict[str, Json] = field(default_factory=dict)
    objectives: list[Json] = field(default_factory=list)
    attributes: dict[str, Attributes] = field(default_factory=dict)
    rows: list[Json] = field(default_factory=list)
    cuts: list[Json] = field(default_factory=list)
    indicators: list[Indicator] = field(default_factory=list)
    ordered_sets: list[OrderedSet] = field(default_factory=list)
    extrema: list[Extremum] = field(default_factory=list)
    semicontinuous: dict[str, None] = field(default_factory=dict)
    truth_values: dict[str, str] = field(default_factory=dict)  # variables that must be binary, and for what
    big_ms_from: str | None = None
    most_objectives: int = MOST_OBJECTIVES
    warnings: list[str] = field(default_factory=list)

    def variable(self, name: str) -> Json:
        return self.variables.get(name) or self.add_variable(name, "continuous")

    def add_variable(self, name: str, kind: str) -> Json:
        if len(self.variables) >= MOST_VARIABLES:
            raise too_many("variables")
        variable = self.variables[name] = {"name": name, "type": kind}
        return variable

    def add_objective(self, name: str, sense: str, terms: Terms, constant: float) -> None:
        require_few(len(self.objectives) + 1, "objectives", self.most_objectives)
        attributes = self.attributes.get(name, Attributes())
        objective = {"name": name, "sense": attributes.sense_within(sense), "terms": terms, "constant": constant}
        self.objectives.append(objective | attributes.fields())

    def add_indicator(self, switch: str, value: float, arrow: str, row: Json) -> None:
        row["name"] = row["name"] or f"indicator {len(self.indicators) + 1}"
        if value not in (0, 1):
            raise InputError(f"the indicator constraint {quote(row['name'])} must compare {quote(switch)} with 0 or 1.")
        self.truth_values[switch] = row["name"]
        self.indicators.append(Indicator(switch, int(value), arrow, row))

    def add_ordered_set(self, name: str, level: int) -> list[tuple[str, float]]:
        """Returns its list of members, to be filled."""
        self.ordered_sets.append(OrderedSet(name or f"sos {len(self.ordered_sets) + 1}", level, []))
        return self.ordered_sets[-1].members

    def add_function(self, name: str, function: str, result: str, operands: list[str | float]) -> None:
        """One of Gurobi's general constraints. On 0 and 1, AND is the least and OR the greatest."""
        name = name or f"{result} = {function}"
        if not operands or (function == "ABS" and len(operands) > 1):
            raise InputError(f"{function} in {quote(name)} has {len(operands)} arguments. Correct them.")
        sign = -1 if function in ("AND", "MIN") else 1
        signed = [(1, operand) for operand in operands] + ([(-1, operands[0])] if function == "ABS" else [])
        rows: list[Json] = []
        for k, (factor, operand) in enumerate(signed, 1):
            terms, least = {result: sign}, 0.0
            if isinstance(operand, str):
                terms[operand] = terms.get(operand, 0) - sign * factor
            elif abs(least := sign * factor * operand) >= INFINITY:
                raise InputError(f"{function} in {quote(name)} has an infinite argument. Leave that out.")
            rows.append({"name": f"{name}#{k}", "terms": terms, "min": least})
        self.rows += rows
        if function not in ("AND", "OR"):
            self.extrema.append(Extremum(name, rows))
            return
        if not all(isinstance(operand, str) for operand in operands):
            raise InputError(f"{function} in {quote(name)} takes only binary variables. Leave out the number.")
        names = list(dict.fromkeys(map(str, operands)))
        self.truth_values |= dict.fromkeys([result, *names], name)
        terms = dict.fromkeys(names, sign)
        terms[result] = terms.get(result, 0) - sign
        self.rows.append({"name": name, "terms": terms, "min": 1 - len(names) if function == "AND" else 0})


def row_between(name: str, terms: Terms, low: float, high: float) -> Json | None:
    """None for a row that has no finite limit."""
    if not (low < INFINITY and high > -INFINITY):
        raise InputError(f"the row {quote(name)} has an infinite right-hand side that nothing can reach.")
    row: Json = {"name": name, "terms": terms}
    if low > -INFINITY:
        row["min"] = low
    if high < INFINITY:
        row["max"] = high
    return row if len(row) > 2 else None


def set_bound(variable: Json, side: str, value: float) -> None:
    """`side` is min or max."""
    if not (value if side == "min" else -value) < INFINITY:
        raise InputError(f"{quote(variable['name'])} has an infinite bound that nothing can reach. Correct its sign.")
    variable[side] = value if abs(value) < INFINITY else None


def bounds_of(variable: Json) -> tuple[float, float]:
    low, high = variable.get("min", 0), variable.get("max")
    low, high = -math.inf if low is None else low, math.inf if high is None else high
    return (max(low, 0), min(high, 1)) if variable["type"] == "binary" else (low, high)


def exact_sum(left: float, right: float) -> float:
    """As decimals: 0.1 + 0.2 is 0.3."""
    return float(exact(left) + exact(right)) if left and right and math.isfinite(left + right) else left + right
