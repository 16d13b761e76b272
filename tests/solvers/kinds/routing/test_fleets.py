from functools import cache, partial
from operator import itemgetter
from random import Random

import numpy as np
import pytest

from solvers.kinds.routing.estimates import quick_bound
from solvers.kinds.routing.master.rows import MasterRows
from solvers.kinds.routing.models import DeliveryModel
from solvers.kinds.routing.settings import RoutingSettings
from solvers.search.queries import Query
from solvers.search.workers import Pacing
from tests.solvers.kinds.routing import cases
from tests.solvers.kinds.routing.cases import exactly
from tests.solvers.kinds.routing.fleets import MEASURES, measured, random_fleet, true_front
from tests.support.solving import assert_truthful, prepared, run

SIZES = [5, 5, 4, 6, 5, 1, 5, 2, 5]
SEEDS = range(2 * len(MEASURES))
PRICED = RoutingSettings(listing_labels=0)
WAYS = {
    "all routes listed": [],
    "priced": [PRICED],
    "cut": [PRICED._replace(labels_per_s=1)],
    "by the tree": [PRICED._replace(listing_work=1)],
    "branched": [PRICED._replace(pool_labels=24, combining_steps=0)],
    "searched and estimated": [PRICED._replace(most_easy_nodes=0), Pacing(head_start_s=0.02)],
}


@cache
def case(seed):
    problem = random_fleet(Random(seed), SIZES[seed % len(SIZES)], MEASURES[seed % len(MEASURES)])
    return problem, true_front(problem)


assert_solved = partial(cases.assert_solved, measure=measured)


@pytest.mark.parametrize("way", WAYS)
def test_the_front_is_that_of_brute_force(way):
    for seed in SEEDS:
        assert_solved(*case(seed), parts=WAYS[way])
    assert sum(len(case(seed)[1]) > 1 for seed in SEEDS) > len(SEEDS) / 3


@pytest.mark.parametrize("method", ["sem", "isem", "two_phase"])
def test_the_published_methods_take_fleets(method):
    for seed in range(len(MEASURES)):
        assert_solved(*case(seed), method=method)


def test_limits_gaps_and_goals():
    for problem, front in [found for found in map(case, SEEDS) if len(found[1]) > 2][:5]:
        names, middle = [objective["name"] for objective in problem["objectives"]], sorted(front)[len(front) // 2]
        for k, side in ((0, "max"), (0, "min"), (1, "max"), (1, "min")):
            limited = run(problem, parts=[PRICED], limits=[{"objective": names[k], side: middle[k]}])
            within = {p for p in front if (p[k] <= middle[k] if side == "max" else p[k] >= middle[k])}
            assert (limited.ending.status, limited.points) == ("complete", within)
        rough = run(problem, eager=True, parts=[PRICED], gap=0.3)
        assert rough.gap <= 0.3
        assert_truthful(rough, front, [1, 1])
        best = run(problem, parts=[PRICED], goal="best", preference={"sense": "min", "weights": [2, 1]})
        assert best.last.findings["preference_value"] == pytest.approx(min(2 * a + b for a, b in front))


def test_priorities_in_either_order():
    for problem, front in (found for found in map(case, SEEDS) if len(found[1]) > 1):
        names = [objective["name"] for objective in problem["objectives"]]
        for first in range(2):
            found = run(problem, parts=[PRICED], goal="priorities", order=[names[first], names[1 - first]])
            assert (found.ending.status, found.points) == ("complete", {min(front, key=itemgetter(first))})


def test_a_huge_leg_that_no_route_has_time_for_leaves_the_cost_exact():
    stops = [{"due": 100}, {"due": 90}, {"due": 90}]
    lengths = [[0, 1.234, 2.5], [1.5, 0, 1e12], [2.001, 0.75, 0]]
    fleet, objectives = [{"name": "van", "cost_per_distance": 0.37}], [{"name": "cost", "measure": "cost"}]
    problem = {"stops": stops, "distance": lengths, "speed_kmh": 60, "fleet": fleet, "objectives": objectives}
    result = run({"kind": "vrptw", **problem})
    assert (result.ending.status, result.points) == ("complete", {(1.7575,)})


def test_quick_bounds_are_true_and_often_close():
    ratios = []
    for seed in range(60):
        problem = random_fleet(Random(seed), 4, ["cost"])
        if front := true_front(problem):
            model, ((optimum,),) = DeliveryModel(prepared(problem)[0]), front
            bound = quick_bound(MasterRows.of(model, Query(np.ones(1, np.int64), model.worst)), np.zeros(1, np.int64))
            assert bound * model.axes[0].step <= optimum
            ratios.append(bound * model.axes[0].step / optimum if optimum else 1)
    assert np.median(ratios) > 0.6


def test_unrounded_times_and_rates_give_a_true_gap():
    for seed in (0, 1, 3):
        random = Random(seed)
        problem = random_fleet(random, 4, MEASURES[seed])
        size = len(problem["stops"])
        problem |= {
            "travel_time": [[random.uniform(5, 30) for _ in range(size)] for _ in range(size)],
            "distance": None,
        }
        problem["stops"] = [{k: v for k, v in stop.items() if k not in ("lat", "lon")} for stop in problem["stops"]]
        exact = problem | {"travel_time": [[*map(exactly, row)] for row in problem["travel_time"]]}
        result = run(problem, parts=[PRICED])
        assert result.gap < 1e-6
        assert np.allclose(sorted(result.points), sorted(true_front(exact)))
