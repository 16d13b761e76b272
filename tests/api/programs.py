"""Small random programs, written in each library, and their fronts by brute force."""

from dataclasses import dataclass
from itertools import product

import highspy
import linopy
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import xarray as xr

SIGNS = {"gain": -1, "cost": 1, "risk": 1}


def front_of(values, signs):
    costs = {tuple(np.round(np.multiply(row, signs), 9).tolist()) for row in values}
    kept = (c for c in costs if not any(o != c and all(a <= b for a, b in zip(o, c, strict=True)) for o in costs))
    return sorted(tuple(np.multiply(cost, signs).tolist()) for cost in kept)


def found(result):
    assert result.status == "complete", result
    return sorted(tuple(point["values"]) for point in result.points)


@dataclass
class Program:
    """Integers within bounds, and rows low <= matrix @ x + shift <= high."""

    lower: np.ndarray
    upper: np.ndarray
    matrix: np.ndarray
    shift: np.ndarray
    low: np.ndarray
    high: np.ndarray
    costs: np.ndarray
    offsets: np.ndarray

    @classmethod
    def random(cls, seed, size=6):
        rng = np.random.default_rng(seed)
        lower = rng.integers(-1, 1, size)
        upper = lower + rng.permutation([0, *rng.integers(1, 4, size - 1)])
        matrix, shift = rng.integers(-4, 9, (4, size)) / 10, rng.integers(-9, 9, 4) / 10
        inside = matrix @ rng.integers(lower, upper + 1) + shift
        low, high = (inside - [np.inf, 0.7, 1.1, np.inf]).round(1), (inside + [0.6, np.inf, 0.9, np.inf]).round(1)  # noqa: RUF005
        return cls(
            lower, upper, matrix, shift, low, high, rng.integers(0, 30, (3, size)) / 4, rng.normal(size=3).round(1)
        )

    def admits(self, x):
        activity = (self.matrix @ x + self.shift).round(9)
        return all(self.low <= activity) and all(activity <= self.high) and all((self.lower <= x) & (x <= self.upper))

    def values(self, x):
        return tuple((self.costs @ x + self.offsets).round(9).tolist())

    def front(self):
        choices = map(np.array, product(*map(range, self.lower, self.upper + 1)))
        return front_of([self.values(x) for x in choices if self.admits(x)], list(SIGNS.values()))

    def rows(self):
        return zip(*(array.tolist() for array in (self.matrix, self.shift, self.low, self.high)), strict=True)

    def goals(self, dot):
        gain, cost, risk = (dot(row) + k for row, k in zip(self.costs.tolist(), self.offsets.tolist(), strict=True))
        return {"maximize": {"gain": gain}, "minimize": {"cost": cost, "risk": risk}}


def _dot_with(variables):
    return lambda row: sum(factor * variable for factor, variable in zip(row, variables, strict=True))


def in_pyomo(program):
    model = pyo.ConcreteModel()
    bounds = dict(enumerate(zip(program.lower, program.upper, strict=True)))
    model.x = pyo.Var(list(bounds), domain=pyo.Integers, bounds=bounds)
    model.rows = pyo.ConstraintList()
    dot = _dot_with(list(model.x.values()))
    for row, shift, low, high in program.rows():
        model.rows.add((low, dot(row) + shift, high))
    return model, program.goals(dot), lambda: [variable.value for variable in model.x.values()]


def in_pulp(program):
    model = pulp.LpProblem()
    bounds = zip(program.lower, program.upper, strict=True)
    x = [model.add_variable(f"x_{j}", low, high, "Integer") for j, (low, high) in enumerate(bounds)]
    dot = _dot_with(x)
    for row, shift, low, high in program.rows():
        if low > -np.inf:
            model += dot(row) + shift >= low
        if high < np.inf:
            model += dot(row) + shift <= high
    return model, program.goals(dot), lambda: [variable.value() for variable in x]


def in_linopy(program, freeze=False):
    model, items = linopy.Model(), pd.RangeIndex(len(program.lower), name="item")
    x = model.add_variables(pd.Series(program.lower, items), pd.Series(program.upper, items), name="x", integer=True)
    rows = pd.RangeIndex(len(program.low), name="row")
    activity = (x * xr.DataArray(program.matrix, [rows, items])).sum("item") + xr.DataArray(program.shift, [rows])
    model.add_constraints(activity >= xr.DataArray(program.low, [rows]), freeze=freeze)
    model.add_constraints(activity <= xr.DataArray(program.high, [rows]), freeze=freeze)
    return model, program.goals(lambda row: (x * xr.DataArray(row, [items])).sum()), lambda: x.solution.values


def in_frozen_linopy(program):
    return in_linopy(program, freeze=True)


def in_highspy(program):
    model = highspy.Highs()
    model.silent()
    x = [model.addIntegral(low, high) for low, high in zip(program.lower, program.upper, strict=True)]
    dot = _dot_with(x)
    for row, shift, low, high in program.rows():
        model.addConstr(dot(row) == [round(low - shift, 1), round(high - shift, 1)])
    return model, program.goals(dot), lambda: model.vals(x)


def in_columnwise_highspy(program):
    model, goals, read = in_highspy(program)
    model.ensureColwise()
    return model, goals, read


WRITERS = [in_pyomo, in_pulp, in_linopy, in_frozen_linopy, in_highspy, in_columnwise_highspy]
