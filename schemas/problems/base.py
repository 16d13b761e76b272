"""What every kind of problem has in common."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

from schemas.checks import require_distinct
from schemas.decoding import decode_bulk
from schemas.errors import InputError
from schemas.numbers import Number

MOST_OBJECTIVES = 8
PREFERENCE = "the preference"

Sense = Literal["min", "max"]
Cell = str | int | float | None
Entry = bool | Cell
Amount = Annotated[int, Meta(ge=0)] | Annotated[float, Meta(ge=0)]
Compact = Sequence[Any]
"""A solution as solvers and the store hold it: a row of numbers, laid out as its kind documents."""


class Strict(Struct, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """Input in which a misspelt field is an error."""

    @classmethod
    def why_no_field(cls, name: str) -> str | None:
        """For an unknown field that is no misspelling, but asks for something that cannot be done."""
        return None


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


class Drawing(Struct, omit_defaults=True):
    """A solution on a map. Each route lists the positions of the sites that it passes, from start to end."""

    names: list[str]
    x: list[Number]
    y: list[Number]
    routes: list[list[int]]
    other_depots: list[int] = []  # beside the first site

    @property
    def depots(self) -> list[int]:
        return [0, *self.other_depots]


class Fronts(Struct):
    """The names of a problem's several fronts, and what to tell whoever asks for the one."""

    names: Sequence[str]
    refusal: str


class Problem(Strict, kw_only=True, tag_field="kind", dict=True):
    """A kind of problem validates itself, and translates compact solutions into its own terms."""

    name: str = ""

    @classmethod
    def kind(cls) -> str:
        return str(cls.__struct_config__.tag)

    @classmethod
    def stored_as(cls) -> type["Problem"]:
        """What a job holds of a problem that was written as this class."""
        return cls

    @classmethod
    def language(cls) -> str | None:
        """The manual of the kind's own language, if it has one."""
        return None

    def criteria(self) -> Sequence[Objective]:
        """The objectives, whether the problem lists them or its kind implies them."""
        return self.objectives  # type: ignore[attr-defined]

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

    def sums(self) -> Sequence[tuple[Any, int]]:
        """For the objectives that add up entries: those, as a list or a matrix, and how many a solution can take."""
        return []

    def front_growth(self) -> float:
        """Roughly how many points the front would have with two objectives, or 0 if there is no telling."""
        return 0

    def fronts(self) -> Fronts | None:
        return None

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

    def drawing(self, solution: Compact) -> Drawing | None:
        return None

    def sheet_header(self) -> list[str]:
        """The spreadsheet columns that a solution takes."""
        raise NotImplementedError

    def sheet_row(self, solution: Compact) -> list[Cell]:
        raise NotImplementedError


def preferred_values(preference: Preference, shape: Any) -> Any:
    if preference.values is None:
        raise InputError('$.preference: an expression needs the kind milp. Give "values", shaped like an objective\'s.')
    return decode_bulk(preference.values, shape, "$.preference.values")
