"""A `milp` as the engines get it: presolved, in good units, and with what is known of each objective's values."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain
from operator import mul

from gmpy2 import mpq

from schemas.errors import quote
from schemas.expressions import Linear, Row
from schemas.numbers import Exact, exact
from schemas.problems.linear import LinearProblem, Variable
from solvers.front.decimals import LEAST_PENALTY, Penalty, find_penalty
from solvers.front.tolerances import (
    COARSEST_RESOLUTION,
    FEASIBILITY,
    LARGEST_EXACT_VALUE,
    LARGEST_SCALED_COEFFICIENT,
    LARGEST_TRUSTED_COEFFICIENT,
    LAST_DIGIT,
    MOST_EXACT_ENTRIES,
    NEGLIGIBLE_TERM,
)
from solvers.rational.conditioning import Span, widest_span
from solvers.rational.presolve import presolved, presolved_in_full
from solvers.rational.scaling import column_units, in_units, terms_in_units
from solvers.rational.system import (
    ZERO,
    Bound,
    Constraint,
    Rational,
    System,
    Terms,
    bound_of,
    distinct,
    fraction,
    rational_terms,
    step_of,
)

MOST_VARIABLES_UNAIDED = 50  # that the branch and bound is expected to cope with, where HiGHS can be of no help
USUAL_REACH = 1000  # of a variable with a wider range


@dataclass(frozen=True)
class ReducedObjective:
    """On the free variables, in their units. `advice` says why its values cannot be told apart as finely as usual."""

    name: str
    terms: Terms
    constant: Rational
    is_continuous: bool
    dearest: str  # the variable with the largest coefficient
    most: float  # that the terms can add up to, by the bounds alone
    penalty: Penalty | None = None  # the terms hold its stand-in
    advice: str = ""

    @cached_property
    def step(self) -> Fraction:
        return fraction(step_of(self.terms.values()))

    @cached_property
    def largest(self) -> float:
        return float(max(map(abs, distinct(self.terms.values())), default=0))

    @property
    def is_exact(self) -> bool:
        return not self.is_continuous and not self.advice


class Reduction:
    """Every variable keeps its place. The user's value is its offset, if it is fixed, or its unit times ours."""

    def __init__(self, problem: LinearProblem) -> None:
        self.names, self.stated = (
            [variable.name for variable in problem.variables],
            system_of(problem.variables, problem.rows),
        )
        reduced = presolved_in_full(self.stated)
        self.is_infeasible, reduced = reduced is None, reduced or self.stated
        is_fixed = [not self.is_infeasible and reduced.is_fixed(j) for j in range(len(self.names))]
        self.offsets = {j: low for j, low in enumerate(reduced.lower) if is_fixed[j]}
        lower, upper = (
            [ZERO if j in self.offsets else b for j, b in enumerate(s)] for s in (reduced.lower, reduced.upper)
        )
        reduced = System(
            lower, upper, [a or b for a, b in zip(reduced.is_integer, is_fixed, strict=True)], reduced.rows
        )
        free = [self._free_part(linear) for linear in problem.linear_objectives]
        self.units = column_units(reduced, [terms for terms, _ in free])
        self.system = in_units(reduced, self.units)
        if self.units and (again := presolved(self.system)):  # how far a big-M shrinks depends on the units
            self.system = again
        self.objectives = [
            self._objective(objective.name, terms_in_units(terms, self.units), constant)
            for objective, (terms, constant) in zip(problem.criteria(), free, strict=True)
        ]

    @cached_property
    def is_small(self) -> bool:
        """Whether each solution's continuous part is worked out exactly."""
        continuous, entries = self.system.continuous, chain.from_iterable(row.terms for row in self.system.rows)
        return not continuous or len(continuous) + sum(map(continuous.__contains__, entries)) <= MOST_EXACT_ENTRIES

    @cached_property
    def span(self) -> Span:
        return widest_span(self.system, ((o.name, o.terms) for o in self.objectives if not o.is_exact))

    def warnings(self) -> list[str]:
        warnings = [f"The result may be approximate. {o.advice}" for o in self.objectives if o.advice]
        if self.span.is_sound or self.is_infeasible:
            return warnings
        outlook = "Only a small model can be proven" if self.span.is_hopeless else "A proof will take longer"
        return [*warnings, f"{outlook} with these numbers. {self.span.advice(self.names)}"]

    @cached_property
    def _reaches(self) -> list[Bound]:
        return list(map(self.system.reach, range(len(self.names))))

    def _free_part(self, linear: Linear) -> tuple[Terms, Rational]:
        terms = rational_terms(linear.terms)
        if self.offsets.keys().isdisjoint(terms):
            return terms, mpq(linear.constant)
        share = sum(coefficient * self.offsets[j] for j, coefficient in terms.items() if j in self.offsets)
        return {j: c for j, c in terms.items() if j not in self.offsets}, mpq(linear.constant) + share

    def _objective(self, name: str, terms: Terms, constant: Rational) -> ReducedObjective:
        most = float(sum(map(mul, map(abs, terms.values()), map(self._reaches.__getitem__, terms))))
        is_continuous = not self.system.continuous.isdisjoint(terms)
        objective = ReducedObjective(name, terms, constant, is_continuous, self.names[_dearest(terms)], most)
        if not (self._advice(objective) or (objective.is_continuous and _is_dwarfed(terms))):
            return objective
        if penalty := self._penalty(terms):
            size, ratio = mpq(penalty.size), mpq(penalty.stand_in / penalty.size)
            eased = {j: c * ratio if abs(c) >= size else c for j, c in terms.items()}
            objective = replace(objective, terms=eased, penalty=penalty)
        return replace(objective, advice=self._advice(objective))

    def _penalty(self, terms: Terms) -> Penalty | None:
        def most_below(size: Exact) -> float:
            """Continuous terms always count, so that no penalty is found among them."""
            rest = (j for j, c in terms.items() if abs(c) < size or not self.system.is_integer[j])
            return sum(float(abs(terms[j]) * max(self.system.reach(j), 1)) for j in rest)

        return find_penalty({fraction(abs(c)) for c in terms.values() if abs(c) >= LEAST_PENALTY}, most_below)

    def _advice(self, objective: ReducedObjective) -> str:
        if not (terms := objective.terms):
            return ""
        name, largest = quote(objective.name), _dearest(terms)
        dwarfing = f"In {name}, the coefficient of {quote(self.names[largest])} dwarfs the others. Write a smaller one."
        smallest = min(map(abs, distinct(terms.values())))
        finest = COARSEST_RESOLUTION * max(smallest, 1) if objective.is_continuous else step_of(terms.values())
        if abs(objective.constant) * LAST_DIGIT >= finest:
            return f"The fixed part of {name} dwarfs what can change. Leave it out, and add it afterwards."
        if objective.is_continuous:
            return dwarfing if _is_dwarfed(terms) and not self.is_small else ""
        if abs(terms[largest]) <= LARGEST_TRUSTED_COEFFICIENT * finest or self._needs_no_highs(terms, finest):
            return ""
        if smallest < NEGLIGIBLE_TERM:
            tiny = quote(self.names[min(terms, key=lambda j: abs(terms[j]))])
            return f"In {name}, the coefficient of {tiny} is tiny beside the others. If it stands for 0, write 0."
        if abs(terms[largest]) > LEAST_PENALTY * smallest:
            return dwarfing
        longest = max(terms, key=lambda j: terms[j].denominator)
        return f"In {name}, coefficients such as that of {quote(self.names[longest])} have too many digits. Round them."

    def _needs_no_highs(self, terms: Terms, step: Rational) -> bool:
        total = sum(abs(c) * min(self.system.reach(j), USUAL_REACH) for j, c in terms.items())
        return len(self.names) - len(self.offsets) <= MOST_VARIABLES_UNAIDED and total <= LARGEST_EXACT_VALUE * step


def _dearest(terms: Terms) -> int:
    """The first variable with the largest coefficient, or 0."""
    sizes = list(map(abs, terms.values()))
    return list(terms)[sizes.index(max(sizes))] if sizes else 0


def _is_dwarfed(terms: Terms) -> bool:
    """Whether beside the largest coefficient, HiGHS's tolerance hides the smallest."""
    sizes = list(map(abs, terms.values()))
    return bool(FEASIBILITY * max(sizes) / LARGEST_SCALED_COEFFICIENT > COARSEST_RESOLUTION * max(min(sizes), 1))


def system_of(variables: list[Variable], rows: list[Row]) -> System:
    bounds = [variable.bounds() for variable in variables]
    return System(
        [bound_of(low if low is None else exact(low), -math.inf) for low, _ in bounds],
        [bound_of(high if high is None else exact(high), math.inf) for _, high in bounds],
        [variable.type != "continuous" for variable in variables],
        list(map(Constraint.of, rows)),
    )
