"""Weights, capacities and penalties at the edge of what floats hold."""

from random import Random

import pytest

from solvers.judging import judge_of
from tests.solvers.kinds.stochastic.cases import quadratic
from tests.solvers.kinds.stochastic.test_two_stage import generated
from tests.support.solving import assert_certificate, prepared, run


def knapsack(mean, variance, capacity, *values, **risk):
    objectives = [{"name": f"f{k}", "sense": "max", "values": row} for k, row in enumerate(values)]
    weights = {"mean": mean, "variance": variance, "capacity": capacity}
    return {"kind": "stochastic_knapsack", "objectives": objectives, **weights, **risk}


@pytest.mark.parametrize("mean", [[6, 6, 6, 1e18], [5.25, 5.5, 5.75, 1e15], [17 / 3, 16 / 3, 19 / 3, 1e15]])
def test_a_weight_that_can_never_fit_does_not_blur_the_others(mean):
    problem = knapsack(mean, [0] * 4, 10, [1, 2, 3, 4], probability=1)
    result = run(problem)
    assert (result.ending.status, result.points) == ("complete", {(3,)})
    assert judge_of(prepared(problem)[0]).assess({"items": ["1", "2"]}).violations


@pytest.mark.parametrize(
    "problem",
    [
        knapsack([10, 50], [1e-10, 1e6], 10, [1, 1], probability=0.99),
        knapsack([6, 6, 1e18], [0] * 3, 10, [1, 2, 3], penalty=5),
    ],
)
def test_weights_that_cannot_be_added_up_are_named(problem):
    result = run(problem)
    assert (result.ending.stop_reason, result.points) == ("numerics", set())
    assert "span too many digits" in result.ending.message


def test_a_capacity_with_every_digit_leaves_equal_loads_equal():
    result = run(knapsack([0.1, 0.2, 0.3], [0] * 3, 0.8 / 3, [10, 20, 30], [10, 10, 30], penalty=300))
    packings = [solution["items"] for _, solution in result.solutions()]
    assert (["3"] in packings, ["1", "2"] in packings) == (True, False)


@pytest.mark.parametrize("variance", range(1, 26))
def test_loads_as_far_over_as_under_the_capacity_tie_exactly(variance):
    result = run(knapsack([99, 101], [variance] * 2, 100, [3, 4], [1, 3], penalty=1))
    assert {"items": ["1"]} not in [solution for _, solution in result.solutions()]


def test_an_objective_that_is_all_but_zero_gives_no_false_gap():
    random = Random(1)
    gains, losses = ([sign * random.randint(1, 99) for _ in range(12)] for sign in (1, -1))
    problem = knapsack([1] * 12, [1] * 12, 1000, [0] * 12, gains, losses, penalty=5)
    result = run(problem, method="local_search", iterations=1)
    certificate = result.last.certificate
    assert_certificate(result.points, certificate.gap, certificate.scale, run(problem).points, [-1] * 3)


def test_a_gap_is_reached_when_the_limits_hide_every_point():
    result = run(generated(8, 2, 1), limits=[{"objective": "f1", "min": 173.665, "max": 173.685}], gap=0.01)
    assert (result.ending.status, result.points) == ("complete", set())


@pytest.mark.parametrize("seed", [55, 161, 629, 917])
def test_a_gap_is_reached_when_a_hidden_point_lies_just_beyond_a_limit(seed):
    problem = quadratic(seed, size=10, count=3)
    front, side = sorted(run(problem).points), problem["objectives"][0]["sense"]
    result = run(problem, method="branch", gap=0.2, limits=[{"objective": "f0", side: front[len(front) // 2][0]}])
    assert result.ending.stop_reason in (None, "gap")
