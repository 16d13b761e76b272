"""A `milp` without its fixed variables, which must not hide what it really is."""

from dataclasses import replace
from functools import cached_property
from itertools import filterfalse
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.expressions import Linear, Row
from schemas.numbers import Exact
from schemas.problems.linear import LinearProblem
from solvers.search.recasting import Recast


class FreePart:
    def __init__(self, milp: LinearProblem) -> None:
        self._milp, self.objectives = milp, milp.criteria()
        self._free = list(filterfalse(milp.fixed.__contains__, range(len(milp.variables))))
        self.variables = [milp.variables[j] for j in self._free]

    @cached_property
    def linear_objectives(self) -> list[Linear]:
        if not self._milp.fixed:
            return self._milp.linear_objectives
        return [self._substituted(linear.terms, linear.constant) for linear in self._milp.linear_objectives]

    @cached_property
    def rows(self) -> list[Row]:
        """A row on fixed variables alone is kept only if it fails."""
        if not self._milp.fixed:
            return self._milp.rows
        rows = []
        for row in self._milp.rows:
            rest = self._substituted(row.terms, 0)
            if rest.terms or row.slack(rest.constant) < 0:
                limits = (limit if limit is None else limit - rest.constant for limit in (row.low, row.high))
                rows.append(Row(row.name, rest.terms, *limits))
        return rows

    def in_full(self, recast: Recast) -> Recast:
        """The same recast, of the whole problem."""
        if not (fixed := self._milp.fixed):
            return recast

        def outwards(solutions: NDArray[Any]) -> NDArray[Any]:
            full = np.empty((len(solutions), len(self._milp.variables)))
            full[:, self._free], full[:, list(fixed)] = recast.outwards(solutions), list(map(float, fixed.values()))
            return full

        return replace(recast, inwards=lambda solutions: recast.inwards(solutions[:, self._free]), outwards=outwards)

    @cached_property
    def _places(self) -> dict[int, int]:
        return {j: place for place, j in enumerate(self._free)}

    def _substituted(self, terms: dict[int, Exact], constant: Exact) -> Linear:
        fixed = self._milp.fixed
        share = sum(coefficient * fixed[j] for j, coefficient in terms.items() if j in fixed)
        return Linear({self._places[j]: c for j, c in terms.items() if j not in fixed}, constant + share)
