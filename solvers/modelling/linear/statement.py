"""What a model states while its variables are unknown."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from math import prod

from msgspec import Struct

from schemas.errors import quote
from schemas.limits import MOST_COEFFICIENTS, MOST_VARIABLES
from schemas.problems.base import MOST_OBJECTIVES, Objective
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.machine import Declaration, Link, Machine, ReadGrid
from solvers.modelling.runtime.numbers import Quantity
from solvers.modelling.runtime.terms import Affine, Comparison, Condition, Variable

Interval = tuple[Quantity | None, Quantity | None]


class Requirement(Struct, gc=False):
    name: str
    line: int
    loop_values: str
    condition: Condition | bool

    @property
    def label(self) -> str:
        return self.name + self.loop_values


class Aim(Struct):
    objective: Objective
    line: int
    value: Affine


class Statement:
    has_numbers, is_judging = False, True

    def __init__(self, read_grid: ReadGrid) -> None:
        self.grid = read_grid
        self.declarations: list[tuple[Declaration, range]] = []
        self.declaration_lines: list[int] = []
        self.bounds: list[Interval] = []  # of each decision
        self.requirements: list[Requirement] = []
        self.aims: list[Aim] = []
        self._nonzeros = 0

    def declare(self, machine: Machine, declaration: Declaration) -> Iterable[Variable]:
        low, high = bounds = declaration.low, declaration.high
        is_binary = low is not None and high is not None and low >= 0 and high <= 1
        columns = machine.algebra.declare(prod(map(len, declaration.sets)), declaration.type == "continuous", is_binary)
        self.declarations.append((declaration, columns))
        self.declaration_lines.append(machine.line)
        self.bounds += repeat(bounds, len(columns))
        return map(Variable, columns, repeat(1))

    def require(self, machine: Machine, name: str, condition: Condition | bool, links: Sequence[Link]) -> None:
        if condition is not True:
            self.requirements.append(Requirement(name, machine.line, machine.loop_values(), condition))
            self._nonzeros += len(condition.terms) if isinstance(condition, Comparison) else 1
            require_room(len(self.requirements), self._nonzeros)

    def aim(self, machine: Machine, objective: Objective, value: Affine) -> None:
        if any(aim.objective.name == objective.name for aim in self.aims):
            raise Fault(f"there is an objective {quote(objective.name)} already. Give each a name of its own.")
        if len(self.aims) == MOST_OBJECTIVES:
            raise Fault(f"there can be {MOST_OBJECTIVES} objectives. Add some of them up, or require a limit instead.")
        self.aims.append(Aim(objective, machine.line, value))

    def show(self, title: str, records: list[dict[str, object]], is_pivot: bool) -> None:
        """There is nothing to show yet."""

    def show_failed(self, message: str, fault: Fault) -> None:
        """Nor can it fail."""


def require_room(rows: int, nonzeros: int) -> None:
    if rows > MOST_VARIABLES or nonzeros > MOST_COEFFICIENTS:
        raise Fault(
            f"the model would have more than {MOST_VARIABLES:,} constraints or {MOST_COEFFICIENTS:,} nonzeros, which "
            "is the limit. Give a long sum that many constraints repeat a variable of its own."
        )
