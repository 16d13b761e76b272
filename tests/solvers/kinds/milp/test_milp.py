from itertools import pairwise, permutations

import numpy as np
import pytest

from solvers.front.zones import UNBOUNDED
from solvers.kinds.milp.model import MilpModel
from solvers.mip.exact.portfolio import Portfolio
from solvers.registry import choose
from tests.support.cases import assignment_as_milp, knapsack_as_milp, knapsack_of, milp_of
from tests.support.solving import assert_certificate, prepared, run

POLYGON = ["x + 3 y <= 15", "2 x + y <= 12", "x + y <= 7"]
CONTINUOUS = {"x": "continuous", "y": "continuous"}


def polygon_front():
    corners = np.array([(0, 5), (3, 4), (5, 2), (6, 0)])
    return [tuple(a + t * (b - a)) for a, b in pairwise(corners) for t in np.linspace(0, 1, 50)]


@pytest.mark.parametrize("gap", [None, 0.002])
def test_an_infinite_front_ends_at_its_gap(gap):
    result = run(milp_of(CONTINUOUS, ["max x", "max y"], POLYGON), gap=gap)
    assert (result.ending.status, result.ending.stop_reason) == ("stopped", "gap")
    assert result.gap <= (gap or 0.01)
    assert result.last.certificate.scale == pytest.approx([6, 5])
    assert_certificate(result.points, result.gap, result.last.certificate.scale, polygon_front(), [-1, -1])


@pytest.mark.parametrize("side", ["min", "max"])
def test_an_infinite_front_within_limits(side):
    result = run(milp_of(CONTINUOUS, ["max x", "max y"], POLYGON), limits=[{"objective": "f0", side: 3.5}])
    part = [point for point in polygon_front() if (point[0] >= 3.5) == (side == "min")]
    assert result.gap <= 0.01
    assert all(x >= 3.5 if side == "min" else x <= 3.5 for x, _ in result.points)
    assert_certificate(result.points, result.gap, result.last.certificate.scale, part, [-1, -1])


def amounts(most, need):
    variables = {name: {"type": "continuous", "max": most} for name in "xy"}
    return milp_of(variables, ["min 3 x", "min 2 y"], [f"x + y >= {need}"])


@pytest.mark.parametrize("need", [10**4, 10**9, 10**11])
def test_a_variable_at_a_huge_bound_sizes_the_lattice_as_far_as_it_is_needed(need):
    axes = MilpModel(prepared(amounts(10**11, need))[0]).axes
    assert all(3 * need / axis.step < UNBOUNDED / 100 and axis.step <= max(1e-14 * need, 1e-7) for axis in axes)


@pytest.mark.parametrize("total", [10**12, 10**14])
def test_huge_values_that_no_solution_avoids_are_not_left_out(total):
    result = run(amounts(total, total))
    front = [(3 * x, 2 * (total - x)) for x in np.linspace(0, total, 200)]
    assert result.ending.stop_reason == "gap"
    assert_certificate(result.points, result.gap, result.last.certificate.scale, front, [1, 1])


def test_huge_values_that_dwarf_a_part_of_the_front_are_left_out():
    result = run(
        milp_of({"x": {"type": "continuous", "max": 1e13}, "n": "binary"}, ["min x", "max n"], ["x >= 1e13 n"])
    )
    assert (result.points, result.ending.stop_reason, result.gap) == ({(0, 0)}, "numerics", None)
    assert "left out" in result.ending.message


def test_one_continuous_objective_has_a_finite_front():
    result = run(milp_of({"x": "integer", "y": "continuous"}, ["max x", "max y"], POLYGON))
    assert result.ending.status == "complete"
    assert np.allclose(
        sorted(result.points), [(0, 5), (1, 14 / 3), (2, 13 / 3), (3, 4), (4, 3), (5, 2), (6, 0)], atol=1e-9
    )


def test_unbounded_variables_with_a_finite_front():
    result = run(milp_of({"x": "integer", "y": "integer"}, ["min x", "min y"], ["2 x + 3 y >= 6"]))
    assert result.points == {(0, 2), (2, 1), (3, 0)}


def test_infeasibility_names_only_the_conflict():
    constraints = ["roomy: x + y <= 50", "low: x + y <= 4", "other: y <= 9", "high: x >= 5"]
    ending = run(milp_of({"x": "integer", "y": "integer"}, ["min x", "max y"], constraints)).ending
    assert ending.status == "infeasible"
    assert ending.message.endswith("low, high.")


