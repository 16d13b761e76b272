"""From a model's text to its program."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, compress, repeat

from schemas.errors import InputError, listing
from schemas.numbers import Number
from schemas.problems.base import PREFERENCE, Objective, Preference
from schemas.problems.grids import Grid, TableFile
from schemas.problems.linear import Variable, VariableType
from schemas.problems.model import CompiledModel, CompiledObjective, Family, Model
from solvers.modelling.language.evaluator import Evaluator
from solvers.modelling.linear.formulas import Numbering
from solvers.modelling.linear.inequalities import system_of
from solvers.modelling.linear.lineariser import Lineariser
from solvers.modelling.linear.names import family_of, helper_name, require_short_names
from solvers.modelling.linear.statement import Aim, Interval, Requirement, Statement
from solvers.modelling.replaying import Replay, stored_grids
from solvers.modelling.runtime.budget import Budget
from solvers.modelling.runtime.faults import Fault, Misspelt
from solvers.modelling.runtime.machine import ReadGrid
from solvers.modelling.runtime.numbers import Quantity, decimal, shown
from solvers.modelling.runtime.terms import parts_of
from solvers.rational.system import System

MOST_STEPS_FOR_TRIAL = 3_000_000  # of a model whose `show` is tried out, which takes as long again


class Compiler:
    """It runs the text at once. Any fault is an InputError that names the line."""

    def __init__(self, source: Model | CompiledModel, read_grid: ReadGrid, budget: Budget) -> None:
        self._source, self._read_grid, self._tables = source, read_grid, dict[str, Grid]()
        self._statement = Statement(self._grid)
        self._evaluator = Evaluator(source.model, source.data, self._statement, budget)
        self._machine, self._algebra = self._evaluator.machine, self._evaluator.machine.algebra
        self.requirements, self.warnings = self._statement.requirements, self._machine.warnings
        self._evaluator.run()

    @classmethod
    def again(cls, model: CompiledModel) -> "Compiler":
        return cls(model, stored_grids(model), Budget())

    def program(self, preference: Preference | None = None, has_starts: bool = False) -> CompiledModel:
        """Solutions from elsewhere need the helpers' formulas even where no objective does."""
        statement, source = self._statement, self._source
        with self._evaluator.reporting():
            self._require_complete()
            families = [family_of(declaration, columns.start) for declaration, columns in statement.declarations]
            if not has_starts:  # else it is made from a job, whose names may be older than their limit
                require_short_names(statement, families)
            lineariser = Lineariser(self._machine, statement, self.requirements)
            for aim in statement.aims:
                lineariser.pursue(aim)
        preferred = self._preferred(preference, lineariser) if preference and preference.expression else None
        with self._evaluator.reporting():
            numbering = Numbering(self._algebra, lineariser.helpers)
            objectives = [self._objective(aim, numbering) for aim in [*statement.aims, *filter(None, [preferred])]]
            has_slack = any(max(each.form.columns, default=0) >= self._algebra.decision_count for each in objectives)
            model = CompiledModel(
                name=source.name,
                model=source.model,
                data=source.data,
                tables=self._tables,
                families=families,
                variables=list(self._variables(families, lineariser, numbering)),
                objectives=objectives[: len(statement.aims)],
                preference=objectives[-1] if preferred else None,
                constraints=list(map(numbering.row, lineariser.rows)),
                disjunctions=sorted(numbering.columns[each] for each in lineariser.disjunctions & lineariser.helpers),
                formulas=numbering.formulas() if has_slack or has_starts else [],
                is_linearised=not lineariser.is_plain,
            )
        self._warn_of_unused(model)
        if "show" in source.model and self._machine.budget.spent <= MOST_STEPS_FOR_TRIAL:
            self._try_showing(model)
        return model

    def system_of(self, requirements: Sequence[Requirement]) -> System | None:
        """These alone, with big-Ms that owe nothing to the others. None if they then lack a bound."""
        self._machine.budget.spent = 0
        try:
            lineariser = Lineariser(self._machine, self._statement, requirements)
        except Fault:
            return None
        return system_of(lineariser.rows, lineariser.bounds_of, self._algebra)[0]

    def _grid(self, file: TableFile) -> Grid:
        if file.key() not in self._tables:
            self._tables[file.key()] = self._read_grid(file)
        return self._tables[file.key()]

    def _require_complete(self) -> None:
        self._machine.line = self._machine.text.rstrip().count("\n") + 1
        if not self._algebra.decision_count:
            fault = "its sets are empty" if self._statement.declarations else "declare some, as in take = binary(items)"
            raise Fault(f"the model ends without a decision: {fault}.")
        if not self._statement.aims:
            raise Fault('the model ends without an objective. Add one, as in minimize("cost", value).')

    def _preferred(self, preference: Preference, lineariser: Lineariser) -> Aim:
        count = len(self.requirements)
        try:
            value = self._evaluator.value_of(preference.expression or "")
            with self._evaluator.reporting():
                if len(self.requirements) > count:
                    raise Fault("a preference cannot add a constraint, as piecewise does. Assign it in the model.")
                lineariser.pursue(aim := Aim(Objective(name=PREFERENCE, sense=preference.sense), 1, value))
        except InputError as error:
            raise InputError(f"$.preference.expression: {error}") from None
        return aim

    def _objective(self, aim: Aim, numbering: Numbering) -> CompiledObjective:
        objective, is_continuous = aim.objective, not self._algebra.moving.isdisjoint(parts_of(aim.value)[0])
        form = numbering.form(aim.value)
        return CompiledObjective(
            name=objective.name, sense=objective.sense, unit=objective.unit, form=form, is_continuous=is_continuous
        )

    def _variables(self, families: list[Family], lineariser: Lineariser, numbering: Numbering) -> Iterator[Variable]:
        for family, (declaration, columns) in zip(families, self._statement.declarations, strict=True):
            declared = declaration.low, declaration.high
            low, high = (None if bound is None else shown(bound) for bound in declared)
            each_bounds = repeat(declared, len(columns)) if lineariser.is_plain else map(lineariser.bounds.of, columns)
            for name, bounds in zip(family.names(), each_bounds, strict=True):
                if bounds == declared:
                    yield Variable(name=name, type=declaration.type, min=low, max=high)
                else:
                    yield variable_within(name, declaration.type, bounds)
        for helper in numbering.columns:
            kind: VariableType = "continuous" if helper in self._algebra.continuous else "integer"
            yield variable_within(helper_name(self._algebra, helper), kind, lineariser.bounds.of(helper))

    def _warn_of_unused(self, model: CompiledModel) -> None:
        forms = chain((row.form for row in model.constraints), (objective.form for objective in model.objectives))
        used = set[int]().union(*(form.columns for form in forms))
        is_idle = (len(f) and used.isdisjoint(range(f.start, f.start + len(f))) for f in model.families)
        if idle := [family.name for family in compress(model.families, is_idle)]:
            self.warnings.append(f"No objective or constraint depends on {listing(idle)}.")

    def _try_showing(self, model: CompiledModel) -> None:
        """A misspelling in `show` is found before the solve. Other faults may be due to the made-up solution."""
        ones = [
            min(max(1, low or 0), 1 if high is None else high) for low, high in model.bounds[: model.decision_count]
        ]
        replay = Replay(model, ones, is_judging=False, read_grid=self._grid)
        for message, fault in replay.failures:
            if isinstance(fault, Misspelt):
                raise InputError(message)


def recompiled(model: CompiledModel, preference: Preference | None = None) -> CompiledModel:
    """After its text, its data or its tables have been replaced."""
    return Compiler.again(model).program(preference, has_starts=True)


def variable_within(name: str, kind: VariableType, bounds: Interval) -> Variable:
    return Variable(name=name, type=kind, min=_outwards(bounds[0], -math.inf), max=_outwards(bounds[1], math.inf))


def _outwards(bound: Quantity | None, way: float) -> Number | None:
    """A decimal that is no tighter."""
    if bound is None:
        return None
    if bound.denominator == 1:
        return int(bound)
    return float(bound) if decimal(float(bound)) == bound else math.nextafter(float(bound), way)
