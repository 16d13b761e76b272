"""A huge number where a choice is meant to be forbidden, a null arc, and limits that are missed by a last digit."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest

from solvers.judging import judge_of
from tests.solvers.kinds.paths import brute_force as paths
from tests.solvers.kinds.routing import cases as routing
from tests.support.cases import assignment_of, knapsack_of, milp_of, solved_assignment, solved_knapsack
from tests.support.solving import assert_truthful, run

HUGE = [10**9, 999_999_999_999, 10**12, 10**13]  # beside these, floats still hold the cents of a total
ABSURD = [10**15, 10**18, 2**63 - 1, 1e25]


def entries(random, count):
    return [random.randint(1, 999) / 100 for _ in range(count)]


def assert_front(case, **options):
    result = run(case.problem, eager=True, **options)
    assert (result.ending.status, result.points) == ("complete", case.front(options.get("limits", ())))
    assert_truthful(result, case.front(options.get("limits", ())), case.signs)


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("method", ["slabs", "branch", "bbmoap"])
def test_an_assignment_with_stand_ins_on_every_objective(seed, method):
    random = Random(seed)
    matrices, huge = [[entries(random, 5) for _ in range(5)] for _ in range(2)], random.choice(HUGE + ABSURD)
    for i, j in product(range(5), repeat=2):
        if i != j and random.random() < 0.3:
            matrices[0][i][j] = matrices[1][i][j] = random.choice(HUGE + ABSURD) if seed % 2 else huge
    assert_front(solved_assignment(assignment_of(*matrices)), method=method)


@pytest.mark.parametrize("seed", range(16))
def test_points_that_pay_a_penalty_are_exact_too(seed):
    random = Random(seed)
    matrices, huge = [[entries(random, 5) for _ in range(5)] for _ in range(2)], random.choice(HUGE[:3])
    matrices[0] = [[random.choice([x, x, huge, 2 * huge]) for x in row] for row in matrices[0]]
    case = solved_assignment(assignment_of(*matrices))
    assert_front(case, limits=case.random_limits(random) if seed % 2 else [])


@pytest.mark.parametrize("seed", range(16))
def test_a_knapsack_with_a_must_have_and_an_item_that_can_never_fit(seed):
    random = Random(seed)
    values, weights = [entries(random, 8) for _ in range(2)], entries(random, 8)
    values[0][0], weights[1] = random.choice(HUGE), random.choice(ABSURD)
    assert_front(solved_knapsack(knapsack_of(values, weights, 15)))


def test_where_floats_cannot_keep_such_points_apart_the_job_says_so():
    result = run(assignment_of([[1e20, 1e20], [1, 2]], [[9, 9], [5, 1]]))
    assert (result.ending.stop_reason, len(result.points)) == ("numerics", 1)
    assert "f0" in result.ending.message


def test_a_penalty_on_a_binary_does_not_blur_a_continuous_objective():
    variables = {"x": {"type": "continuous", "max": 9}, "n": {"type": "integer", "max": 2}, "skip": "binary"}
    result = run(milp_of(variables, ["min 0.01 x + 1e15 skip", "max n - 9 skip"], ["x + 9 skip >= 1.5 n"]))
    assert (result.ending.status, result.points) == ("complete", {(0, 0), (0.015, 1), (0.03, 2)})


@pytest.mark.parametrize("penalty", [10**6, 10**8, 10**9])
def test_a_penalty_on_a_continuous_slack_blurs_nothing(penalty):
    variables = {"x": "continuous", "short": "continuous", "n": {"type": "integer", "max": 2}}
    result = run(milp_of(variables, [f"min x + {penalty} short", "max n"], ["3000 x + short >= n"]))
    assert result.ending.status == "complete"
    assert [cost for cost, _ in sorted(result.points)] == pytest.approx([0, 1 / 3000, 2 / 3000], abs=1e-8)


@pytest.mark.parametrize("has_target", [True, False])
def test_a_closed_road(has_target):
    arcs = [["1", "2", 0.25, 9], ["1", "2", 0.75, 4], ["2", "3", 1.5, 1], ["1", "3", 1e18, 1e18]]
    problem = paths.problem(arcs, ["sum", "sum"], **({"target": "3"} if has_target else {}))
    result = run(problem)
    assert (result.ending.status, paths.reported_paths(result)) == ("complete", paths.efficient_paths(problem))


def closing_arcs(problem, arcs, value):
    def closed(matrix):
        return matrix and [[value if (i, j) in arcs else x for j, x in enumerate(row)] for i, row in enumerate(matrix)]

    changed = problem | {
        field: closed(problem[field]) for field in ("travel_time", "cost", "distance") if field in problem
    }
    objectives = [o | {"values": closed(o["values"])} if "values" in o else o for o in problem.get("objectives", [])]
    return changed | {"objectives": objectives} if objectives else changed


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", routing.RANDOM)
def test_null_forbids_an_arc(kind, seed):
    problem = routing.RANDOM[kind](random := Random(seed), 5)
    problem = closing_arcs(problem, {arc for arc in product(range(6), repeat=2) if random.random() < 0.25}, None)
    result, front = run(problem, method=["branch_and_price", "sem"][seed % 2]), routing.true_front(problem)
    assert (result.ending.status, result.points) == ("complete" if front else "infeasible", front)


@pytest.mark.parametrize("seed", range(12))
def test_a_huge_arc_that_can_be_avoided_is_as_good_as_null(seed):
    problem = routing.random_vrptw(random := Random(seed), 5) | {"vehicles": None}
    problem["objectives"] = [
        {"name": "time", "sense": "min"},
        {"name": "toll", "sense": "min", "values": routing.matrix(random, 6, 6)},
    ]
    arcs = {arc for arc in product(range(1, 6), repeat=2) if random.random() < 0.3}
    result = run(
        closing_arcs(problem, arcs, random.choice(HUGE + ABSURD)), method=["branch_and_price", "sem"][seed % 2]
    )
    front = routing.true_front(closing_arcs(problem, arcs, None))
    assert (result.ending.status, result.points) == ("complete" if front else "infeasible", front)


def test_a_plan_on_a_null_arc_is_not_feasible():
    problem = {"kind": "vrptw", "stops": [{}, {}, {}], "objectives": [{"name": "time"}]}
    result = run(problem | {"travel_time": [[0, 1, 5], [5, 0, None], [1, 5, 0]]})
    assessment = judge_of(result.problem).assess({"routes": [["2", "3"]]})
    assert (result.points, assessment.values) == ({(12,)}, None)
    assert assessment.violations == ["The arc from 2 to 3 is forbidden."]


def test_a_route_that_misses_the_capacity_by_a_last_digit_is_done_without():
    stops = [{"x": 0, "y": 0}, {"x": 10, "y": 0, "demand": 2 / 3}, {"x": 10, "y": 1, "demand": 0.3333333333333335}]
    result = run({"kind": "vrptw", "capacity": 1, "stops": stops, "objectives": [{"name": "length"}]})
    assert (result.ending.stop_reason, result.points) == ("numerics", {(42,)})
    assert "the capacity is 1" in result.ending.message
    assert not result.snapshots[-1].proven


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("method", ["auto", "branch", "zones"])
def test_a_knapsack_in_thirds_is_decided_to_the_last_digit(seed, method):
    random = Random(seed)
    thirds = [Fraction(random.randint(1, 11), 3) for _ in range(6)]
    limit = {random.choice(["min", "max"]): float(sum(random.sample(thirds, 3)))}
    objectives = [{"name": f"f{k}", "sense": s, "values": entries(random, 6)} for k, s in enumerate(["min", "max"])]
    rows = [{"weights": list(map(float, thirds)), **limit}]
    assert_front(
        solved_knapsack({"kind": "knapsack", "objectives": objectives[: 1 + seed % 2], "constraints": rows}),
        method=method,
    )


def test_points_that_pay_a_huge_rate_are_left_out_and_the_others_stay_exact():
    variables = {"lane": "continuous", "closed": "continuous", "open": "binary"}
    problem = milp_of(
        variables, ["min 86.01 open + 12.22 lane + 1e20 closed", "min open"], ["lane + closed >= 9", "lane <= 1e6 open"]
    )
    result = run(problem, eager=True)
    assert (result.ending.stop_reason, result.points, result.gap) == ("numerics", {(195.99, 1)}, None)
    assert '"closed"' in result.ending.message
    assert run(problem, result).points == result.points


def test_cents_on_a_billion():
    variables = {"cost": "continuous", "y": {"type": "integer", "max": 3}}
    result = run(milp_of(variables, ["min cost", "min y"], ["cost = 1000000000.03 - 0.01 y"]))
    assert (result.ending.status, len(result.points)) == ("complete", 4)


def test_long_decimals_beside_a_penalty():
    variables = {"x": {"type": "integer", "max": 3}, "y": "binary"}
    result = run(milp_of(variables, [f"max {10 / 3} x - 1e15 y", "min x"]))
    assert [value for value, _ in sorted(result.points)] == pytest.approx([0, 10 / 3, 20 / 3, 10])


def test_an_idle_due_time_beside_a_closed_road():
    stops, times = [{"due": 2**63 - 1}, {"due": 25}, {"due": 25}], [[0, 10, 15], [10, 0, 17], [15, 1e15, 0]]
    result = run(
        {"kind": "vrptw", "stops": stops, "travel_time": times, "objectives": [{"name": "n", "count": "vehicles"}]}
    )
    assert (result.ending.status, result.points) == ("complete", {(2,)})


def test_paths_to_all_nodes_say_when_a_huge_arc_has_cost_them_points():
    result = run(paths.problem([["1", "2", 0.5, 5], ["1", "2", 1e18, 1]], ["sum", "sum"]))
    assert (result.ending.stop_reason, result.points) == ("numerics", {(0.5, 5)})


@pytest.mark.parametrize("rule", [{"probability": 0.9}, {"penalty": 100}])
def test_a_stand_in_in_a_stochastic_knapsack(rule):
    pairs = [[0, 0, 0, 0], [0, 0, -1e15, 0], [0] * 4, [0] * 4]
    objective = {"name": "value", "sense": "max", "values": [5.25, 7, 9, -1e20], "pair_values": pairs}
    problem = {"kind": "stochastic_knapsack", "mean": [2] * 4, "variance": [0] * 4, "capacity": 4, **rule}
    result = run(problem | {"objectives": [objective]})
    assert (result.ending.status, result.points) == ("complete", {(14.25,)})


def test_a_stand_in_in_a_two_stage_knapsack():
    objective = {
        "name": "value",
        "sense": "max",
        "values": [5, 7.5],
        "late_values": [-1e20, 1],
        "removal_costs": [1e20, 2],
    }
    scenarios = [{"probability": 0.9, "weights": [2, 2]}, {"probability": 0.1, "weights": [2, 3]}]
    problem = {"kind": "two_stage_knapsack", "capacities": [4], "scenarios": scenarios, "probability": 0.8}
    result = run(problem | {"objectives": [objective]})
    assert (result.ending.status, result.points) == ("complete", {(12.3,)})
