"""The routing methods. They share one engine, and differ in their queries and in what helps them."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from schemas.problems.conditions import given
from solvers.front.bounds import Evidence
from solvers.front.goals.staged import Staged
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Ints
from solvers.kinds.routing.engine import Engine
from solvers.kinds.routing.experience import Experience
from solvers.kinds.routing.improved import ImprovedEngine
from solvers.kinds.routing.master.prices import zero_costs
from solvers.kinds.routing.master.rows import MasterRows
from solvers.kinds.routing.models import NearMiss, RoutingModel
from solvers.kinds.routing.networks.routes import Routes, as_routes, by_vehicle, heads_of
from solvers.kinds.routing.plans import FIRST, Bisecting, ByStages, Stepwise, TwoPhase
from solvers.kinds.routing.pricing.completions import free_ways
from solvers.kinds.routing.pricing.enumeration import Enumeration, label_bytes
from solvers.kinds.routing.pricing.memory import nearest_memory
from solvers.kinds.routing.pricing.pricer import Terms
from solvers.kinds.routing.settings import RoutingSettings
from solvers.kinds.routing.workers import workers_for
from solvers.search.endings import Infeasible, require_no_contradiction
from solvers.search.run import Run
from solvers.search.scheduler import Scheduler

LONE_ROUTE_FACTOR = 4  # with one vehicle, a list of routes is the front, so a longer one pays
DEFAULT_MEMORY_MB = 3000
BASE_MEMORY_MB = 300  # the interpreter and its libraries


class Variant(NamedTuple):
    settings: RoutingSettings
    planner: type[Stepwise] = Stepwise
    engine: type[Engine] = Engine
    provers: int = 1


def branch_and_price(model: RoutingModel, run: Run) -> None:
    planner = Bisecting if model.is_partition else Stepwise
    _solve(model, run, Variant(run.part(RoutingSettings), planner, provers=run.threads))


def sem(model: RoutingModel, run: Run) -> None:
    _solve(model, run, Variant(_as_published(run)._replace(reuses_pools=False)))


def isem(model: RoutingModel, run: Run) -> None:
    _solve(model, run, Variant(_as_published(run), engine=ImprovedEngine))


def two_phase(model: RoutingModel, run: Run) -> None:
    """A bottleneck has no weighted sums, so it is swept."""
    _solve(model, run, Variant(_as_published(run), Stepwise if model.has_bottleneck else TwoPhase))


def _as_published(run: Run) -> RoutingSettings:
    return run.part(RoutingSettings)._replace(cuts=False, listing_work=0, listing_labels=0)


def _solve(model: RoutingModel, run: Run, variant: Variant) -> None:
    require_no_contradiction(model.judge.problem.conditions())
    conditions = given(model.judge.problem.conditions())
    if obstacle := model.judge.obstacle():
        raise Infeasible(obstacle + conditions)
    if (least := model.least_routes(model.fleet)) > model.fleet.most:
        raise Infeasible(f"The visits take at least {least} routes. Raise vehicles.{conditions}")
    try:
        _search(model, run, variant)
    except NearMiss:
        run.trust.best = Evidence.GUESS  # what holds on a network that lacks some routes is no proof
        with suppress(NearMiss):
            _search(model.cautious(), run, variant)
        raise
    if not len(run.archive) and not run.has_ceiling:
        remedy = (
            "more vehicles, longer routes or more arcs"
            if model.judge.problem.forbidden
            else "more vehicles, or longer routes"
        )
        raise Infeasible(f"No set of routes makes every visit that is needed. Allow {remedy}.{conditions}")


def _search(model: RoutingModel, run: Run, variant: Variant) -> None:
    plan = ByStages(model, run, run.goal) if isinstance(run.goal, Staged) else variant.planner(model, run)
    settings, count = _within_memory(variant.settings, model, run), len(model.axes)
    run.offer_bound(np.eye(count, dtype=np.int64), model.least[:count])
    if model.has_optional_stops and not model.is_required.any():
        run.offer(*model.checked(as_routes([])))
    is_lone = model.has_optional_stops and model.fleet.most == 1
    most_labels = settings.listing_labels * (LONE_ROUTE_FACTOR if is_lone else 1)
    every_route = run.call(_list_routes, model, min(most_labels, settings.pricing_labels), run.stop_flag)
    if is_lone and every_route is not None:
        _choose_among(every_route, plan)
    new_engine = partial(variant.engine, model, settings, Experience(model, every_route), run.stop_flag)
    Scheduler(run).share(workers_for(plan, new_engine, variant.provers))


def _within_memory(settings: RoutingSettings, model: RoutingModel, run: Run) -> RoutingSettings:
    """Each thread, and the bounder, may hold labels for pricing and for a pool, and that pool's columns."""
    spare = max((run.options.memory_limit_mb or DEFAULT_MEMORY_MB) - BASE_MEMORY_MB, 16) * 2**20
    labels = spare // (run.threads + 1) // (2 * label_bytes(model.size))
    pool_labels, pricing_labels = min(settings.pool_labels, labels // 2), min(settings.pricing_labels, labels)
    return settings._replace(pool_labels=pool_labels, pricing_labels=pricing_labels)


def _list_routes(model: RoutingModel, most_labels: int, stop_flag: Ints) -> Routes | None:
    if not most_labels:
        return None
    parts, memory = [], nearest_memory(model, 0)
    for network in model.fleet.networks:
        enumeration = Enumeration(Terms(network, zero_costs(model.size), memory), np.zeros(0, np.int64))
        if (routes := enumeration.widen(free_ways(network), 0.0, most_labels, stop_flag)) is None:
            return None
        parts.append(routes)
    return by_vehicle(parts)


def _choose_among(routes: Routes, plan: Stepwise) -> None:
    """Offer the undominated routes as whole solutions, and close every zone."""
    routes = routes[plan.model.is_required[heads_of(routes)].sum(axis=1) == plan.model.is_required.sum()]
    values = MasterRows.of(plan.model, plan.query(FIRST, plan.ceiling)).columns(routes).values
    order = np.lexsort(values.T[::-1])
    second = values[order, 1]
    for route in routes[order[second < np.minimum.accumulate(np.append(UNBOUNDED, second))[:-1]]]:
        plan.run.offer(*plan.model.checked(route[None]))
    plan.run.offer_bound(FIRST, int(plan.ceiling[0]) + 1)
