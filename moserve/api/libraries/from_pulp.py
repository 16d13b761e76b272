"""PuLP's problems."""

import warnings
from collections.abc import Mapping
from functools import partial
from itertools import chain
from typing import Any

import pulp

from moserve.api.libraries.milp import Goal, Loader, MilpWriter, ModelError, Terms, resting_value


def read(model: Any, goals: list[Goal], milp: MilpWriter) -> Loader:
    if not isinstance(model, pulp.LpProblem):
        raise TypeError(f"Cannot solve PuLP's {type(model).__name__}. Give the LpProblem.")
    for name in chain(model.sos1, model.sos2):
        raise ModelError(f"The special ordered set {name!r} is not linear. State it with binary variables.")
    milp.name = "" if model.name == "NoName" else model.name
    if not goals and model.objective is not None:
        sense = "max" if model.sense == pulp.LpMaximize else "min"
        goals = [Goal(model.objective.name or "objective", sense, model.objective)]
    objectives = [_expression(goal) for goal in goals]
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        constraints = dict(model.constraints.items())  # only this mapping has the names that PuLP made up
    # By identity: variables may share a name, and comparing two makes a constraint.
    used = {id(variable): variable for part in chain(objectives, constraints.values()) for variable, _ in part.items()}
    used.pop(id(model.dummyVar), None)  # PuLP's own solvers leave it behind, fixed at 0
    names = {key: _declare(variable, milp) for key, variable in used.items()}

    def terms(part: Any) -> Terms:
        return [(names[id(variable)], factor) for variable, factor in part.items() if variable is not model.dummyVar]

    for goal, expression in zip(goals, objectives, strict=True):
        milp.objective(goal, terms(expression), expression.constant)
    for name, constraint in constraints.items():
        milp.constraint(str(name), terms(constraint), constraint.getLb(), constraint.getUb())
    return partial(_load, model, {names[key]: variable for key, variable in used.items()})


def _expression(goal: Goal) -> Any:
    is_linear = goal.is_constant() or isinstance(goal.expression, pulp.LpAffineExpression | pulp.LpVariable)
    if not is_linear or isinstance(goal.expression, pulp.LpConstraint):
        raise goal.refusal("PuLP")
    return pulp.LpAffineExpression(goal.expression)


def _declare(variable: Any, milp: MilpWriter) -> str:
    low, high = variable.lowBound, variable.upBound
    if variable.cat == pulp.LpBinary:  # set after the variable was made
        low, high = max(low or 0, 0), 1 if high is None else min(high, 1)
    elif variable.cat not in (pulp.LpContinuous, pulp.LpInteger):
        raise ModelError(
            f"The variable {variable.name!r} has the category {variable.cat!r}. "
            'Give "Continuous", "Integer" or "Binary".'
        )
    return milp.variable(variable.name or "variable", low, high, variable.cat != pulp.LpContinuous)


def _load(model: Any, variables: Mapping[str, Any], values: Mapping[str, float]) -> None:
    for variable in model.objective or ():  # those of an objective that was replaced may be in no row
        variable.varValue = resting_value(variable.lowBound, variable.upBound, variable.cat != pulp.LpContinuous)
    for name, variable in variables.items():
        variable.varValue = float(values.get(name, 0))
    model.assignStatus(pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)  # as PuLP marks any solution in hand
