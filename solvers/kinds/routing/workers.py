"""Routing's part in the three kinds of work."""

from collections.abc import Callable
from functools import partial

import numpy as np

from schemas.problems.routes import split_routes
from solvers.front.archive import Solutions
from solvers.kernels.jit import Ints2
from solvers.kinds.routing.engine import Engine, RoutingSettings
from solvers.kinds.routing.network import as_routes
from solvers.kinds.routing.plans import Stepwise
from solvers.search.queries import Query
from solvers.search.scheduler import Steps, Worker
from solvers.search.workers import Bounder, Prover, Searcher, Team

SEED_SOLUTIONS = 6
FIRST_ITERATIONS = 100
MOST_ITERATIONS = 2000


def workers_for(plan: Stepwise, new_engine: Callable[[], Engine], count: int) -> list[Worker]:
    """So many provers and searchers, and one bounder."""
    team = Team(plan.run, plan, is_hard=plan.model.size > plan.run.part(RoutingSettings).most_easy_nodes)
    provers = [Prover(team, partial(_seeded, plan, new_engine(), Engine.settle)) for _ in range(count)]
    searchers = [Searcher(team, partial(_search, plan)) for _ in range(count)]
    return [*provers, *searchers, Bounder(team, partial(_seeded, plan, new_engine(), Engine.bound))]


def _seeded(plan: Stepwise, engine: Engine, work: Callable[[Engine, Query], Steps], query: Query) -> Steps:
    solutions = plan.solutions_near(query, SEED_SOLUTIONS).tolist()
    engine.generation.seed(as_routes([route for solution in solutions for route in split_routes(solution)]))
    return work(engine, query)


def _search(plan: Stepwise, query: Query, turn: int, known: Ints2) -> tuple[Ints2, Solutions]:
    model, run = plan.model, plan.run
    iterations = min(FIRST_ITERATIONS + turn * model.size // 8, MOST_ITERATIONS)
    plans = model.search_locally(query, iterations, (run.options.seed + turn) % 2**31, run.stop_flag)
    found = np.array(list(map(model.solution_of, plans)), model.solution_type).reshape(-1, 2 * model.size)
    new = found[~np.any(np.all(known <= model.evaluate(found)[:, None], axis=2), axis=1)]
    new = new[list(map(model.is_feasible, new))]
    return model.evaluate(new), new
