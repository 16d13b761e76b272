"""linopy's models. Variables and constraints are arrays of labels, in which -1 is an entry that is masked out."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import linopy
import numpy as np
from numpy.typing import NDArray

from moserve.api.libraries.matrices import owners, rows_of
from moserve.api.libraries.milp import Goal, Loader, MilpWriter, ModelError

ABSENT = -1

Array = NDArray[Any]


def read(model: Any, goals: list[Goal], milp: MilpWriter) -> Loader:
    if not isinstance(model, linopy.Model):
        raise TypeError(f"Cannot solve linopy's {type(model).__name__}. Give the Model.")
    arrays = {name: _declare(name, variable, milp) for name, variable in model.variables.items()}
    labels = {name: model.variables[name].labels.values for name in arrays}
    names = np.full(max((array.max(initial=ABSENT) for array in labels.values()), default=ABSENT) + 2, None)
    for name, array in labels.items():
        names[array[array != ABSENT]] = arrays[name]
    if not goals and model.objective.expression.nterm:
        goals = [Goal("objective", model.objective.sense, model.objective)]
    for goal in goals:
        _add_objective(model, goal, names, milp)
    for name, constraint in model.constraints.items():
        _add_constraints(name, constraint, names, milp)
    return partial(_load, model, arrays)


def _declare(name: str, variable: Any, milp: MilpWriter) -> list[str]:
    """Returns the names of the entries that are not masked out."""
    flags, labels = variable.attrs, variable.labels
    if "sos_type" in flags:
        raise ModelError(f"The special ordered set on {name!r} is not linear. State it with binary variables.")
    live = np.flatnonzero(labels.values != ABSENT)
    lower, upper = (_flat(bound, labels)[live] for bound in (variable.lower, variable.upper))
    if flags["binary"]:
        lower, upper = np.maximum(lower, 0), np.minimum(upper, 1)
    declare = milp.semicontinuous if flags.get("semi_continuous") else milp.variable
    is_integer = bool(flags["binary"] or flags["integer"])
    entries = zip(_entry_names(name, variable, labels.dims, live), lower.tolist(), upper.tolist(), strict=True)
    return [declare(entry, low, high, is_integer) for entry, low, high in entries]


def _add_objective(model: Any, goal: Goal, names: Array, milp: MilpWriter) -> None:
    """An array is summed, as in `add_objective`."""
    if goal.is_constant():
        milp.objective(goal, [], goal.expression)
        return
    expression = goal.expression.expression if isinstance(goal.expression, linopy.Objective) else goal.expression
    if isinstance(expression, linopy.QuadraticExpression):
        raise ModelError(f"The objective {goal.name!r} is quadratic. Only linear ones can be solved.")
    if hasattr(expression, "to_linexpr"):
        expression = expression.to_linexpr()
    if not isinstance(expression, linopy.LinearExpression):
        raise goal.refusal("linopy")
    if expression.model is not model:
        raise ModelError(f"The objective {goal.name!r} is of another model. Build it from this model's variables.")
    total = expression.sum()
    labels, coefficients = total.vars.values.ravel(), total.coeffs.values.ravel()
    present = labels != ABSENT
    variables = _named(labels[present], names, goal.name).tolist()
    milp.objective(goal, zip(variables, coefficients[present].tolist(), strict=True), total.const.item())


def _add_constraints(name: str, constraint: Any, names: Array, milp: MilpWriter) -> None:
    if getattr(constraint, "is_indicator", False):
        raise ModelError(f"The indicator constraint {name!r} is not linear. State it with a big-M.")
    is_frozen = hasattr(constraint, "active_positions")
    live, rows, labels, coefficients = (_frozen_entries if is_frozen else _entries)(constraint)
    grid = constraint.labels
    signs, sides = (_flat(array, grid)[live].tolist() for array in (constraint.sign, constraint.rhs))
    terms = rows_of(len(live), rows, _named(labels, names, name), coefficients)
    for entry, row, sign, side in zip(_entry_names(name, grid, grid.dims, live), terms, signs, sides, strict=True):
        milp.constraint(entry, row, None if sign == "<=" else side, None if sign == ">=" else side)


def _entries(constraint: Any) -> tuple[Array, Array, Array, Array]:
    """The positions of the rows that count, and each term's row among those, its variable and its coefficient."""
    grid = constraint.labels
    labels, coefficients = (
        array.broadcast_like(grid).transpose(*grid.dims, ...).values.reshape(grid.size, constraint.nterm)
        for array in (constraint.vars, constraint.coeffs)
    )
    present = (labels != ABSENT) & (grid.values.reshape(-1, 1) != ABSENT)
    live = np.flatnonzero(present.any(axis=1))  # to linopy, a row whose variables are all masked out is so too
    present &= coefficients != 0
    return live, present[live].nonzero()[0], labels[present], coefficients[present]


def _frozen_entries(constraint: Any) -> tuple[Array, Array, Array, Array]:
    """The same from a sparse matrix, which might not fit in memory as an array."""
    index = constraint.model.variables.label_index
    matrix = constraint.to_matrix_with_rhs(index)[0]
    return constraint.active_positions, owners(matrix.indptr), index.vlabels[matrix.indices], matrix.data


def _named(labels: Array, names: Array, user: str) -> Array:
    found = names.take(labels, mode="clip")  # the last is None
    if None in found:
        raise ModelError(f"{user!r} uses a variable that was removed from the model. Build it anew.")
    return found


def _flat(array: Any, like: Any) -> Array:
    return array.broadcast_like(like).transpose(*like.dims).values.ravel()


def _entry_names(name: str, array: Any, dimensions: tuple[str, ...], positions: Array) -> list[str]:
    """Such as flow[Oslo,3], for positions in the flattened array."""
    if not dimensions:
        return [name] * len(positions)
    axes = [array.indexes.get(dimension, range(array.sizes[dimension])) for dimension in dimensions]
    words = [np.array([_word(key) for key in axis], object) for axis in axes]
    places = np.unravel_index(positions, [len(axis) for axis in axes]) if len(positions) else [positions] * len(axes)
    columns = (column[place].tolist() for column, place in zip(words, places, strict=True))
    return [f"{name}[{','.join(keys)}]" for keys in zip(*columns, strict=True)]


def _word(key: object) -> str:
    return ",".join(map(str, key)) if isinstance(key, tuple) else str(key)


def _load(model: Any, arrays: Mapping[str, list[str]], values: Mapping[str, float]) -> None:
    for name, entries in arrays.items():
        if name not in model.variables or (model.variables[name].labels != ABSENT).sum() != len(entries):
            raise ModelError(f"The variable {name!r} has changed since the model was solved. Solve it again.")
    model.reset_solution()
    for name, variable in model.variables.items():
        solution = np.full(variable.labels.shape, np.nan)
        if name in arrays:
            solution[variable.labels.values != ABSENT] = [values.get(entry, 0) for entry in arrays[name]]
        variable.solution = variable.labels.copy(data=solution)
    model.status, model.termination_condition = "ok", "unknown"  # the plan need not be best for the model's objective
    model.objective.set_value(float(model.objective.expression.solution.sum()))
