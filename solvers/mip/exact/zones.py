"""Methods `zones`, `branch` and `cpsat`, for any model that can be written as a program: one solve for each zone."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol

from schemas.errors import listing, quote
from solvers.front.axes import Axis
from solvers.mip.exact.conflict import Compiled, Constraints, conflicting, is_proven_infeasible
from solvers.mip.exact.equivalents import list_equivalents
from solvers.mip.exact.oracle import Formulation, ModelOracle
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.highs_oracle import UnboundedQuery
from solvers.mip.relaxation import add_relaxed_bounds
from solvers.rational.system import System
from solvers.search.endings import Infeasible, Unbounded
from solvers.search.facets import settle_by_queries, walk_facets
from solvers.search.queries import Solve
from solvers.search.run import Run
from solvers.search.stages import search_stages
from solvers.search.zone_search import ZoneSearch

LONGEST_NAME = 160  # a model's end with the values of their loops

Oversight = Callable[[Solve], Solve]
"""Stands between zone search and its oracle."""


class LinearModel(Protocol):
    @property
    def axes(self) -> Sequence[Axis]: ...

    @property
    def formulation(self) -> Formulation: ...

    def statement(self) -> System:
        """Its constraints as the user knows them."""

    def check(self) -> None:
        """Raise Infeasible for the faults that need no search."""


def solve_with_highs(model: LinearModel, run: Run) -> None:
    run.part(Portfolio).uses_branching = False
    solve(model, run)


def solve_with_cpsat(model: LinearModel, run: Run) -> None:
    run.part(Portfolio).uses_cpsat = True
    solve_with_highs(model, run)


def solve(model: LinearModel, run: Run, oversee: Oversight = lambda solve: solve) -> None:
    model.check()
    formulation = model.formulation
    run.count("highs_solves", 0)
    try:
        try:
            _search(formulation, run, oversee, avoids_preference=False)
        except UnboundedQuery as unbounded:
            if len(model.axes) == run.objective_count or not unbounded.query.weights[-1]:
                raise
            _search(formulation, run, oversee, avoids_preference=True)
    except UnboundedQuery as unbounded:
        objective = model.axes[int(unbounded.query.weights.argmax())].objective
        way = "fall" if objective.sense == "min" else "grow"
        message = f"{quote(objective.name)} can {way} without end. Add the bound or constraint that stops it."
        raise Unbounded(f"The objective {message}") from None
    explain_emptiness(model, run)
    list_equivalents(run, lambda _: formulation)


def _search(formulation: Formulation, run: Run, oversee: Oversight, avoids_preference: bool) -> None:
    program, oracle = formulation.program, ModelOracle(lambda _: formulation, run)
    walk_facets(run, settle_by_queries(oracle.solve))
    search_stages(run, lambda query, _: oracle.solve([query]))
    takes_groups = run.part(Portfolio).takes_groups(program)
    search = ZoneSearch(run, oversee(oracle.solve), program.largest_weights(), takes_groups, avoids_preference)
    search.search(partial(add_relaxed_bounds, program, run))


def explain_emptiness(model: LinearModel, run: Run) -> None:
    """After a finished search that found nothing, raise Infeasible, unless it is only the limits that leave nothing."""
    if len(run.archive) or not run.trust.can_certify:
        return
    run.enter("finding the conflict")
    run.tick()
    statement = model.statement()
    if run.has_ceiling and not is_proven_infeasible(statement, run, math.inf):
        run.tick()
        return
    constraints = model.constraints() if isinstance(model, Compiled) else Constraints.of(statement)
    kept = conflicting(constraints, run)
    subject = "This constraint cannot hold" if len(kept) == 1 else "These constraints cannot all hold"
    names = constraints.named(kept)
    raise Infeasible(f"{subject}, given the variables' types and bounds: {listing(names, LONGEST_NAME)}.", names)
