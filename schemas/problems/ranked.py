"""An objective that knows its place among the others."""

from typing import Annotated

from msgspec import Meta

from schemas.numbers import Number
from schemas.problems.base import Amount, Objective


class RankedObjective(Objective, kw_only=True):
    """With defaults for the goal `priorities`, as LP and MPS files have them."""

    priority: Annotated[Number, Meta(description="For goal priorities: the highest comes first.")] = 0
    absolute_tolerance: Amount = 0
    relative_tolerance: Annotated[Amount, Meta(description="0.02 is 2 %. The larger tolerance applies.")] = 0
