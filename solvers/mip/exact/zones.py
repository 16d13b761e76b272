"""Methods `zones` and `branch`, for any model that can be written as a program: one solve for each zone."""

from collections.abc import Sequence
from functools import partial
from typing import Protocol

from schemas.errors import listing, quote
from solvers.front.axes import Axis
from solvers.mip.conflict import conflicting_rows, is_proven_infeasible
from solvers.mip.exact.equivalents import list_equivalents
from solvers.mip.exact.oracle import Formulation, ModelOracle, Portfolio, suits_branching
from solvers.mip.highs_oracle import UnboundedQuery
from solvers.mip.relaxation import add_relaxed_bounds
from solvers.search.endings import Infeasible, Unbounded
from solvers.search.facets import settle_by_queries, walk_facets
from solvers.search.run import Run
from solvers.search.zone_search import ZoneSearch


class LinearModel(Protocol):
    @property
    def axes(self) -> Sequence[Axis]: ...

    @property
    def formulation(self) -> Formulation: ...

    @property
    def row_names(self) -> Sequence[str]: ...

    def check(self) -> None:
        """Raise Infeasible for the faults that need no search."""


def solve_with_highs(model: LinearModel, run: Run) -> None:
    run.part(Portfolio).uses_branching = False
    solve(model, run)


def solve(model: LinearModel, run: Run) -> None:
    model.check()
    formulation, portfolio = model.formulation, run.part(Portfolio)
    program = formulation.program
    if (doubtful_row := program.rows.widest()) is not None:
        run.distrust_bounds(
            f"The coefficients of {quote(model.row_names[doubtful_row])} span more than nine orders of magnitude, so "
            "nothing is proven. The points are feasible. Use a smaller big-M or other units."
        )
    oracle = ModelOracle(lambda _: formulation, run)
    takes_groups = portfolio.uses_branching and suits_branching(program)
    try:
        walk_facets(run, settle_by_queries(oracle.solve))
        search = ZoneSearch(run, oracle.solve, program.largest_weights(), takes_groups)
        search.search(partial(add_relaxed_bounds, program, run))
    except UnboundedQuery as unbounded:
        objective = model.axes[int(unbounded.query.weights.argmax())].objective
        way = "fall" if objective.sense == "min" else "grow"
        message = f"{quote(objective.name)} can {way} without end. Add the bound or constraint that stops it."
        raise Unbounded(f"The objective {message}") from None
    finally:
        run.count("highs_solves", portfolio.highs_solves)
    explain_emptiness(model, run)
    list_equivalents(run, oracle.formulate)


def explain_emptiness(model: LinearModel, run: Run) -> None:
    """After a finished search that found nothing, raise Infeasible, unless it is only the limits that leave nothing."""
    if len(run.archive) or not run.trusts_bounds:
        return
    run.enter("finding the conflict")
    run.tick()
    program = model.formulation.program
    if run.has_ceiling and not is_proven_infeasible(program, run.stop_flag):
        run.tick()
        return
    names = [model.row_names[i] for i in conflicting_rows(program, run.stop_flag)]
    subject = "This constraint cannot hold" if len(names) == 1 else "These constraints cannot all hold"
    raise Infeasible(f"{subject}, given the variables' types and bounds: {listing(names)}.")
