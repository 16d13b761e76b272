"""highspy's models."""

import warnings
from collections.abc import Mapping
from functools import partial
from itertools import zip_longest
from typing import Any

import highspy
import numpy as np
from highspy.highs import highs_linear_expression, highs_var

from moserve.api.libraries.matrices import owners, rows_of
from moserve.api.libraries.milp import INFINITY, Goal, Loader, MilpWriter, ModelError

Type = highspy.HighsVarType
SEMICONTINUOUS = (Type.kSemiContinuous, Type.kSemiInteger)
REAL = (None, Type.kContinuous, Type.kSemiContinuous)  # a model without integers lists no types


def read(model: Any, goals: list[Goal], milp: MilpWriter) -> Loader:
    if not isinstance(model, highspy.Highs):
        raise TypeError(f"Cannot solve highspy's {type(model).__name__}. Give a Highs, after passModel if need be.")
    lp: Any = model.getLp()  # each read of one of its fields copies that field
    milp.name = lp.model_name_
    names = []
    columns = zip_longest(lp.col_names_, lp.col_lower_, lp.col_upper_, lp.integrality_)
    for j, (name, low, high, kind) in enumerate(columns):
        declare = milp.semicontinuous if kind in SEMICONTINUOUS else milp.variable
        names.append(declare(name or f"c{j}", low, high, kind not in REAL))
    for goal in goals:
        _add_expression(model, goal, names, milp)
    if not goals:
        _add_own_objectives(model, lp, names, milp)
    matrix = lp.a_matrix_
    outer = owners(matrix.start_)
    inner, coefficients = np.array(matrix.index_, int)[: len(outer)], np.array(matrix.value_)[: len(outer)]
    row_of, column_of = (inner, outer) if matrix.format_ == highspy.MatrixFormat.kColwise else (outer, inner)
    rows = rows_of(lp.num_row_, row_of, np.array(names, object)[column_of], coefficients)
    for i, (name, terms, low, high) in enumerate(zip_longest(lp.row_names_, rows, lp.row_lower_, lp.row_upper_)):
        milp.constraint(name or f"r{i}", terms, low, high)
    return partial(_load, model, names)


def _add_expression(model: Any, goal: Goal, names: list[str], milp: MilpWriter) -> None:
    given = float(goal.expression) if goal.is_constant() else goal.expression
    if not isinstance(given, float | highs_var | highs_linear_expression):
        raise goal.refusal("highspy")
    expression = highs_linear_expression(given)
    if expression.bounds is not None:
        raise ModelError(f"The objective {goal.name!r} is a comparison. Give only the expression.")
    if not all(0 <= j < len(names) for j in expression.idxs) or getattr(given, "highs", model) != model:
        raise ModelError(f"The objective {goal.name!r} is of another model. Build it from this model's variables.")
    terms = zip([names[j] for j in expression.idxs], expression.vals, strict=True)
    milp.objective(goal, terms, expression.constant or 0)


def _add_own_objectives(model: Any, lp: Any, names: list[str], milp: MilpWriter) -> None:
    """As in HiGHS, a list of objectives replaces the costs, and each weight's sign is the sense."""

    def add(name: str, is_maximised: bool, costs: Any, offset: float, **ranking: float) -> None:
        if len(costs) != len(names):
            raise ModelError(f"{name!r} has {len(costs)} coefficients for {len(names)} columns. Give one for each.")
        terms = [term for term in zip(names, costs, strict=True) if term[1]]
        milp.objective(Goal(name, "max" if is_maximised else "min", None), terms, offset, **ranking)

    if model.getHessianNumNz():
        raise ModelError("The objective is quadratic: it has a Hessian. Only linear ones can be solved.")
    for k in range(count := model.getNumLinearObjectives()):
        name, objective = f"objective_{k + 1}", model.getLinearObjective(k)
        if not objective.weight:
            raise ModelError(f"{name!r} has the weight 0, and so no sense. Give 1 to minimise it, or -1 to maximise.")
        add(name, objective.weight < 0, objective.coefficients, objective.offset, **_ranking(name, objective))
    if not count and np.any(costs := lp.col_cost_):
        add("objective", lp.sense_ == highspy.ObjSense.kMaximize, costs, lp.offset_)


def _ranking(name: str, objective: Any) -> dict[str, float]:
    """For the goal `priorities`. Of two tolerances, HiGHS applies the smaller and a `milp` the larger."""
    both = {"absolute_tolerance": objective.abs_tolerance, "relative_tolerance": objective.rel_tolerance}
    given = {field: size for field, size in both.items() if 0 <= size < INFINITY}
    if len(given) == 2:
        if all(given.values()):
            warnings.warn(f"{name!r} has two tolerances. The goal priorities takes the absolute one.", stacklevel=6)
        given = {"absolute_tolerance": objective.abs_tolerance} if objective.rel_tolerance else {}
    return {"priority": objective.priority, **given}


def _load(model: Any, names: list[str], values: Mapping[str, float]) -> None:
    if model.getNumCol() != len(names):
        raise ModelError("Columns were added or deleted since the model was solved. Solve it again.")
    solution = highspy.HighsSolution()
    solution.col_value = [values.get(name, 0) for name in names]
    if model.setSolution(solution) == highspy.HighsStatus.kError:
        raise ModelError("HiGHS refused the plan's values. Its log says why.")
