"""The state of one evaluation, and the conversions that all operations share."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from operator import length_hint
from typing import Any, Protocol

from msgspec import Struct

from schemas.errors import quote
from schemas.limits import MOST_ITEMS
from schemas.problems.base import Objective
from schemas.problems.grids import Grid, TableFile
from schemas.problems.linear import VariableType
from solvers.modelling.runtime.algebra import Algebra
from solvers.modelling.runtime.budget import Budget, Loop, require_few
from solvers.modelling.runtime.faults import Fault, abbreviated
from solvers.modelling.runtime.numbers import NUMBERS, Quantity
from solvers.modelling.runtime.tables import Empty, Row, Table, key_of
from solvers.modelling.runtime.terms import CONDITIONS, TERMS, Affine, Condition, compared
from solvers.modelling.runtime.texts import brief
from solvers.modelling.runtime.values import ITEMS, VIEWS, Decisions, Once, Set, hashable, kind_of, weight_of

TURNS_PER_CHARGE = 1024
LONGEST_LINE = 100  # that a message quotes
SIZED: frozenset[type] = frozenset({list, tuple, dict, Set, Decisions, range, str, Table, *VIEWS})
_PLAIN = SIZED - {ITEMS}

Frame = list[Any]
"""The variables of one call, after the frame in which its function was defined."""
ReadGrid = Callable[[TableFile], Grid]
Link = tuple[Any, str, Any]
"""A comparison of two values."""


class Declaration(Struct):
    """A family of decisions, with a heading for each place of its indices."""

    name: str
    type: VariableType
    low: Quantity | None
    high: Quantity | None
    sets: list[list[Any]]
    places: list[str]


class Listener(Protocol):
    """Hears what a model states. One makes a program of that, and another judges a solution."""

    has_numbers: bool  # whether the variables are a solution's values
    is_judging: bool  # if not, only `show` matters, and constraints and objectives are skipped
    grid: ReadGrid

    def declare(self, machine: "Machine", declaration: Declaration) -> Iterable[Any]:
        """The variables, for each combination in turn."""

    def require(self, machine: "Machine", name: str, condition: Condition | bool, links: Sequence[Link]) -> None: ...

    def aim(self, machine: "Machine", objective: Objective, value: Affine) -> None: ...

    def show(self, title: str, records: list[dict[str, Any]], is_pivot: bool) -> None: ...

    def show_failed(self, message: str, fault: Fault) -> None: ...


class Machine:
    def __init__(self, text: str, listener: Listener, budget: Budget) -> None:
        self.text, self.listener, self.budget = text, listener, budget
        self.spend, self.loops = budget.spend, budget.loops
        self.line = 1
        self.algebra = Algebra(lambda: self.line)
        self.guards: list[Condition] = []  # Python would come to this place only if these hold
        self.links: list[Link] = []  # of the comparison that is being required, on a solution's numbers
        self.calls: set[object] = set()  # the bodies of the functions that are running
        self.declared: dict[str, Any] = {}  # the families, by name
        self.warnings: list[str] = []

    def loop_values(self, is_quoted: bool = False) -> str:
        values = {name: loop.frame[slot] for loop in self.loops for name, slot in loop.names}
        pairs = [f"{name} = {text}" for name, value in values.items() if (text := brief(value, is_quoted))]
        return f" ({', '.join(pairs)})" if pairs else ""

    def report(self, fault: Fault) -> str:
        line = fault.line or self.line
        source = abbreviated("".join(self.text.split("\n")[line - 1 : line]), LONGEST_LINE)
        place = f"line {line}{fault.loop_values or self.loop_values(is_quoted=True)}"
        return f"{place}: {fault}" + (source and f" The line reads: {source}")

    def require_unguarded(self, what: str) -> None:
        if self.guards:
            raise Fault(
                f"{what} cannot depend on a decision, as it does here through `if … else`, `and`, `or`, any or all. "
                "Do it beforehand, and use the result here."
            )

    def quantity(self, value: Any) -> Affine:
        """A value for arithmetic."""
        kind = type(value)
        if kind is bool:
            return int(value)
        if kind in NUMBERS or kind in TERMS:
            return value
        if kind in CONDITIONS:
            return self.algebra.number_of(value)
        if kind is Row and type(value.key) in NUMBERS:
            return value.key
        raise Fault(f"a number is needed, and this is {kind_of(value)}{_remedy(value)}")

    def number(self, value: Any, purpose: str) -> Quantity:
        if type(number := self.quantity(value)) in TERMS:
            raise Fault(f"{purpose} needs a number that is known, and this one depends on decisions.")
        return number

    def whole(self, value: Any, purpose: str) -> int:
        if (number := self.number(value, purpose)) != int(number):
            raise Fault(f"{purpose} needs a whole number, and this is {brief(number)}. Use //, round, floor or ceil.")
        return int(number)

    def truth(self, value: Any) -> Condition | bool:
        kind = type(value)
        if kind is bool or kind in CONDITIONS:
            return value
        return compared(value, "!=", 0) if kind in TERMS else bool(value)

    def weigh(self, value: Any) -> None:
        self.spend(weight_of(value, MOST_ITEMS))

    def items(self, value: Any) -> Iterable[Any]:
        """For a function that goes through all of them."""
        if type(value) is Once:
            self.spend(value.size or 0)
            return value.take()
        return self._sized(value, 1)

    def listed(self, value: Any) -> list[Any]:
        items = list(islice(self.items(value), MOST_ITEMS + 1))
        require_few(len(items), "list")
        return items

    def turns(self, value: Any, weight: int, names: Sequence[tuple[str, int]], frame: Frame) -> Iterator[Any]:
        """Start a loop whose body takes so many steps. The caller drops it from `loops` at its end."""
        if type(value) is Once:
            self.loops.append(Loop(names, frame))
            return self._charging_each(value.take(), weight)
        if type(value) in _PLAIN and len(value) <= TURNS_PER_CHARGE:
            self.spend(len(value) * weight)
            self.loops.append(Loop(names, frame, turns := iter(value)))
            return turns
        turns = iter(self._sized(value, 0))
        self.loops.append(Loop(names, frame, turns))
        return chain.from_iterable(self._charging_blocks(turns, len(key_of(value)), weight))

    def _sized(self, value: Any, weight: int) -> Iterable[Any]:
        kind = type(value)
        if kind is Row and type(value.key) is tuple:
            return value.key
        if kind not in SIZED:
            advice = " Write range(n) for the numbers below n." if kind in NUMBERS else ""
            raise Fault(f"a collection is needed, and this is {kind_of(value)}.{advice}")
        require_few(len(value), "range")
        self.spend(len(value) * weight)
        return map(hashable, value) if kind is ITEMS else value

    def _charging_each(self, turns: Iterator[Any], weight: int) -> Iterator[Any]:
        for turn in turns:
            self.spend(weight)
            yield turn

    def _charging_blocks(self, turns: Iterator[Any], size: int, weight: int) -> Iterator[Iterator[Any]]:
        """A list may grow meanwhile, so this goes on for as long as it has items."""
        while size > 0 or length_hint(turns):
            self.spend(min(max(size, length_hint(turns)), TURNS_PER_CHARGE) * weight)
            yield islice(turns, TURNS_PER_CHARGE)
            size -= TURNS_PER_CHARGE


def _remedy(value: Any) -> str:
    if type(value) is Empty:
        return ". Fill it in, write (cell or 0), or skip it with `if cell is not None`."
    if type(value) is str:
        return f", {quote(value)}. If it is from a table, correct that cell."
    if type(value) is Row:
        return ". Write row.column for one of its cells."
    if type(value) is Decisions:
        return f". Write {value.name}[index] for one variable, or sum({value.name}.values())."
    return "."
