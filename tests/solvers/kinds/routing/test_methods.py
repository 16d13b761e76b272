from functools import cache
from random import Random

import numpy as np
import pytest

from solvers.kinds.routing.generators import deliveries
from solvers.kinds.routing.pools.pool import PoolSearch
from solvers.kinds.routing.settings import RoutingSettings
from solvers.registry import FAMILIES
from solvers.search.workers import Pacing
from tests.solvers.kinds.routing.cases import RANDOM, assert_solved, signs, true_front
from tests.support.solving import assert_truthful, run

METHODS = [(kind, method.name) for kind in RANDOM for method in FAMILIES[kind].methods]
SIZES = [1, 2, 4, 5, 5, 6, 6, 6, 6, 6, 7, 7, 8]


@cache
def case(kind, seed):
    problem = RANDOM[kind](Random(seed), SIZES[seed % len(SIZES)])
    return problem, true_front(problem)


def rich_cases(kind, count):
    return [found for seed in range(len(SIZES)) if len((found := case(kind, seed))[1]) >= 3][:count]


@pytest.mark.parametrize(("kind", "method"), METHODS)
def test_every_method_finds_the_front(kind, method):
    for seed in range(len(SIZES)):
        assert_solved(*case(kind, seed), method=method)


@pytest.mark.parametrize("kind", RANDOM)
def test_column_generation_finds_the_front_without_the_list_of_routes(kind):
    parts = [RoutingSettings(listing_labels=0)]
    results = [assert_solved(*case(kind, seed), parts=parts) for seed in range(len(SIZES))]
    assert any(result.last.statistics.get("routes_enumerated") for result in results)


@pytest.mark.parametrize("kind", RANDOM)
def test_branching_finds_the_front_when_no_pool_fits(kind):
    parts = [RoutingSettings(listing_labels=0, pool_labels=12, combining_steps=0)]
    results = [assert_solved(*case(kind, seed), parts=parts) for seed in range(len(SIZES))]
    assert any(result.last.statistics.get("branches") for result in results)


@pytest.mark.parametrize("kind", RANDOM)
def test_local_search_and_bounds_come_first_on_large_problems_and_stay_truthful(kind):
    parts = [RoutingSettings(listing_labels=0, most_easy_nodes=0), Pacing(head_start_s=0.03)]
    for seed in range(3, 9):
        assert_solved(*case(kind, seed), threads=1, parts=parts)


@pytest.mark.parametrize("kind", RANDOM)
def test_a_broken_simplex_basis_costs_time_but_no_point(kind):
    class Noisy(PoolSearch):
        def root(self, pool, rows):
            stack = super().root(pool, rows)
            stack.inverses[0] += np.random.default_rng(0).normal(0, 0.05, stack.inverses[0].shape)
            return stack

    for seed in range(6):
        assert_solved(*case(kind, seed), parts=[RoutingSettings(pool_search=Noisy)])


@pytest.mark.parametrize("kind", RANDOM)
def test_a_stopped_run_is_truthful_and_can_be_resumed(kind):
    reasons = set()
    for problem, front in rich_cases(kind, 2):
        for stop_at in (1, 2, 4):  # how far a run has come by then depends on the clock
            stopped = run(problem, stop_at=stop_at, method="isem")
            reasons.add(stopped.ending.stop_reason)
            assert_truthful(stopped, front, signs(problem))
            resumed = run(problem, earlier=stopped)
            assert (resumed.ending.status, resumed.points) == ("complete", front)
    assert reasons - {None} == {"cancelled"}


@pytest.mark.parametrize(("kind", "method"), METHODS)
def test_limits_gaps_and_goals(kind, method):
    for problem, front in rich_cases(kind, 2):
        names = [objective.name for objective in run(problem).problem.criteria()]
        middle = sorted(front)[len(front) // 2]
        for k, side in ((0, "max"), (0, "min"), (1, "max"), (1, "min")):
            limited = run(problem, method=method, limits=[{"objective": names[k], side: middle[k]}])
            within = {p for p in front if (p[k] <= middle[k] if side == "max" else p[k] >= middle[k])}
            assert (limited.ending.status, limited.points) == ("complete", within)
        rough = run(problem, eager=True, method=method, gap=0.3)
        assert rough.gap <= 0.3
        assert_truthful(rough, front, signs(problem))
        best = run(problem, method=method, goal="best", preference={"sense": "max", "weights": [2, 1]})
        assert best.last.findings["preference_value"] == max(2 * a + b for a, b in front)


def test_costs_with_twelve_digits_stay_exact():
    problem, random = dict(case("vrptw", 7)[0]), Random(1)
    size = len(problem["stops"])
    problem["objectives"] = [
        {
            "name": name,
            "sense": "min",
            "values": [
                [10**11 * random.randint(1, 3) + random.randint(0, 9) for _ in range(size)] for _ in range(size)
            ],
        }
        for name in "ab"
    ]
    problem["vehicles"] = None
    front = true_front(problem)
    assert len(front) > 1
    for method in ("auto", "isem", "two_phase"):
        assert_solved(problem, front, method=method)


def test_unrounded_travel_times_still_give_a_proof():
    problem, random = dict(case("orienteering", 7)[0]), Random(1)
    problem["cost"] = problem["travel_time"]
    problem["travel_time"] = [[time + random.random() for time in row] for row in problem["cost"]]
    problem["stops"] = [{"due": 90}, *problem["stops"][1:]]
    assert_solved(problem, true_front(problem))


def test_too_few_labels_end_in_a_partial_front_with_a_true_gap():
    problem = {"kind": "vrptw", **deliveries(14, 2, Random(3))}
    front = run(problem).points
    result = run(
        problem, eager=True, parts=[RoutingSettings(listing_labels=0, pricing_labels=20), Pacing(last_searches=2)]
    )
    assert (result.ending.stop_reason, bool(result.points)) == ("memory_limit", True)
    assert result.gap > 0
    assert_truthful(result, front, [1, 1])
