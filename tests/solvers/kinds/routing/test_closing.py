"""Problems too large for brute force, on which cuts, listing, branching and isem's devices must agree with sem."""

from functools import cache
from random import Random

import pytest

from solvers.kinds.routing.generators import deliveries
from solvers.kinds.routing.settings import RoutingSettings
from tests.support.solving import assert_truthful, run

PRICED = RoutingSettings(listing_labels=0)


@cache
def case(size, window, seed):
    problem = {"kind": "vrptw", **deliveries(size, 2, Random(seed)), "capacity": 90}
    for stop in problem["stops"][1:]:
        stop["due"] = stop["ready"] + window
    return problem, run(problem, method="sem").points


def statistics_of(problem, front, **options):
    result = run(problem, eager=True, **options)
    assert (result.ending.status, result.points) == ("complete", front)
    assert_truthful(result, front, [1, 1])
    return result.last.statistics


@pytest.mark.parametrize(
    ("settings", "statistic"),
    [
        (PRICED, "routes_enumerated"),
        (PRICED._replace(labels_per_s=1), "cut_rounds"),
        (PRICED._replace(listing_work=1), "nodes"),
        (PRICED._replace(pool_labels=600, cuts=False), "branches"),
        (PRICED._replace(pool_labels=600), "branches"),
    ],
)
def test_every_way_to_close_a_gap_gives_the_same_front(settings, statistic):
    counts = [statistics_of(*case(13, 120, seed), parts=[settings]).get(statistic, 0) for seed in range(2)]
    assert sum(counts) > 0


def test_one_listing_finds_many_points():
    problem, front = case(22, 60, 0)
    assert statistics_of(problem, front, parts=[PRICED])["subproblems"] < len(front) / 2


def test_isem_resumes_enumerations_and_repairs_the_boxes_that_it_put_off():
    problem, front = case(22, 60, 0)
    assert statistics_of(problem, front, method="isem")["enumerations_resumed"] > 0
    assert statistics_of(problem, front, method="isem", parts=[RoutingSettings(pool_routes=60)])["boxes_repaired"] > 0


def test_more_nodes_than_a_word_has_bits():
    """Nine groups that no leg joins, so that the optimum is the sum of theirs."""
    random, groups, each = Random(1), 9, 8
    size = groups * each + 1
    stops = [{}, *({"demand": random.randint(1, 9)} for _ in range(size - 1))]
    times = [
        [random.randint(1, 30) if not a * b or (a - b) % groups == 0 else None for b in range(size)]
        for a in range(size)
    ]

    def optimum(nodes, **options):
        own = {"stops": [stops[i] for i in nodes], "travel_time": [[times[a][b] for b in nodes] for a in nodes]}
        result = run({"kind": "vrptw", "capacity": 20, "objectives": [{"name": "time"}], **own}, **options)
        assert result.ending.status == "complete"
        return min(result.points)[0]

    expected = sum(optimum([0, *range(first, size, groups)]) for first in range(1, groups + 1))
    assert optimum(range(size), parts=[PRICED._replace(most_easy_nodes=size)]) == expected


def test_the_node_on_a_words_sign_bit_is_served():
    """No leg joins two customers, so each has a route of its own."""
    times = [[None if a * b else 1 for b in range(66)] for a in range(66)]
    problem = {"kind": "vrptw", "stops": [{}] * 66, "travel_time": times, "objectives": [{"name": "time"}]}
    for settings in (RoutingSettings(most_easy_nodes=66), PRICED._replace(most_easy_nodes=66)):
        result = run(problem, parts=[settings])
        assert (result.ending.status, result.points) == ("complete", {(130,)})
