"""The arguments and the result of the tool `explain`."""

from collections.abc import Sequence
from typing import Annotated, Any

from msgspec import Meta, Struct

from schemas.jobs import ObjectiveRange
from schemas.numbers import Number
from schemas.options import Limits
from schemas.problems.base import Sense
from schemas.text import amount, figure
from schemas.tools import LONGEST_WAIT_S, Conditions

DEFAULT_SEARCH_S = 10.0


class ExplainArguments(Conditions, kw_only=True):
    job_id: str
    point_id: int | None = None
    other_point_id: int | None = None
    limits: Limits = []  # noqa: RUF012 (msgspec copies it)
    time_limit_s: Annotated[float, Meta(gt=0, le=LONGEST_WAIT_S, description="For a search.")] | None = None
    whole: Annotated[bool, Meta(description="Do not shorten the lists.")] = False


class Share(Struct, kw_only=True):
    """A decision that some plans take. `ranges` has the least and the greatest value of each objective among them."""

    decision: str
    share: float
    where: str
    ranges: list[list[Number]]

    def share_in_words(self) -> str:
        """Some plans are never rounded to none or all."""
        percent = round(100 * self.share)
        return "< 1 %" if percent < 1 else "> 99 %" if percent > 99 else f"{percent} %"


class Range(Struct):
    decision: str
    min: Number
    max: Number


class Usage(Struct, kw_only=True, omit_defaults=True):
    """A limit, and how much of it a plan takes."""

    constraint: str
    value: Number
    relation: str  # <=, >= or ==
    limit: Number
    slack: Number
    gains: dict[str, Number] | None = None  # by objective, from one more unit, with the other objectives no worse

    def limit_in_words(self) -> str:
        return f"{self.relation.replace('==', '=')} {figure(self.limit)}"

    def gains_in_words(self, objectives: Sequence[ObjectiveRange]) -> str:
        if (gains := self.gains) is None:
            return "not priced"
        offers = (f"{amount(gains[o.name], o.unit)} in {o.name}" for o in objectives if gains[o.name])
        return " or ".join(offers) or "nothing"


class Contribution(Struct):
    """What each family of variables adds to an objective."""

    objective: str
    parts: dict[str, Number]


class Difference(Struct):
    decision: str
    before: Number
    after: Number


class Alternative(Struct, kw_only=True):
    """A plan that is no point of the job."""

    values: list[Number]
    proven: bool  # to be the nearest
    solution: dict[str, Any]


class Relaxation(Struct, kw_only=True, omit_defaults=True):
    """`min` or `max` is the new limit. Without `by`, the constraint has no amount and must go."""

    constraint: str
    by: Number | None = None
    side: Sense | None = None  # which of its limits moves
    min: Number | None = None
    max: Number | None = None

    def verb(self) -> str:
        return "lower" if self.side == "min" or self.min is not None else "raise"

    def new_limit(self) -> Number | None:
        return self.max if self.min is None else self.min


class Repair(Struct):
    relax: list[Relaxation]
    summary: str


class Explanation(Struct, kw_only=True, omit_defaults=True):
    """Each question fills its own fields."""

    summary: str
    partial: bool | None = None
    always: list[str] | None = None
    never: list[str] | None = None
    sometimes: list[Share] | None = None
    ranges: list[Range] | None = None
    binding: list[Usage] | None = None
    slack: list[Usage] | None = None
    breakdown: list[Contribution] | None = None
    added: list[str] | None = None
    removed: list[str] | None = None
    changed: list[Difference] | None = None
    changes: list[Number] | None = None
    possible: bool | None = None
    point: Alternative | None = None
    conflict: list[str] | None = None
    repairs: list[Repair] | None = None
    omitted: dict[str, int] | None = None  # by field, how many entries were left out for their size
