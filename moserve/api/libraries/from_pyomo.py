"""Pyomo's models."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from pyomo.core import Block, Constraint, Objective, SOSConstraint, Suffix, Var
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr import identify_variables
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.util import InvalidNumber

from moserve.api.libraries.milp import Goal, Loader, MilpWriter, ModelError, resting_value

# Any other component that can be active constrains the model in a way that rows do not show.
UNDERSTOOD = (Block, Constraint, Objective, Suffix)
_DISJUNCTIONS = 'Apply TransformationFactory("gdp.bigm") first.'
REMEDIES = {
    SOSConstraint.__name__: 'State it with binary variables. For a Piecewise, choose pw_repn="INC".',
    "Disjunct": _DISJUNCTIONS,
    "Disjunction": _DISJUNCTIONS,
    "LogicalConstraint": 'Apply TransformationFactory("core.logical_to_linear") first.',
}


class _Part(NamedTuple):
    """An objective, or the body of a constraint."""

    what: str
    name: str
    expression: Any
    bounds: tuple[Any, Any] = (None, None)


def read(model: Any, goals: list[Goal], milp: MilpWriter) -> Loader:
    blocks = _active_blocks(model)
    milp.name = "" if model.name == "unknown" else model.name
    goals = goals or [
        Goal(objective.name, "min" if objective.is_minimizing() else "max", objective)
        for objective in _members(blocks, Objective, active=None)
    ]
    parts = [*map(_objective, goals), *map(_constraint, _members(blocks, Constraint, active=True))]
    declared = list(_members(blocks, Var, active=None))
    forms, seen = _linear_forms(parts, [variable for variable in declared if variable.fixed])
    used = {key: seen[key] for form in forms for key in form.linear}
    in_order = {id(variable): variable for variable in declared if id(variable) in used} | used
    names = {key: _declare(variable, milp) for key, variable in in_order.items()}
    for i, (part, form) in enumerate(zip(parts, forms, strict=True)):
        terms = zip(map(names.__getitem__, form.linear), form.linear.values(), strict=True)
        if i < len(goals):
            milp.objective(goals[i], terms, form.constant)
        else:
            milp.constraint(part.name, terms, *part.bounds, form.constant)
    unused = [variable for variable in declared if id(variable) not in used]
    return partial(_load, {names[key]: variable for key, variable in used.items()}, unused)


def _active_blocks(model: Any) -> list[Any]:
    if not isinstance(model, BlockData):
        raise TypeError(f"Cannot solve Pyomo's {type(model).__name__}. Give a ConcreteModel, or one of its blocks.")
    if not model.parent_component().is_constructed():
        raise ModelError("The model is abstract. Solve model.create_instance(data).")
    if not model.active:
        raise ModelError(f"The block {model.name!r} is deactivated. Activate it first.")
    blocks = list(model.block_data_objects(active=True))
    for block in blocks:
        for component in block.component_objects(active=True, descend_into=False):
            if component.ctype in UNDERSTOOD or not isinstance(component, ActiveComponent):
                continue
            for member in (member for member in component.values() if member.active):
                kind = component.ctype.__name__
                remedy = REMEDIES.get(kind, "Transform it into linear constraints first.")
                raise ModelError(f"The {kind} {member.name!r} is not linear. {remedy}")
    return blocks


def _members(blocks: list[Any], kind: type, active: bool | None) -> Iterator[Any]:
    """Each once, though a Reference may show it in a second place."""
    members = (member for block in blocks for member in block.component_data_objects(kind, active, descend_into=False))
    return iter({id(member): member for member in members}.values())


def _objective(goal: Goal) -> _Part:
    expression = goal.expression
    if not goal.is_constant() and not getattr(expression, "is_numeric_type", bool)():
        raise goal.refusal("Pyomo")
    return _Part("objective", goal.name, expression)


def _constraint(constraint: Any) -> _Part:
    try:
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
    except (ValueError, ArithmeticError) as error:
        raise ModelError(f"The constraint {constraint.name!r} cannot be read: {error}") from error
    return _Part("constraint", constraint.name, body, (low, high))


def _linear_forms(parts: list[_Part], fixed: list[Any]) -> tuple[list[Any], Mapping[int, Any]]:
    """Each part's coefficients by the id of their variable, and the variables by id.

    Fixed variables stay variables, so that plans show them, unless the model is linear only with them as numbers.
    """
    forms, seen = _forms(parts, fixed)
    curved = (form.nonlinear for form in forms if form.nonlinear is not None)
    factors = {id(variable) for expression in curved for variable in identify_variables(expression) if variable.fixed}
    if factors:
        forms, seen = _forms(parts, [variable for variable in fixed if id(variable) not in factors])
    for part, form in zip(parts, forms, strict=True):
        if form.nonlinear is not None:
            culprits = ", ".join(variable.name for variable in islice(identify_variables(form.nonlinear), 3))
            raise ModelError(
                f"The {part.what} {part.name!r} is not linear in {culprits}. Rewrite it, or fix some of its variables."
            )
    return forms, seen


def _forms(parts: list[_Part], freed: list[Any]) -> tuple[list[Any], Mapping[int, Any]]:
    visitor = LinearRepnVisitor({})
    with _freed(freed):
        return [_form(part, visitor) for part in parts], visitor.var_map


@contextmanager
def _freed(variables: list[Any]) -> Iterator[None]:
    try:
        for variable in variables:
            variable.fixed = False
        yield
    finally:
        for variable in variables:
            variable.fixed = True


def _form(part: _Part, visitor: Any) -> Any:
    try:
        form = visitor.walk_expression(part.expression)
    except (ValueError, ArithmeticError, TypeError) as error:
        raise ModelError(f"The {part.what} {part.name!r} cannot be read: {error}") from error
    if type(form.constant) is InvalidNumber or InvalidNumber in map(type, form.linear.values()):
        raise ModelError(
            f"The {part.what} {part.name!r} holds something that is no number. "
            "Look for a missing value or a division by 0."
        )
    return form


def _declare(variable: Any, milp: MilpWriter) -> str:
    if variable.fixed:
        if (value := variable.value) is None:
            raise ModelError(f"The variable {variable.name!r} is fixed, but has no value. Give it one, or unfix it.")
        return milp.variable(variable.name, value, value, variable.is_integer() and value % 1 == 0)
    is_integer = variable.is_integer()
    if not is_integer and not variable.is_continuous():
        raise ModelError(
            f"The domain of the variable {variable.name!r} is no range of reals or integers. "
            "Choose among its values with binary variables."
        )
    try:
        low, high = variable.bounds
    except (ValueError, ArithmeticError) as error:
        raise ModelError(f"The bounds of the variable {variable.name!r} cannot be read: {error}") from error
    return milp.variable(variable.name, low, high, is_integer)


def _load(variables: Mapping[str, Any], unused: list[Any], values: Mapping[str, float]) -> None:
    for name, variable in variables.items():
        variable.set_value(values.get(name, 0), skip_validation=True)  # a what-if may have moved its bounds
    for variable in unused:
        if variable.value is None and not variable.fixed and (variable.is_integer() or variable.is_continuous()):
            variable.set_value(resting_value(variable.lb, variable.ub, variable.is_integer()), skip_validation=True)