@pytest.mark.parametrize("variable_type", ["integer", "continuous"])
def test_unboundedness_names_the_objective(variable_type):
    result = run(milp_of({"x": variable_type, "y": variable_type}, ["min x", "max y"], ["y >= x"]))
    assert (result.ending.status, result.points) == ("unbounded", set())
    assert '"f1"' in result.ending.message


def test_limits_that_leave_nothing_are_complete_and_not_infeasible():
    result = run(milp_of({"x": "binary"}, ["min x", "max x"]), limits=[{"objective": "f0", "max": -1}])
    assert (result.ending.status, result.points) == ("complete", set())


def test_a_big_m_that_the_bounds_shrink_costs_no_proof():
    result = run(milp_of({"x": "continuous", "on": "binary"}, ["max x - on"], ["link: x <= 1e12 on", "x <= 5"]))
    assert (result.ending.status, result.points) == ("complete", {(4,)})


@pytest.mark.parametrize("fixing", [({"min": 1, "max": 1}, []), ({}, ["one = 1"])])
@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (assignment_as_milp(4), "assignment_slabs"),
        (knapsack_as_milp(knapsack_of([[3, 4, 5], [9, 2, 1]], [2, 3, 4], 6)), "knapsack_slabs"),
    ],
)
def test_a_fixed_continuous_variable_hides_no_structure(fixing, problem, method):
    bounds, rows = fixing
    padded = problem | {
        "variables": [{"name": "one", "type": "continuous", **bounds}, *problem["variables"]],
        "objectives": [o | {"expression": f"{o['expression']} + 2.5 one - 2.5"} for o in problem["objectives"]],
        "constraints": problem["constraints"] + rows,
    }
    assert choose(*prepared(padded)).method.name == method
    result = run(padded, earlier=run(padded, stop_at=1), all_solutions=True)
    assert (result.ending.status, result.points) == ("complete", run(problem).points)
    assert all(solution["variables"]["one"] == 1 for _, solution in result.solutions())


def test_a_conflict_names_the_rows_that_presolve_has_used_up():
    rows = ["fix: a = 3", "link: b >= a + 1", "idle: a + b <= 99", "cap: b <= 3.5"]
    ending = run(milp_of({"a": "continuous", "b": "continuous"}, ["min b"], rows)).ending
    assert (ending.status, ending.message.endswith(": fix, link, cap.")) == ("infeasible", True)


def test_equations_with_no_whole_solution_are_infeasible_at_once():
    free = {"type": "integer", "min": None}
    ending = run(milp_of(dict.fromkeys("abc", free), ["min a"], ["p: 10 b - c = 0", "q: 15 a + c = 7"])).ending
    assert (ending.status, ending.message.endswith(": p, q.")) == ("infeasible", True)


@pytest.mark.parametrize("parts", [[], [Portfolio(largest_tableau=0)]])
def test_a_ray_that_costs_nothing_in_decimals_is_not_unbounded(parts):
    problem = milp_of(dict.fromkeys("xyz", "continuous"), ["max 0.1 x + 0.2 y - 0.3 z"], ["x <= z + 1", "y <= z"])
    assert run(problem, parts=parts).points == {(0.1,)}


def test_values_past_the_floats_name_their_variable():
    ending = run(milp_of({"n": {"type": "integer", "max": 2**63}}, ["max n"])).ending
    assert (ending.stop_reason, '"n"' in ending.message) == ("numerics", True)


def test_a_linear_program_has_its_exact_corners_even_where_a_face_is_flat():
    variables = {name: {"type": "continuous", "max": 1} for name in ("x", "y", "z", "idle")}
    result = run(milp_of(variables, ["max x", "max y", "max 3 z"], ["x + y + z <= 1.5"]), goal="supported")
    assert result.ending.status == "complete"
    assert result.points == {(x, y, 3 * z) for x, y, z in permutations((1, 0.5, 0))}


def test_a_limit_in_a_hole_of_a_continuous_front_narrows_only_the_zone_beside_it():
    span = {"type": "continuous", "min": 0, "max": 10}
    rows = ["x + y >= 10", "x - 5 b >= 0", "y + 10 b >= 10"]  # the point (0, 10), and the line from (5, 5) to (10, 0)
    problem = milp_of({"x": span, "y": span, "b": "binary"}, ["min x", "min y"], rows)
    result = run(problem, limits=[{"objective": "f0", "min": 2}])
    assert (result.ending.stop_reason, len(result.points) < 300) == ("gap", True)
    line = [(5 + step / 100, 5 - step / 100) for step in range(501)]
    assert_certificate(result.points, result.gap, result.last.certificate.scale, line, [1, 1])
