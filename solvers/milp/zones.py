"""Method `zones`: the zone search with HiGHS as its oracle."""

from schemas.errors import listing, quote
from solvers.core.endings import Infeasible, Unbounded
from solvers.core.queries import Dispatcher
from solvers.core.run import Run
from solvers.core.zone_search import ZoneSearch
from solvers.linear.conflict import conflicting_rows, is_proven_infeasible
from solvers.linear.highs import HighsOracle, UnboundedQuery
from solvers.milp.model import MilpModel


def solve(model: MilpModel, run: Run) -> None:
    program = model.program
    if (doubtful_row := model.badly_scaled_row()) is not None:
        run.distrust_bounds(
            f"The coefficients of {quote(doubtful_row)} span more than nine orders of magnitude, so nothing is proven. "
            "The points are feasible. Use a smaller big-M or other units."
        )
    try:
        with Dispatcher(run, lambda: HighsOracle(program, run.stop_flag)) as dispatcher:
            ZoneSearch(run, dispatcher, program.largest_weights()).search()
    except UnboundedQuery as unbounded:
        objective = model.axes[unbounded.query.weights.argmax()].objective
        way = "fall" if objective.sense == "min" else "grow"
        message = (
            f"The objective {quote(objective.name)} can {way} without end. Add the bound or constraint that stops it."
        )
        raise Unbounded(message) from None
    if not len(run.frontier.archive) and doubtful_row is None:
        _explain_emptiness(model, run)


def _explain_emptiness(model: MilpModel, run: Run) -> None:
    """Raise Infeasible, unless it is only the limits that leave nothing."""
    run.enter("finding the conflict")
    run.tick()
    program = model.program
    if run.frontier.has_ceiling and not is_proven_infeasible(program, run.stop_flag):
        run.tick()
        return
    if (crossed := program.lower > program.upper).any():
        name = model.problem.variables[crossed.argmax()].name
        raise Infeasible(f"No whole number lies between the bounds of {quote(name)}.")
    names = [model.problem.rows[i].name for i in conflicting_rows(program, run.stop_flag)]
    subject = "This constraint cannot hold" if len(names) == 1 else "These constraints cannot all hold"
    raise Infeasible(f"{subject}, given the variables' types and bounds: {listing(names)}.")
