"""Routing's part in the three kinds of work."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solvers.front.archive import Solutions
from solvers.kernels.jit import Ints2
from solvers.kinds.routing.engine import Engine
from solvers.kinds.routing.estimates import quick_bound
from solvers.kinds.routing.estimator import Estimator
from solvers.kinds.routing.master.rows import MasterRows
from solvers.kinds.routing.networks.network import paired
from solvers.kinds.routing.plans import Bisecting, Stepwise
from solvers.kinds.routing.settings import RoutingSettings
from solvers.search.queries import Query
from solvers.search.scheduler import Steps, Worker
from solvers.search.workers import Bounder, EndSearcher, Prover, Searcher, Stage, Team, Work

ESTIMATED_SHARES, RELAXED_SHARES = 5, 17
SEED_SOLUTIONS = 6
FIRST_ITERATIONS = 100
MOST_ITERATIONS = 2000
LONG_SEEDS = 2**20  # the first, apart from those of the other searches
LONG_SEARCH = 40_000  # iterations times nodes


def workers_for(plan: Stepwise, new_engine: Callable[[], Engine], count: int) -> list[Worker]:
    """So many provers and searchers, and those that bound the front where the provers will not soon."""
    model = plan.model
    team = Team(plan.run, plan, is_hard=model.size > plan.run.part(RoutingSettings).most_easy_nodes)
    workers: list[Worker] = [Prover(team, _settling(plan, new_engine())) for _ in range(count)]
    workers += [Searcher(team, partial(_search, plan)) for _ in range(count)]
    if team.is_hard and model.is_partition and model.is_summed.any():
        return workers + _for_a_large_partition(team, plan, new_engine())
    if model.is_summed.any() and not isinstance(plan, Bisecting):
        engine = new_engine()
        workers.append(Bounder(team, partial(_seeded, plan, engine, engine.bound)))
    return workers


def _for_a_large_partition(team: Team, plan: Stepwise, engine: Engine) -> list[Worker]:
    """Three stages of bounds. The larger the problem, the longer the later ones take to pay, so points come first."""
    model, run = plan.model, plan.run
    lag = max(model.size / 100, 1) ** 2 if len(model.axes) > 1 else 1
    estimator = Estimator(model, engine.generation.pricer.most_labels // 4, run.stop_flag)
    return [
        Bounder(team, partial(_estimate, plan), Stage(ESTIMATED_SHARES, -1)),
        Bounder(team, partial(_seeded, plan, estimator, estimator.bound), Stage(RELAXED_SHARES, 0.9 * lag, 1)),
        Bounder(team, partial(_seeded, plan, engine, partial(engine.bound, is_rough=True)), Stage(delay=8 * lag)),
        EndSearcher(team, partial(_search_long, plan, itertools.count(LONG_SEEDS)), lag),
    ]


def _settling(plan: Stepwise, engine: Engine) -> Work:
    settle = partial(_seeded, plan, engine, engine.settle)
    return settle if plan.model.is_summed.any() else partial(_lower_the_limit, settle)


def _seeded(plan: Stepwise, engine: Engine | Estimator, work: Work, query: Query) -> Steps:
    for solution in plan.solutions_near(query, SEED_SOLUTIONS):
        engine.generation.seed(plan.model.routes_of(solution))
    return work(query)


def _estimate(plan: Stepwise, query: Query) -> Steps:
    query.raise_bound(quick_bound(MasterRows.of(plan.model, query), plan.run.stop_flag))
    yield from ()


def _lower_the_limit(settle: Work, query: Query) -> Steps:
    """Minimise a bottleneck alone, by asking for any plan within one limit after another."""

    def report(values: Ints2, solutions: Solutions) -> None:
        query.report(values, solutions)
        query.consider(values)

    limit = int(query.cutoff)
    while query.bound <= query.cutoff:
        box = np.minimum(query.box, limit)
        trial = Query(0 * query.weights, box, cutoff=0, report=report, count=query.count)
        for _ in settle(trial):
            yield
            if limit > query.cutoff:
                break
        if limit <= query.cutoff and trial.is_settled:
            query.raise_bound(limit + 1)
        limit = int(query.cutoff)
    query.settle()


def _search(plan: Stepwise, query: Query, turn: int, known: Ints2) -> tuple[Ints2, Solutions]:
    return _new_points(plan, query, min(FIRST_ITERATIONS + turn * plan.model.size // 8, MOST_ITERATIONS), turn, known)


def _search_long(
    plan: Stepwise, turns: Iterator[int], query: Query, misses: int, known: Ints2
) -> tuple[Ints2, Solutions]:
    """Every other one that follows a failure starts afresh, since a search seldom changes the mix of vehicles."""
    query.start = None if misses % 2 else query.start
    return _new_points(plan, query, max(LONG_SEARCH // plan.model.size, FIRST_ITERATIONS), next(turns), known)


def _new_points(plan: Stepwise, query: Query, iterations: int, turn: int, known: Ints2) -> tuple[Ints2, Solutions]:
    model, run, values, solutions = plan.model, plan.run, [], []
    plans = model.search_locally(query, iterations, (run.options.seed + turn) % 2**31, run.stop_flag)
    points = [model.values_of(routes)[: len(model.axes)] for routes in plans]
    if model.has_bottleneck and not any((point <= query.box).all() for point in points):
        plan.missed_limit = model.bottleneck_of(paired(query.box))
    for routes, point in zip(plans, points, strict=True):
        if not (known <= point).all(axis=1).any() and not model.faults_of(solution := model.solution_of(routes)):
            known = np.vstack([known, point])
            values.append(point)
            solutions.append(solution)
    found = np.array(solutions, model.solution_type).reshape(-1, model.problem.compact_width())
    return np.array(values, np.int64).reshape(-1, len(model.axes)), found
