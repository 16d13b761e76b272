"""Variables in the user's words."""

from itertools import chain, islice, product

from schemas.limits import LONGEST_NAME
from schemas.problems.model import Family
from schemas.sizes import name_fault
from solvers.modelling.linear.statement import Statement
from solvers.modelling.runtime.algebra import Algebra
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.machine import Declaration
from solvers.modelling.runtime.tables import entry_of
from solvers.modelling.runtime.texts import brief
from solvers.modelling.runtime.values import places_of


def family_of(declaration: Declaration, start: int) -> Family:
    sets = [[entry_of(places_of(member)) for member in members] for members in declaration.sets]
    return Family(declaration.name, start, sets, declaration.places)


def require_short_names(statement: Statement, families: list[Family]) -> None:
    declared = zip(families, statement.declaration_lines, strict=True)
    for what, name, line in chain(
        (("a variable's name, with its index,", family.longest_name(), line) for family, line in declared),
        (("the objective's name", aim.objective.name, aim.line) for aim in statement.aims),
        (("the unit", aim.objective.unit, aim.line) for aim in statement.aims),
        (("the constraint's name", each.label, each.line) for each in statement.requirements),
    ):
        if len(name) > LONGEST_NAME:
            raise Fault(name_fault(len(name), what), line)


def variable_name(statement: Statement, column: int) -> str:
    """As a model would write it."""
    declaration, columns = next(entry for entry in statement.declarations if column in entry[1])
    index = places_of(next(islice(product(*declaration.sets), column - columns.start, None)))
    return f"{declaration.name}[{', '.join(map(str, map(brief, index)))}]" if index else declaration.name


def helper_name(algebra: Algebra, column: int) -> str:
    """For advice on awkward numbers, which is the only place where a helper or its rows are named."""
    return f"a term on line {algebra.lines[~column]}"
