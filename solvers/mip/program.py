"""A mixed-integer program with several objectives: in arrays for floating-point solvers, and exactly on demand."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from schemas.errors import quote
from solvers.front.tolerances import LARGEST_TRUSTED_COEFFICIENT, WHOLE_MARGIN, WIDEST_SOUND_SPAN
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Floats2, Ints, Ints2
from solvers.mip.rows import LARGEST_EXACT_SUM, Rows, compress_rows, rational
from solvers.rational.conditioning import Span, widest_span
from solvers.rational.presolve import presolved
from solvers.rational.system import ZERO, Bound, System, Terms
from solvers.search.endings import Overflow, Stopped


class Dimension(NamedTuple):
    """An index that variables share, such as the days: pairs of a column and the position of its member."""

    columns: Ints
    members: Ints


@dataclass(frozen=True)
class Structure:
    """What the compiler of a model knows."""

    decision_count: int  # the further variables are helpers, which the decisions define
    disjunction_count: int  # of the helpers that choose between two constraints on amounts
    dimensions: list[Dimension]


@dataclass(frozen=True)
class Program:
    """Minimise y = objectives @ x / units, rounded to whole numbers."""

    lower: Floats
    upper: Floats
    is_integer: Flags
    rows: Rows
    objectives: Floats2  # scaled for a floating-point solver
    units: Floats
    tolerance: Ints  # as in the axes; where it is 0, the coefficients are whole and the unit is 1
    fine_objectives: dict[int, tuple[str, Terms]] = field(default_factory=dict)  # the others: names, and y exactly
    fine_bounds: dict[int, tuple[Bound, Bound]] = field(default_factory=dict)  # of the continuous variables
    names: Sequence[str] = ()  # of the variables, where users write the rows themselves
    structure: Structure | None = None

    @classmethod
    def binary(cls, rows: Rows, objectives: Floats2) -> "Program":
        """A program on 0-1 variables with whole objective coefficients."""
        count, width = objectives.shape
        exact = np.zeros(count, np.int64)
        return cls(np.zeros(width), np.ones(width), np.ones(width, np.bool_), rows, objectives, np.ones(count), exact)

    @classmethod
    def aimless(cls, system: System, names: Sequence[str]) -> "Program":
        """A program for which any solution is an optimum."""
        nothing, exact = np.zeros((1, len(system.lower))), np.zeros(1, np.int64)
        return cls(objectives=nothing, units=np.ones(1), tolerance=exact, names=names, **_arrays(system))

    def on(self, system: System) -> "Program":
        """The same objectives on other bounds and rows."""
        return replace(self, **_arrays(system))

    def confined(self, reach: int) -> "Program | None":
        """Presolved, with every variable this close to its value nearest to 0; None if that leaves nothing."""
        system = self.system
        origins = [min(max(low, ZERO), high) for low, high in zip(system.lower, system.upper, strict=True)]
        lower = [max(low, origin - reach) for low, origin in zip(system.lower, origins, strict=True)]
        upper = [min(high, origin + reach) for high, origin in zip(system.upper, origins, strict=True)]
        reduced = presolved(replace(system, lower=lower, upper=upper))
        return self.on(reduced) if reduced else None

    def counted(self) -> "Program":
        """A program with one more variable, which is the sum of its integer ones. Those must be bounded."""
        count = Rows.at_most(np.append(self.is_integer, -1)[None], np.zeros(1))
        return replace(
            self,
            lower=np.append(self.lower, self.lower[self.is_integer].sum()),
            upper=np.append(self.upper, self.upper[self.is_integer].sum()),
            is_integer=np.append(self.is_integer, True),
            rows=self.rows.followed_by(replace(count, lower=count.upper)),
            objectives=np.pad(self.objectives, ((0, 0), (0, 1))),
        )

    @cached_property
    def system(self) -> System:
        return replace(self._bounds, rows=list(map(self.rows.constraint, range(len(self.rows)))))

    @cached_property
    def objective_terms(self) -> list[Terms]:
        """Each y, before it is rounded."""
        return [
            self.fine_objectives[k][1] if k in self.fine_objectives else {j: mpq(c) for j, c in enumerate(row) if c}
            for k, row in enumerate(self.objectives.tolist())
        ]

    @cached_property
    def span(self) -> Span:
        """Small whole numbers on 0-1 variables are what HiGHS is best at, however they differ."""
        rows, is_wide = self.rows, self.upper - self.lower > 1
        is_large = rows.is_whole[rows.row_of_entry] & (abs(rows.coefficients) >= WIDEST_SOUND_SPAN)
        suspects = np.intersect1d(rows.row_of_entry[is_large], rows.row_of_entry[is_wide[rows.columns]]).tolist()
        if not (suspects or rows.fine or self.fine_objectives):
            return Span()
        system = replace(self._bounds, rows=[*rows.fine.values(), *map(rows.constraint, suspects)])
        return widest_span(system, self.fine_objectives.values())

    def limits_of(self, box: Ints) -> Floats:
        """On the objectives' rows. An inexact y is rounded, so it reaches half a step further."""
        return np.where(box < UNBOUNDED, (box + np.where(self.tolerance, 0.5, WHOLE_MARGIN)) * self.units, np.inf)

    def rows_within(self, box: Ints) -> Rows:
        """The objectives become the last rows."""
        return replace(self._all_rows, upper=np.append(self.rows.upper, self.limits_of(box)))

    def costs_of(self, weights: Ints) -> Floats:
        return (weights / self.units) @ self.objectives

    def evaluate(self, solutions: Floats2) -> Ints2:
        sizes = abs(solutions) @ abs(self.objectives).T / self.units
        if (is_beyond := sizes >= np.where(self.tolerance, UNBOUNDED / 2, LARGEST_EXACT_SUM / 64)).any():
            row, axis = np.argwhere(is_beyond)[0]
            message = self._too_large((abs(solutions[row] * self.objectives[axis])).argmax())
            raise Overflow(
                message, int(axis), float(sizes[row, axis]), bool(solutions[row] @ self.objectives[axis] > 0)
            )
        return np.asarray(np.rint(solutions @ self.objectives.T / self.units), np.int64)

    def require_whole_floats(self, x: Floats) -> None:
        if (sizes := abs(x) * self.is_integer).max() >= LARGEST_EXACT_SUM:
            raise Stopped("numerics", self._too_large(sizes.argmax()))

    @cached_property
    def has_choices(self) -> bool:
        """Whether it is more than a linear program."""
        return bool((self.is_integer & (self.lower < self.upper)).any())

    @cached_property
    def is_whole(self) -> bool:
        """Whether all its variables, rows and objectives take whole values."""
        return bool(self.is_integer.all() and self.rows.is_whole.all() and not self.tolerance.any())

    @cached_property
    def continuous_entries(self) -> int:
        """The size of the linear program that is left when the integers are fixed."""
        return int((~self.is_integer).sum() + (~self.is_integer[self.rows.columns]).sum())

    def is_trusted_with(self, weights: Ints) -> bool:
        """Whether a floating-point solver can tell this weighted sum's values apart."""
        largest = abs(self.objectives).max(axis=1, initial=0) * (self.tolerance == 0)
        is_inexact = weights @ (self.tolerance > 0) > 0
        return bool(
            largest.max() <= LARGEST_TRUSTED_COEFFICIENT
            and (is_inexact or weights @ largest <= len(weights) * LARGEST_TRUSTED_COEFFICIENT)
        )

    def largest_weights(self) -> Floats:
        """The largest weight on each objective that keeps a weighted sum trustworthy."""
        largest = abs(self.objectives).max(axis=1, initial=1)
        return np.where(self.tolerance, 1e12, np.maximum(LARGEST_TRUSTED_COEFFICIENT / 100 / largest, 1))

    @cached_property
    def _all_rows(self) -> Rows:
        return self.rows.followed_by(Rows.at_most(self.objectives, np.full(len(self.units), np.inf)))

    @cached_property
    def _bounds(self) -> System:
        pairs = enumerate(zip(self.lower.tolist(), self.upper.tolist(), strict=True))
        bounds = [self.fine_bounds.get(j) or (rational(low), rational(high)) for j, (low, high) in pairs]
        lower, upper = map(list, zip(*bounds, strict=True))
        return System(lower, upper, self.is_integer.tolist(), [])

    def _too_large(self, j: np.intp) -> str:
        subject = f"The variable {quote(self.names[int(j)])}" if self.names else "A variable"
        return f"{subject} leads to values too large to compare exactly. Bound it, lower its cost, or use larger units."


def _arrays(system: System) -> dict[str, Any]:
    bounds = enumerate(zip(system.lower, system.upper, strict=True))
    return {
        "lower": np.array(system.lower, np.float64),
        "upper": np.array(system.upper, np.float64),
        "is_integer": np.array(system.is_integer, np.bool_),
        "rows": compress_rows(system),
        "fine_bounds": {j: pair for j, pair in bounds if not system.is_integer[j]},
    }
