"""Kind `model`: as it is written, and as the program that it compiles to.

A job keeps the program beside the text and the tables. So its solutions keep their meaning, and it resumes, whatever
becomes of the files or of the compiler. Decisions come first among the variables, and then the helpers.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import chain, compress, product
from math import prod
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from schemas.errors import InputError
from schemas.expressions import Linear, Row
from schemas.numbers import Exact, plain
from schemas.problems.base import PREFERENCE, Compact, Entry, Objective, Preference, Problem
from schemas.problems.grids import Grid
from schemas.problems.linear import LinearProblem

Operation = Literal["max", "product", "nonpositive"]

_fraction = lru_cache(maxsize=2**16)(Fraction)  # large models repeat their coefficients


class Model(Problem, kw_only=True, tag="model"):
    """Start here: any plan, in a few lines of Python over your own CSV or xlsx tables. The answer is a table too."""

    model: Annotated[str, Meta(description="The text.")]
    data: Annotated[dict[str, Any], Meta(description="Values by name.")] = {}  # noqa: RUF012 (msgspec copies it)

    @classmethod
    def stored_as(cls) -> type[Problem]:
        return CompiledModel

    @classmethod
    def language(cls) -> str:
        return Path(__file__).with_name("model.txt").read_text(encoding="utf-8")


class Family(Struct):
    """A variable for each combination of the sets' members. A member takes one place for each part of its key."""

    name: str
    start: int  # the position of the first one
    sets: list[list[list[Entry]]]
    places: list[str]  # a heading for each place of an index

    def __len__(self) -> int:
        return prod(map(len, self.sets))

    def indices(self) -> Iterator[tuple[Entry, ...]]:
        return map(tuple, map(chain.from_iterable, product(*self.sets)))

    def index_at(self, position: int) -> tuple[Entry, ...]:
        index: list[Entry] = []
        for members in reversed(self.sets):
            position, member = divmod(position, len(members))
            index[:0] = members[member]
        return tuple(index)

    def names(self) -> Iterator[str]:
        """Of its variables, such as work[Ana, 1]."""
        return map(self._name_at, product(*self._texts()))

    def longest_name(self) -> str:
        return self._name_at([max(texts, key=len) for texts in self._texts()]) if len(self) else self.name

    def _texts(self) -> list[list[str]]:
        return [[", ".join(map(str, member)) for member in members] for members in self.sets]

    def _name_at(self, index: Sequence[str]) -> str:
        return f"{self.name}[{', '.join(index)}]" if index else self.name

    def rows(self, solution: Compact) -> list[list[Any]]:
        """The index and the value of each variable that is not 0."""
        values = solution[self.start : self.start + len(self)]
        used = zip(compress(product(*self.sets), values), filter(None, values), strict=True)
        return [[*chain.from_iterable(members), plain(value)] for members, value in used]


class Form(Struct, array_like=True, gc=False):
    """A linear expression, with its numbers over one denominator so that they stay exact in JSON."""

    columns: list[int]
    numerators: list[int]
    constant: int
    denominator: int

    def exact(self, numerator: int) -> Exact:
        return numerator if self.denominator == 1 else _fraction(numerator, self.denominator)

    def linear(self) -> Linear:
        coefficients = self.numerators if self.denominator == 1 else map(self.exact, self.numerators)
        return Linear(dict(zip(self.columns, coefficients, strict=True)), self.exact(self.constant))


class CompiledRow(Struct, array_like=True, gc=False):
    """low <= form <= high, over the form's denominator."""

    name: str
    form: Form
    low: int | None
    high: int | None

    def row(self) -> Row:
        low, high = (None if limit is None else self.form.exact(limit) for limit in (self.low, self.high))
        return Row(self.name, self.form.linear().terms, low, high)


class Formula(Struct, array_like=True):
    """How a helper follows from what precedes it. A column beyond the variables is an intermediate result."""

    column: int
    operation: Operation
    operands: list[Form]


class CompiledObjective(Objective, kw_only=True):
    form: Form
    is_continuous: bool = False  # whether a continuous decision moves it


class CompiledModel(LinearProblem, kw_only=True, tag="model"):
    model: str
    data: dict[str, Any]
    tables: dict[str, Grid]
    families: list[Family]
    objectives: list[CompiledObjective]
    constraints: list[CompiledRow]
    formulas: list[Formula]
    disjunctions: list[int]  # the helpers that choose between constraints on amounts
    is_linearised: bool  # whether anything but sums and comparisons went into it
    preference: CompiledObjective | None  # the job's, where that is an expression

    @cached_property
    def decision_count(self) -> int:
        return sum(map(len, self.families))

    @cached_property
    def linear_objectives(self) -> list[Linear]:
        return [objective.form.linear() for objective in self.objectives]

    @cached_property
    def rows(self) -> list[Row]:
        return list(map(CompiledRow.row, self.constraints))

    def row_lengths(self) -> list[int]:
        return [len(row.form.columns) for row in self.constraints]

    def single_rows(self) -> Iterator[Row]:
        return (row.row() for row in self.constraints if len(row.form.columns) == 1)

    def is_as_written(self) -> bool:
        return not self.is_linearised

    def sizes(self) -> dict[str, int]:
        return {"decisions": self.decision_count} | super().sizes()

    def has_infinite_front(self) -> bool:
        return sum(objective.is_continuous for objective in self.objectives) > 1 and super().has_infinite_front()

    def why_no_alternatives(self) -> str | None:
        if self._continuous and min(self._continuous) >= self.decision_count:
            return "the numbers within a max, min, abs or product have too many digits to tell solutions apart"
        return super().why_no_alternatives()

    def preferring(self, preference: Preference) -> "CompiledModel":
        if self.preference is None:
            raise InputError('$.preference: give "weights", or an "expression" in the language of the model.')
        preferred = replace(self.preference, name=PREFERENCE, sense=preference.sense)
        return replace(self, objectives=[*self.objectives, preferred])

    def named(self, solution: Compact) -> dict[str, Any]:
        parts = ((f.name, f.rows(solution) if f.sets else plain(solution[f.start])) for f in self.families)
        return {"variables": dict(parts)}
