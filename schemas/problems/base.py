"""What every kind of problem has in common."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from schemas.decoding import decode_bulk
from schemas.errors import InputError, quote, unknown
from schemas.expressions import Row
from schemas.numbers import Exact, Number, plain, require_moderate

MOST_OBJECTIVES = 8
PREFERENCE = "the preference"

Sense = Literal["min", "max"]
Cell = str | int | float | None
Compact = Sequence[Any]
"""A solution as solvers and the store hold it: a row of numbers, laid out as its kind documents."""


class Strict(Struct, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """Input in which a misspelt field is an error."""


class Objective(Strict, kw_only=True):
    name: str
    sense: Sense
    unit: Annotated[str, Meta(description="Shown beside the values, such as EUR or h.")] = ""


class Preference(Strict, kw_only=True):
    """What the goal `best` optimises over the efficient solutions."""

    sense: Sense
    weights: list[Number] | dict[str, Number] | None = None
    values: list[Any] | None = None
    expression: str | None = None


class Table(Struct):
    """Part of the explanation of a solution."""

    title: str
    columns: list[str]
    rows: list[list[Cell]]


class Drawing(Struct):
    """A solution on a map. Each route lists the positions of the sites that it passes, from start to end."""

    names: list[str]
    x: list[Number]
    y: list[Number]
    routes: list[list[int]]


class Assessment(Struct):
    """A user's own solution, measured. It has no values if it is too broken for them to mean anything."""

    values: list[Number] | None
    violations: list[str]
    details: list[Table] = []


class Problem(Strict, kw_only=True, tag_field="kind", dict=True):
    """A kind of problem validates itself, and translates compact solutions into its own terms."""

    name: str = ""

    @classmethod
    def kind(cls) -> str:
        return str(cls.__struct_config__.tag)

    def criteria(self) -> Sequence[Objective]:
        """The objectives, whether the problem lists them or its kind implies them."""
        raise NotImplementedError

    def validate(self) -> None:
        """Raise InputError for whatever the field types cannot rule out."""
        count = len(self.criteria())
        if not 1 <= count <= MOST_OBJECTIVES:
            raise InputError(f"problem.objectives: there are {count}. Give 1 to {MOST_OBJECTIVES} objectives.")
        require_distinct((objective.name for objective in self.criteria()), "problem.objectives")

    def sizes(self) -> dict[str, int]:
        raise NotImplementedError

    def warnings(self) -> list[str]:
        """Likely mistakes that do not stop a solve."""
        return []

    def coefficients(self) -> Sequence[Sequence[Number | None]]:
        """What each choice adds to each objective, where that is all there is to them."""
        return []

    def front_growth(self) -> float:
        """Roughly how many points the front would have with two objectives, or 0 if there is no telling."""
        return 0

    def precision(self, values: Sequence[Number]) -> list[float]:
        """For each objective, the difference from such a value that is too small for the solver to tell."""
        return [0.0] * len(values)

    def narrowed_to(self, solution: dict[str, Any]) -> "Problem":
        """The problem whose solutions this one competes with, if that is not the whole of this problem."""
        return self

    def has_infinite_front(self) -> bool:
        return False

    def check_goal(self, goal: str) -> None:
        """Raise InputError if the goal makes no sense for this problem."""

    def why_no_alternatives(self) -> str | None:
        """Why the other solutions of a point cannot be listed, if they cannot."""
        return None

    def preferring(self, preference: Preference) -> "Problem":
        """The problem with the preference's `values` or `expression` as one more objective."""
        raise InputError(f'$.preference: for the kind {self.kind()}, it can only have "weights".')

    def named(self, solution: Compact) -> dict[str, Any]:
        """The solution in its public form."""
        raise NotImplementedError

    def explain(self, solution: Compact) -> list[Table]:
        raise NotImplementedError

    def drawing(self, solution: Compact) -> Drawing | None:
        return None

    def assess(self, solution: dict[str, Any]) -> Assessment:
        """Measure a solution in its public form. Raise InputError if it is malformed, or names what is not there."""
        raise NotImplementedError

    def sheet_header(self) -> list[str]:
        """The spreadsheet columns that a solution takes."""
        raise NotImplementedError

    def sheet_row(self, solution: Compact) -> list[Cell]:
        raise NotImplementedError


def preferred_values(preference: Preference, shape: Any) -> Any:
    if preference.values is None:
        raise InputError('$.preference: an expression needs the kind milp. Give "values", shaped like an objective\'s.')
    return decode_bulk(preference.values, shape, "$.preference.values")


def breach(row: Row, activity: Exact) -> str:
    limit, side = (row.low, "least") if row.low is not None and activity < row.low else (row.high, "most")
    return f"{quote(row.name)} comes to {plain(activity)}, but must be at {side} {plain(limit or 0)}."


def positions_of(names: Iterable[str | int], known: Iterable[str], what: str, place: str) -> list[int]:
    positions = {name: position for position, name in enumerate(known)}
    try:
        return [positions[str(name)] for name in names]
    except KeyError as missing:
        raise unknown(place, what, missing.args[0], positions) from None


def require_distinct(names: Iterable[str], place: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{place}: the name {quote(name)} is used {count} times. Give each a name of its own.")


def require_one_each(numbers: Sequence[Number], count: int, noun: str, place: str) -> None:
    if len(numbers) != count:
        raise InputError(f"{place}: expected {count} numbers, got {len(numbers)}. Give one for each {noun}.")
    require_moderate(numbers, place)


def require_matrix(matrix: Sequence[Sequence[Number | None]], height: int, width: int, place: str, remedy: str) -> None:
    if len(matrix) != height:
        raise InputError(f"{place}: expected {height} rows, got {len(matrix)}. {remedy}")
    for i, row in enumerate(matrix):
        if len(row) != width:
            raise InputError(f"{place}[{i}]: expected {width} numbers, got {len(row)}. {remedy}")
        require_moderate(row, f"{place}[{i}]")


def names_or_numbers(names: list[str] | None, count: int, place: str) -> list[str]:
    """The given names, checked against the count, or "1", "2", ... where there are none."""
    if names is None:
        return [str(number) for number in range(1, count + 1)]
    if len(names) != count:
        raise InputError(f"{place}: there are {len(names)} names, but the values have {count}. Give one name for each.")
    require_distinct(names, place)
    return names


Matrix = list[list[Number | None]]
