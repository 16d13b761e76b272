"""Variables in the user's words."""

from itertools import islice, product

from schemas.problems.model import Family
from solvers.modelling.linear.statement import Statement
from solvers.modelling.runtime.algebra import Algebra
from solvers.modelling.runtime.machine import Declaration
from solvers.modelling.runtime.tables import entry_of
from solvers.modelling.runtime.texts import brief
from solvers.modelling.runtime.values import places_of


def family_of(declaration: Declaration, start: int) -> Family:
    sets = [[entry_of(places_of(member)) for member in members] for members in declaration.sets]
    return Family(declaration.name, start, sets, declaration.places)


def variable_name(statement: Statement, column: int) -> str:
    """As a model would write it."""
    declaration, columns = next(entry for entry in statement.declarations if column in entry[1])
    index = places_of(next(islice(product(*declaration.sets), column - columns.start, None)))
    return f"{declaration.name}[{', '.join(map(str, map(brief, index)))}]" if index else declaration.name


def helper_name(algebra: Algebra, column: int) -> str:
    """For advice on awkward numbers, which is the only place where a helper or its rows are named."""
    return f"a term on line {algebra.lines[~column]}"
