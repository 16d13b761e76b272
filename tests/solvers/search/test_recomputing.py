"""Data with more digits than the solvers' integers hold."""

import pytest

from solvers.judging import judge_of
from tests.support.cases import knapsack_of
from tests.support.solving import run

TIME, COST = ({"name": name, "sense": "min"} for name in ("time", "cost"))


def roads(*arcs):
    return {"kind": "path", "objectives": [TIME, COST], "source": "s", "target": "t", "arcs": list(arcs)}


def test_a_point_that_rounds_past_a_limit_is_not_lost():
    problem = roads(["s", "a", 2 / 3, 1], ["a", "b", 2 / 3, 0], ["b", "t", 2 / 3, 0], ["s", "t", 1.5, 90])
    result = run(problem, limits=[{"objective": "time", "max": 2}])
    assert sorted(cost for _, cost in result.points) == [1, 90]


def test_a_limit_on_the_better_side_of_a_rounded_objective_leaves_no_gap():
    result = run(roads(["s", "t", 2 / 3, 1], ["s", "t", 1 / 3, 2]), limits=[{"objective": "time", "min": 0.5}])
    assert (result.ending.stop_reason, result.gap, len(result.points)) == ("numerics", None, 1)


@pytest.mark.parametrize(
    "problem",
    [
        roads(["s", "t", 4, 9], ["s", "t", 9, 4], *(["t", "x", 1e15 + i, 1] for i in range(20))),
        knapsack_of([[3, 4, 1e15 + 1, 2e15 + 3], [9, 2, 0, 0]], [1, 1, 5, 5], 1),
    ],
)
def test_huge_entries_that_cannot_be_set_aside_do_not_wipe_out_the_reported_values(problem):
    result = run(problem)
    assert "no huge number" in result.ending.message
    assert result.points
    assert all(
        list(values) == judge_of(result.problem).assess(solution).values for values, solution in result.solutions()
    )


def test_demands_beyond_the_floats_overload_no_vehicle():
    stops = [{}, {"demand": 10**17 + 1}, {"demand": 10**17 + 1}]
    times = [[0, 5, 5], [5, 0, 1], [5, 1, 0]]
    result = run(
        {"kind": "vrptw", "stops": stops, "capacity": 2 * 10**17 + 1, "travel_time": times, "objectives": [TIME]}
    )
    assert (11,) not in result.points
