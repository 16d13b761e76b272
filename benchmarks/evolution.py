"""pymoo's NSGA-II on any `milp`, with operators that respect the variables' types but know nothing of the model."""

import time
from typing import Any

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover

from benchmarks.arrays import Arrays, Floats
from benchmarks.measure import Json, Outcome, Point

POPULATION = 100
MUTATED_GENES = 3
SMALLEST_STEP = 1e-4  # of a continuous variable's range
FEASIBILITY = 1e-6


def nsga2_on_milp(document: Json, cap_s: float) -> Outcome:
    """Feasible solutions come first, and the others are ranked by their total violation (Deb, 2000)."""
    arrays, random = Arrays.of(document), np.random.default_rng(1)
    search = _Search(arrays)
    algorithm = NSGA2(
        POPULATION,
        sampling=_first_population(search, random),
        crossover=UniformCrossover(),
        mutation=_TypedMutation(random),
        eliminate_duplicates=False,  # with thousands of variables, comparing them would take most of the time
    )
    algorithm.setup(search, termination=("time", cap_s), seed=1)
    while search.elapsed_s() < cap_s:
        algorithm.next()
    points = set(map(arrays.in_user_terms, search.front))
    return Outcome(points, search.elapsed_s(), is_complete=False, found_at=search.found_at)


class _Search(Problem):  # type: ignore[misc]
    def __init__(self, arrays: Arrays) -> None:
        self.arrays, self._start = arrays, time.perf_counter()
        self.front = np.empty((0, len(arrays.costs)))
        self.found_at: dict[Point, float] = {}
        self._row_sizes = abs(arrays.matrix).max(axis=1).toarray().ravel()
        lower, upper = _finite_bounds(arrays)
        super().__init__(n_var=len(lower), n_obj=len(arrays.costs), n_ieq_constr=1, xl=lower, xu=upper)

    def elapsed_s(self) -> float:
        return time.perf_counter() - self._start

    def _evaluate(self, x: Floats, out: Json, *_: Any, **__: Any) -> None:
        arrays = self.arrays
        activity, costs = (arrays.matrix @ x.T).T, x @ arrays.costs.T
        misses = (np.maximum(arrays.row_lower - activity, activity - arrays.row_upper) - FEASIBILITY).clip(min=0)
        out["F"], out["G"] = costs, (misses / self._row_sizes).sum(axis=1, keepdims=True)
        if len(feasible := costs[~misses.any(axis=1)]):
            self.front = moocore.filter_dominated(np.vstack([self.front, feasible]))
            for point in map(arrays.in_user_terms, self.front):
                self.found_at.setdefault(point, self.elapsed_s())


class _TypedMutation(Mutation):  # type: ignore[misc]
    """An integer moves by one, which flips a binary. A continuous variable takes a step of any order of size."""

    def __init__(self, random: np.random.Generator) -> None:
        super().__init__()
        self._random = random

    def _do(self, problem: _Search, x: Floats, *_: Any, **__: Any) -> Floats:
        random, x = self._random, x.copy()
        for _gene in range(MUTATED_GENES):
            rows, j = np.arange(len(x)), random.integers(problem.n_var, size=len(x))
            old, low, high = x[rows, j], problem.xl[j], problem.xu[j]
            signs = np.select([old <= low, old >= high], [1, -1], random.choice([-1, 1], len(x)))
            steps = np.where(problem.arrays.is_integer[j], 1, (high - low) * SMALLEST_STEP ** random.random(len(x)))
            x[rows, j] = (old + signs * steps).clip(low, high)
        return x


def _first_population(search: _Search, random: np.random.Generator) -> Floats:
    """From nearly empty to full, since most variables of a good plan are 0. The continuous ones are always drawn."""
    is_integer, shape = search.arrays.is_integer, (POPULATION, search.n_var)
    drawn = random.uniform(search.xl, search.xu, shape)
    is_drawn = ~is_integer | (random.random(shape) < np.geomspace(0.005, 1, POPULATION)[:, None])
    return np.where(is_drawn, np.where(is_integer, np.ceil(drawn), drawn), np.clip(0, search.xl, search.xu))


def _finite_bounds(arrays: Arrays) -> tuple[Floats, Floats]:
    """A variable without a bound may go as far as it takes to balance the bounded rest of any of its rows."""

    def size(lower: Floats, upper: Floats) -> Floats:
        return abs(np.nan_to_num([lower, upper], posinf=0, neginf=0)).max(axis=0)

    entries = abs(arrays.matrix).tocoo()
    rests = size(arrays.row_lower, arrays.row_upper) + entries @ size(arrays.lower, arrays.upper)
    reach = np.ones(len(arrays.lower))
    np.maximum.at(reach, entries.col, np.ceil(rests[entries.row] / entries.data))
    return np.where(np.isinf(arrays.lower), -reach, arrays.lower), np.where(np.isinf(arrays.upper), reach, arrays.upper)
