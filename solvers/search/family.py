"""How a kind's solvers are listed. Entries name their code, so that reading them imports no solver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from solvers.front.tolerances import LARGEST_EXACT_VALUE

ROUNDED = f"Totals of more than {len(str(LARGEST_EXACT_VALUE)) - 1} significant digits are rounded"
ROUNDING = f"{ROUNDED}, and get a tiny certified gap instead of a proof."


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    entry: str  # a function of (model, run)
    suits: Callable[[Any], bool] = lambda _: True  # whether auto may take it for a problem
    is_exact: bool = True
    works_by_zones: bool = False  # it searches only the pending zones, so a cluster can share them out
    needs: tuple[str, Callable[[Any], bool]] | None = None  # what a problem must be, in words and as a test
    solves_as: str | None = None  # the kind that the problem is recast as


@dataclass(frozen=True)
class Family:
    model: str  # builds the model from the problem
    generator: str  # a function of (size, objectives, random)
    methods: tuple[Method, ...]  # auto takes the first that suits
    limits: tuple[str, ...]
    reserves: tuple[str, ...] = ()  # kernels that only some runs load
    run: str = "search.run:Run"
