"""A model as an elastic program. It is compiled anew, since a big-M may owe its size to a constraint that now gives."""

from collections.abc import Container, Iterator

from schemas.expressions import Row
from schemas.numbers import Exact
from schemas.problems.base import Sense
from schemas.problems.linear import VariableType
from schemas.problems.model import CompiledModel
from solvers.modelling.compiling import variable_within
from solvers.modelling.language.evaluator import Evaluator
from solvers.modelling.linear.formulas import Numbering
from solvers.modelling.linear.inequalities import limits_of, parts_of_all
from solvers.modelling.linear.lineariser import Lineariser
from solvers.modelling.linear.statement import Requirement, Statement
from solvers.modelling.replaying import stored_grids
from solvers.modelling.runtime.budget import Budget
from solvers.modelling.runtime.machine import Declaration
from solvers.modelling.runtime.numbers import decimal
from solvers.modelling.runtime.terms import Comparison, Condition, junction
from solvers.rational.elastic import Elastic, Stretch, bound_name, limits_with_sides, size_of

MOST_SIZES = 100  # by which a limit may move where a big-M needs an end to that


class Stretcher:
    """Good for one program."""

    def __init__(self, model: CompiledModel) -> None:
        self._model, self._statement = model, Statement(stored_grids(model))
        self._evaluator = Evaluator(model.model, model.data, self._statement, Budget())
        self._evaluator.run()
        self._machine, self._algebra = self._evaluator.machine, self._evaluator.machine.algebra
        self._types = [variable.type for variable in model.variables[: model.decision_count]]
        self._stretches: list[Stretch] = []

    def for_repairs(self, is_capped: bool) -> Elastic:
        """Every constraint gives, and there is no objective."""
        self._statement.aims.clear()
        stated = self._statement.requirements
        return self._program([self._stretched(each, MOST_SIZES if is_capped else None) for each in stated])

    def by_one_unit(self, labels: Container[str]) -> Elastic:
        """Only the comparisons and the families' bounds with these labels give."""
        stated = [*self._statement.requirements, *self._bounds_among(labels)]
        return self._program([self._stretched(each, 0) if each.label in labels else each for each in stated])

    def _bounds_among(self, labels: Container[str]) -> Iterator[Requirement]:
        """They turn from bounds into requirements."""
        bounds = self._statement.bounds
        for column, variable in enumerate(self._model.variables[: self._model.decision_count]):
            low, high = bounds[column]
            if high is not None and (name := bound_name(variable.name, "max")) in labels:
                bounds[column] = low, None
                yield Requirement(name, 1, "", Comparison({column: 1}, "<=", high))

    def _stretched(self, requirement: Requirement, most_sizes: int | None) -> Requirement:
        """With 0 sizes, a limit moves by one unit and nothing is waived."""
        whole, parts = requirement.condition, list[Condition | bool]()
        for part in [whole] if isinstance(whole, bool) else parts_of_all(True, [whole]):
            if isinstance(part, Comparison) and part.relation != "!=":
                parts += self._moved_limits(requirement, part, most_sizes)
            elif most_sizes == 0:
                parts.append(part)
            else:
                waiver = self._new_stretch(requirement, None, 1.0, 1)
                parts.append(junction(False, [part, Comparison({waiver: 1}, ">=", 1)]))
        return Requirement(requirement.name, requirement.line, requirement.loop_values, junction(True, parts))

    def _moved_limits(self, source: Requirement, part: Comparison, most_sizes: int | None) -> Iterator[Comparison]:
        row = Row("", part.terms, *limits_of(part, self._algebra))
        for side, limit in limits_with_sides(row):
            size = size_of(row, limit)
            most = None if most_sizes is None else decimal(float(most_sizes * size)) or 1
            column = self._new_stretch(source, side, size, most)
            yield Comparison(part.terms | {column: 1 if side == "min" else -1}, ">=" if side == "min" else "<=", limit)

    def _new_stretch(self, source: Requirement, side: Sense | None, size: float, most: Exact | None) -> int:
        kind: VariableType = "continuous" if side else "binary"
        (variable,) = self._statement.declare(self._machine, Declaration("an excess", kind, 0, most, [], []))
        self._types.append(kind)
        self._stretches.append(Stretch(source.label, f"{source.line} {source.name}", variable.column, side, None, size))
        return variable.column

    def _program(self, requirements: list[Requirement]) -> Elastic:
        with self._evaluator.reporting():
            lineariser = Lineariser(self._machine, self._statement, requirements)
            for aim in self._statement.aims:
                lineariser.pursue(aim)
            numbering = Numbering(self._algebra, lineariser.helpers)
        types = dict(enumerate(self._types))
        for helper in numbering.columns:
            types[helper] = "continuous" if helper in self._algebra.continuous else "integer"
        return Elastic(
            [variable_within("", kind, lineariser.bounds_of(column)) for column, kind in types.items()],
            [numbering.row(row).row() for row in lineariser.rows],
            [numbering.form(aim.value).linear() for aim in self._statement.aims],
            self._stretches,
            self._model.decision_count,
        )
