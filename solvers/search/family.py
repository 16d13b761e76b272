"""How a kind's solvers are listed. Entries name their code, so that reading them imports no solver."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from schemas.options import Options
from solvers.front.tolerances import LARGEST_EXACT_VALUE
from solvers.search.recasting import Chain, Recast

ROUNDED = f"Totals of more than {len(str(LARGEST_EXACT_VALUE)) - 1} significant digits are rounded"
ROUNDING = f"{ROUNDED}, and get a tiny certified gap instead of a proof."


class ZoneCap(NamedTuple):
    """For kinds whose zones serve only the gap: see `Zones`."""

    zones: int = sys.maxsize
    batch: int = sys.maxsize


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    entry: str  # a function of (model, run)
    suits: Callable[[Any], bool] = lambda _: True  # whether auto may take it for a problem
    suits_goal: Callable[[Any, Options], bool] = lambda _problem, _options: False  # or for what the options ask of it
    is_exact: bool = True
    works_by_zones: bool = False  # it searches only the pending zones, so a cluster can share them out
    is_randomised: bool = False  # runs with other seeds do other work, so a cluster's workers can share a zone
    needs: tuple[str, Callable[[Any], bool]] = ("", lambda _: True)  # what a problem must be: in words, and a test
    reserves: tuple[str, ...] = ()  # kernels that only some of its runs load
    chain: Chain = ()  # the recastings that lead to the problem which it solves, tests and suits

    def through(self, link: Callable[[Any], Recast | None], kind: str) -> "Method":
        """The same method, for the problems that the link can recast as this method's kind."""
        words, test = self.needs
        needs = f"a model that is really of the kind {kind}" + (words and f", with {words}"), test
        summary = f"The model is really of the kind {kind}. {self.summary}"
        return replace(self, summary=summary, needs=needs, chain=(link, *self.chain))


@dataclass(frozen=True)
class Family:
    model: str  # builds the model from the problem
    generator: str  # a function of (size, objectives, random)
    methods: tuple[Method, ...]  # auto takes the first that suits
    limits: tuple[str, ...]
    what_ifs: str = ""  # how its paths and the parts of its solutions are written
    reserves: tuple[str, ...] = ()  # kernels that some runs of any of its methods load
    run: str = "search.run:Run"
    zone_cap: Callable[[int, float], ZoneCap] = lambda _objectives, _target_gap: ZoneCap()
