"""What the judges of `milp` and `model` share, from the program alone."""

from collections.abc import Sequence
from itertools import chain
from typing import TypeVar

from schemas.numbers import Exact, Number, exact, magnitude, plain
from schemas.problems.base import Compact
from schemas.problems.linear import LinearProblem
from solvers.front.tolerances import FEASIBILITY, LAST_DIGIT, MOST_EXACT_ENTRIES, RELATIVE_NOISE, SMALL_MODEL_NOISE
from solvers.judging.base import Judge

P = TypeVar("P", bound=LinearProblem)


class LinearJudge(Judge[P]):
    def values_at(self, solution: Compact) -> list[Number]:
        return self._values(list(map(exact, solution)))

    def precision(self, values: Sequence[Number]) -> list[float]:
        """Only a continuous variable can be a little off, however large the other coefficients are."""
        problem, precisions = self.problem, []
        places = chain(range(len(problem.variables)), *(row.terms for row in problem.rows))
        is_small = sum(problem.variables[j].type == "continuous" for j in places) <= MOST_EXACT_ENTRIES
        for objective, value in zip(problem.linear_objectives, values, strict=True):
            rate = float(magnitude(c for j, c in objective.terms.items() if problem.is_continuous({j: c})))
            size = (SMALL_MODEL_NOISE if is_small else RELATIVE_NOISE) * abs(value - float(objective.constant))
            precisions.append(2 * FEASIBILITY * min(rate, 1) + size + LAST_DIGIT * abs(value) if rate else 0.0)
        return precisions

    def exactness_warnings(self) -> list[str]:
        from solvers.rational.reduction import Reduction  # the server starts without its arithmetic

        return Reduction(self.problem).warnings()

    def _values(self, x: list[Exact]) -> list[Number]:
        return [plain(o.constant + sum(c * x[j] for j, c in o.terms.items())) for o in self.problem.linear_objectives]
