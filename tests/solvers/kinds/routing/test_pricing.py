"""Labelling and enumeration under random duals and cuts, against every elementary route."""

from functools import partial
from itertools import permutations
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

from schemas.problems.routes import Route
from solvers.kinds.routing.column_generation import ColumnGeneration, DualBound
from solvers.kinds.routing.master.cuts import Cuts
from solvers.kinds.routing.master.prices import in_full, prices_of, reduced_costs
from solvers.kinds.routing.master.rows import MasterRows
from solvers.kinds.routing.models import DeliveryModel
from solvers.kinds.routing.networks.network import measured, runs_on
from solvers.kinds.routing.networks.routes import FIRST_STOP, as_list, as_routes
from solvers.kinds.routing.pricing import pricer, relaxations
from solvers.kinds.routing.pricing.completions import LOAD, SPAN, TIME
from solvers.kinds.routing.slabs import Slab
from solvers.search.queries import Query
from tests.solvers.kinds.routing.fleets import random_fleet, route_values
from tests.support.solving import prepared

NO_STOP = np.zeros(1, np.int64)


def sets_of(routes):
    return {frozenset(route.stops) for route in as_list(routes)}


def favouring(resource, network):
    return [1, 2 * (resource == LOAD), 3 * (resource == SPAN and network.waits)]


def priced_case(seed):
    """A relaxation with any duals, and all routes that are within its limit on the duration."""
    random, rng = Random(seed), np.random.default_rng(seed)
    problem = random_fleet(random, 5, ["cost", "longest_route"])
    problem["fleet"] = problem["fleet"][:1]
    model = DeliveryModel(prepared(problem)[0])
    limit = random.choice([model.greatest[1], int(random.uniform(30, 90) / model.axes[1].step)])
    members = np.array([np.isin(np.arange(model.size), random.sample(model.problem.customers, 3)) for _ in range(3)])
    rows = MasterRows.of(model, Query(np.array([1, 0]), np.array([model.greatest[0], limit])))
    rows = rows.with_cuts(Cuts(members, members | (rng.random(members.shape) < 0.5)))
    orders = (order for length in range(5) for order in permutations(model.problem.customers, length + 1))
    values = {order: route_values(problem, problem["fleet"][0], order) for order in orders}
    routes = as_routes([Route(list(o)) for o, v in values.items() if v and v[1] <= limit * model.axes[1].step])
    duals = rng.uniform(0, 1, len(rows)) * rows.costs(rows.columns(routes)).max(initial=1) / 2
    duals[rows.layout.stops :] *= -0.5 * (np.arange(rows.layout.stops, len(rows)) >= rows.layout.first_cut)
    prices = prices_of(rows, duals)
    return ColumnGeneration(model, 10**5, NO_STOP), DualBound(prices.level, prices, rows, np.zeros(model.size)), routes


@pytest.mark.parametrize("resource", [TIME, LOAD, SPAN])
@pytest.mark.parametrize("budget", [0, 10**5], ids=["after a relaxation", "in halves"])
def test_no_route_escapes_pricing_arc_elimination_or_enumeration(resource, budget, monkeypatch):
    monkeypatch.setattr(pricer, "Trial", lambda: SimpleNamespace(budget=budget, failed=0 if budget else 10**9))
    checked = 0
    for seed in range(120):
        generation, relaxed, routes = priced_case(seed)
        (terms,) = generation.terms(relaxed.rows, relaxed.prices)
        network = terms.network
        if (
            len(routes) < 5
            or not {TIME: True, LOAD: network.capacity, SPAN: network.waits and network.longest < 2**50}[resource]
        ):
            continue
        for module in (pricer, relaxations):
            monkeypatch.setattr(module, "resource_uses", partial(favouring, resource))
        reduced = reduced_costs([network], relaxed.prices, routes)
        in_truth = reduced_costs([network], in_full(relaxed.prices), routes)  # a better order may not escape a cut
        noise = 1e-9 * abs(reduced).max()
        assert (generation.pricer.price(terms, 5).least[routes[:, FIRST_STOP]] <= reduced + noise).all(), seed
        slab = Slab(generation, relaxed)
        for gap in np.quantile(reduced, [0.1, 0.4, 1]) + noise:
            useful = network._replace(arcs=generation.pricer.useful_arcs(terms, gap))
            assert runs_on(routes[reduced <= gap], [useful]).all(), seed
            assert slab.deepen(gap, 10**5, NO_STOP)
            assert sets_of(slab.routes) >= sets_of(routes[in_truth <= gap]), seed
        found, every = measured([network], slab.routes), measured([network], routes)
        assert (found[:, None] <= every).all(axis=2).any(axis=0).all(), seed
        checked += 1
    assert checked > 20
