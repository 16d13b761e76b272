"""Running a model on a solution's numbers, which is what the model means."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from msgspec import Struct

from schemas.numbers import Number
from schemas.problems.base import Compact, Objective, Table
from schemas.problems.grids import Grid, TableFile
from schemas.problems.model import CompiledModel
from solvers.front.tolerances import RELATIVE_NOISE
from solvers.modelling.language.evaluator import Evaluator
from solvers.modelling.runtime.budget import Budget
from solvers.modelling.runtime.faults import Fault
from solvers.modelling.runtime.machine import Declaration, Link, Machine, ReadGrid
from solvers.modelling.runtime.numbers import NUMBERS, Quantity, decimal, excess, shown
from solvers.modelling.runtime.terms import MIRRORED
from solvers.modelling.runtime.texts import brief
from solvers.modelling.showing import listed, orders_of, pivoted

_WORDS = {"<=": "at most", ">=": "at least", "<": "below", ">": "above", "==": "equal to", "!=": "different from"}


class Check(Struct, gc=False):
    """A constraint on a solution. `link` is its comparison that fails, or else the one with the least room."""

    name: str
    loop_values: str
    holds: bool
    link: Link | None

    @property
    def slack(self) -> Quantity | None:
        return None if self.link is None else _slack(self.link)

    def violation(self) -> str:
        if self.link is None:
            return f"{self.name}{self.loop_values} does not hold."
        left, relation, right = self.link
        return f"{self.name}{self.loop_values} does not hold: {brief(left)} is not {_WORDS[relation]} {brief(right)}."


class Replay:
    """It runs the text at once, on the decisions with which a compact solution starts."""

    has_numbers = True

    def __init__(
        self, model: CompiledModel, solution: Compact, is_judging: bool, read_grid: ReadGrid | None = None
    ) -> None:
        self.is_judging, self.grid = is_judging, read_grid or stored_grids(model)
        self.values: list[Number] = []
        self.checks: list[Check] = []
        self.misfits: list[str] = []  # the variables that break their own type or bounds
        self.maxima: dict[str, Quantity | None] = {}  # by family, as declared; a binary has none
        self.tables: list[Table] = []
        self.unpivoted: list[Table] = []
        self.failures: list[tuple[str, Fault]] = []  # of `show`
        self._model, self._solution = model, solution
        self._families = {family.name: family for family in model.families}
        Evaluator(model.model, model.data, self, Budget()).run()

    def declare(self, machine: Machine, declaration: Declaration) -> Iterable[Quantity]:
        family = self._families[declaration.name]
        self.maxima[family.name] = None if declaration.type == "binary" else declaration.high
        given = self._solution[family.start : family.start + len(family)]
        convert = partial(_amount, min(abs(declaration.high or 1), 1)) if declaration.type == "continuous" else _count
        known = {value: convert(value) for value in set(given)}
        if faults := {value: fault for value, number in known.items() if (fault := _misfit(number, declaration))}:
            pairs = zip(family.names(), given, strict=True)
            self.misfits += (
                f"{name} is {value}, but must be {faults[value]}." for name, value in pairs if value in faults
            )
        return map(known.__getitem__, given)

    def require(self, machine: Machine, name: str, condition: Any, links: Sequence[Link]) -> None:
        candidates = [link for link in (links if condition else links[-1:]) if link[1] and _is_numeric(link)]
        link = min(candidates, key=_slack, default=None)
        if link and len(links) > 1 and link is links[0]:  # in 3 <= x <= 5, it is x that matters
            link = link[2], MIRRORED[link[1]], link[0]
        self.checks.append(Check(name, machine.loop_values(), condition, link))

    def aim(self, machine: Machine, objective: Objective, value: Quantity) -> None:
        self.values.append(shown(value))

    def show(self, title: str, records: list[dict[Any, Any]], is_pivot: bool) -> None:
        self.unpivoted.append(table := listed(title, records))
        self.tables.append(pivoted(table, orders_of(records, self._model)) if is_pivot else table)

    def show_failed(self, message: str, fault: Fault) -> None:
        self.failures.append((message, fault))


def stored_grids(model: CompiledModel) -> ReadGrid:
    def read(file: TableFile) -> Grid:
        if file.key() not in model.tables:
            raise Fault("the job has not kept this table. Read it outside show.")
        return model.tables[file.key()]

    return read


def _is_numeric(link: Link) -> bool:
    return type(link[0]) in NUMBERS and type(link[2]) in NUMBERS


def _slack(link: Link) -> Quantity:
    return abs(excess(link[0], link[2]))


def _count(value: Number) -> Quantity:
    return decimal(value) if type(value) is float else value


def _amount(scale: Quantity, value: Number) -> float:
    """Noise around 0 would pass a filter such as `if ship[i]`."""
    return float(value) if abs(value) > RELATIVE_NOISE * scale else 0.0


def _misfit(number: Quantity, declaration: Declaration) -> str | None:
    if declaration.low is not None and excess(number, declaration.low) < 0:
        return f"at least {brief(declaration.low)}"
    if declaration.high is not None and excess(number, declaration.high) > 0:
        return f"at most {brief(declaration.high)}"
    return "a whole number" if type(number) not in (int, float) else None
