"""What inspect_problem says about a problem's objectives before it is solved."""

from itertools import combinations

import numpy as np

from schemas.errors import quote
from schemas.problems.base import Problem

ALIGNED = 0.999  # the cosine between two objectives' coefficients
LARGE_FRONT = 100_000
GAPS = {2: 0.001, 3: 0.01, 4: 0.05}  # by the number of objectives; beyond these, 0.1


def objective_warnings(problem: Problem) -> list[str]:
    rows, objectives = problem.coefficients(), problem.criteria()
    if not rows:
        return []
    costs = np.nan_to_num(np.array(rows, np.float64)) * [[1 if o.sense == "min" else -1] for o in objectives]
    lengths = np.linalg.norm(costs, axis=1)
    warnings = [
        f"The objective {quote(o.name)} is constant." for o, size in zip(objectives, lengths, strict=True) if not size
    ]
    for a, b in combinations(np.flatnonzero(lengths).tolist(), 2):
        if costs[a] @ costs[b] >= ALIGNED * lengths[a] * lengths[b] and _vary_together(costs[a], costs[b]):
            names = f"{quote(objectives[a].name)} and {quote(objectives[b].name)}"
            warnings.append(f"The objectives {names} hardly conflict: they rise and fall together. Check their senses.")
    return warnings


def suggested_gap(problem: Problem) -> float | None:
    """A gap to ask for if the whole front is likely too large to list. Fronts grow as size ** (objectives - 1)."""
    freedom = len(problem.criteria()) - 1
    if freedom and (problem.front_growth() / freedom) ** freedom > LARGE_FRONT:
        return GAPS.get(freedom + 1, 0.1)
    return None


def _vary_together(left: np.ndarray, right: np.ndarray) -> bool:
    """Coefficients that share a large offset point the same way, however they differ."""
    left, right = left - left.mean(), right - right.mean()
    return bool(left @ right >= 0.9 * np.linalg.norm(left) * np.linalg.norm(right))
