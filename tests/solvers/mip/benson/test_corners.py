"""Method `benson` against enumeration in fractions, and on larger programs against what is known of them."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

import highspy
import numpy as np
import pytest

from solvers.judging import judge_of
from solvers.mip.benson import hull, refiner
from solvers.mip.benson.refining import STUCK
from solvers.registry import choose
from tests.numerics.checking import precision, solve
from tests.numerics.models import Model, disguised
from tests.solvers.mip.benson.programs import degenerate, facets_of, images_of, packing, with_corners
from tests.support.cases import milp_of, random_assignment
from tests.support.solving import prepared, run


def corners_by_id(result, corners):
    """The true corner that each point stands for. They must match one to one."""
    true = np.array(corners, float)
    assert (result.ending.status, len(result.held)) == ("complete", len(true)), result.ending
    distances = {i: (abs(true - values) / precision(true)).max(axis=1) for i, (values, _) in result.held.items()}
    assert max(row.min() for row in distances.values()) <= 1
    assert len({row.argmin() for row in distances.values()}) == len(true)
    return {point_id: corners[row.argmin()] for point_id, row in distances.items()}


def assert_exact(result, corners):
    corner_of, (weights, starts, points) = corners_by_id(result, corners), result.last.facets
    members = ({corner_of[i] for i in ids} for ids in np.split(points, starts[1:-1]))
    found, true = sorted(zip(weights.round(7).tolist(), members, strict=True)), facets_of(corners)
    assert found == sorted(zip(np.round(list(true), 7).tolist(), true.values(), strict=True))
    for values, solution in result.held.values():
        assessment = judge_of(result.problem).assess(result.problem.named(solution.tolist()))
        assert not assessment.violations
        assert np.allclose(assessment.values, values, rtol=1e-9, atol=1e-6)


def awkward(seed):
    model, random = degenerate(seed), Random(seed)
    while True:
        with suppress(AssertionError):  # a scaled idle bound may have too many digits
            (written := disguised(model, random)).problem()
            return written


@pytest.mark.parametrize("seed", range(150))
def test_the_corners_and_facets_equal_enumeration(seed):
    model = degenerate(seed)
    result = solve(model, goal="supported")
    assert_exact(result, model.points)
    assert result.last.statistics["highs_solves"] == 0


@pytest.mark.parametrize("seed", range(80))
def test_awkward_units_and_idle_bounds_change_no_corner(seed):
    model = awkward(seed)
    corners_by_id(solve(model, goal="supported"), model.points)


@pytest.mark.parametrize("seed", range(30))
def test_a_limit_cuts_the_front_and_makes_new_corners(seed):
    model = degenerate(seed)
    limit = Fraction(math.ceil(4 * (model.points[0][0] + model.points[-1][0])), 8)
    limited = with_corners(replace(model, rows=[*model.rows, (model.objectives[0][0], None, limit)]))
    result = solve(model, goal="supported", limits=[{"objective": "f0", "max": float(limit)}])
    assert_exact(result, limited.points)


@pytest.mark.parametrize("seed", range(12))
def test_facets_that_floats_cannot_settle_go_to_the_oracle(seed, monkeypatch):
    monkeypatch.setattr(refiner, "refine", lambda _lp, _surface, work, *_: STUCK * bool(work.counts[0]))
    model = degenerate(seed)
    assert_exact(solve(model, goal="supported"), model.points)


@pytest.mark.parametrize("seed", range(20))
def test_plans_within_faces_are_no_corners(seed):
    """As a what-if hands them over."""
    model = degenerate(seed)
    solutions = np.array([solution for _, solution in solve(model, goal="supported").held.values()])
    midpoints = np.array([(a + b) / 2 for a, b in product(solutions, repeat=2) if (a != b).any()])
    assert_exact(solve(model, goal="supported", starts=midpoints), model.points)


@pytest.mark.parametrize(("side", "count"), [(5, 3), (3, 4)])
def test_a_zonotope_has_flat_faces_everywhere(side, count):
    """A cube's image under all small whole vectors. A weighted sum's optimum takes the vectors that lower it."""
    vectors = [v for v in product(range(-(side // 2), side // 2 + 1), repeat=count) if any(v)]
    objectives = [({j: v[k] for j, v in enumerate(vectors) if v[k]}, 0) for k in range(count)]
    result = solve(Model([("continuous", 0, 1)] * len(vectors), [], objectives), goal="supported")
    weights, matrix = np.random.default_rng(0).dirichlet(np.ones(count), 50_000), np.array(vectors)
    assert result.points == set(map(tuple, np.unique((weights @ matrix.T < 0) @ matrix, axis=0).tolist()))


@pytest.mark.parametrize("count", [2, 3, 4])
def test_a_relaxed_assignment_has_the_corners_and_facets_of_the_whole_one(count):
    """Every basis of it is degenerate."""
    size, whole = 7, random_assignment(7, count)
    cells = list(product(range(size), repeat=2))
    rows = [({j: 1 for j, cell in enumerate(cells) if cell[side] == k}, 1, 1) for side in (0, 1) for k in range(size)]
    objectives = [(dict(enumerate(np.ravel(o["values"]).tolist())), 0) for o in whole["objectives"]]
    relaxed = solve(Model([("continuous", 0, None)] * len(cells), rows, objectives), goal="supported")
    exact = run(whole, goal="supported")
    assert (relaxed.ending.status, relaxed.points) == ("complete", exact.points)
    weights = [sorted(result.last.facets.weights.round(7).tolist()) for result in (relaxed, exact)]
    assert weights[0] == weights[1]


@pytest.mark.parametrize("shape", [(30, 90, 2), (12, 30, 3), (8, 16, 5)])
def test_no_weighted_sum_beats_the_corners_of_a_larger_program(shape):
    model, highs = packing(*shape), highspy.Highs()
    highs.silent()
    x = highs.addVariables(shape[1], ub=1)
    highs.addConstrs(sum(c * x[j] for j, c in row.items()) <= most for row, _, most in model.rows if row)
    result, costs = solve(model, goal="supported"), np.array([list(c.values()) for c, _ in model.objectives])
    assert result.ending.status == "complete"
    for weights in np.random.default_rng(0).dirichlet(np.ones(shape[2]) / 2, 150):
        highs.minimize(sum(float(c) * x[j] for j, c in enumerate(weights @ costs)))
        assert (np.array(list(result.points)) @ weights).min() == pytest.approx(highs.getObjectiveValue(), abs=1e-5)


def test_resumes_keep_the_proofs_and_end_at_the_same_corners(monkeypatch):
    monkeypatch.setattr(refiner, "ENTRIES_PER_CALL", 0)
    problem = packing(20, 50, 3).problem()
    whole, result, solves = run(problem, goal="supported"), run(problem, goal="supported", stop_at=8), []
    assert (result.ending.status, result.last.facets) == ("stopped", None)
    while result.ending.status == "stopped" and len(solves) < 100:
        solves.append(result.last.statistics.get("solves", 0))
        result = run(problem, result, goal="supported", stop_at=12)
    corners_by_id(result, sorted(whole.points))
    assert len(solves) > 2
    assert sum(solves) < 1.2 * whole.last.statistics["solves"]


def test_a_killed_job_goes_on_from_its_points_alone(monkeypatch):
    monkeypatch.setattr(refiner, "ENTRIES_PER_CALL", 0)
    problem = packing(20, 50, 3).problem()
    killed = run(problem, goal="supported", stop_at=15)
    killed.checkpoint = None
    corners_by_id(run(problem, killed, goal="supported"), sorted(run(problem, goal="supported").points))


def short_of_supply(random):
    """A penalty that must be paid makes every dual huge, beside costs that differ by fractions of a cent."""
    volume, penalty, shops = 10 ** random.choice([3, 5, 7]), 10 ** random.choice([6, 8, 9]), 2
    demands, first = [volume * random.randint(3, 7) for _ in range(shops)], volume * random.randint(1, 4)
    rows = [({0: 1, 1: 1}, None, first), ({2: 1, 3: 1}, None, sum(demands) - first - 1)]
    rows += [({shop: 1, 2 + shop: 1, 4 + shop: 1}, demand, demand) for shop, demand in enumerate(demands)]
    costs = ([Fraction(random.randint(1000, 1009), 1000) for _ in range(4)] + [penalty] * shops for _ in range(2))
    return Model([("continuous", 0, None)] * 6, rows, [(dict(enumerate(row)), 0) for row in costs])


def thin_margins(random):
    """An objective's terms are thousands of times its value."""
    prices, unit = [random.randint(100, 900) for _ in range(3)], 10 ** random.choice([4, 6, 8])
    costs = {j: price + Fraction(random.randint(1, 99), 100) for j, price in enumerate(prices)}
    variables = [("continuous", 0, unit * random.randint(1, 9)) for _ in prices] + [("continuous", 0, None)] * 3
    objectives = (
        costs | {3 + j: -price for j, price in enumerate(prices)},
        {j: -random.randint(1, 5) for j in (3, 4, 5)},
    )
    return Model(variables, [({j: 1, 3 + j: -1}, 0, None) for j in range(3)], [(terms, 0) for terms in objectives])


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("family", [short_of_supply, thin_margins])
def test_large_terms_that_cancel_hide_no_corner(family, seed):
    model = with_corners(family(Random(seed)))
    corners_by_id(solve(model, goal="supported"), model.points)


def test_a_corner_on_a_limit_is_exact():
    problem = milp_of(dict.fromkeys("xy", "continuous"), ["min x + y", "max 100000000 x"], ["x + y <= 2"])
    assert run(problem, goal="supported", limits=[{"objective": "f0", "max": 1}]).points == {(0, 0), (1, 10**8)}


def test_a_hull_too_large_to_save_is_built_again(monkeypatch):
    monkeypatch.setattr(refiner, "ENTRIES_PER_CALL", 0)
    problem = packing(20, 50, 3).problem()
    whole, saved = run(problem, goal="supported"), run(problem, goal="supported", stop_at=15)
    monkeypatch.setattr(hull, "MOST_SAVED_BYTES", 0)
    monkeypatch.setattr(hull, "MOST_COLLAPSED_EARLY", 0)
    stopped = run(problem, goal="supported", stop_at=15)
    assert len(stopped.checkpoint) < len(saved.checkpoint) / 2
    corners_by_id(run(problem, stopped, goal="supported"), sorted(whole.points))


AMOUNTS = dict.fromkeys("xy", "continuous")


@pytest.mark.parametrize(
    ("objectives", "rows", "status", "cause"),
    [
        (["min x - y", "min x + 5 y"], ["x + y >= 1"], "unbounded", '"f0" can fall'),
        (["min 5 x + 50 y", "max y - x"], ["x + y >= 1"], "unbounded", '"f1" can grow'),
        (["min x", "min y"], ["a: x + y >= 3", "b: 2 x + 3 y <= 5"], "infeasible", "a, b"),
    ],
)
def test_a_program_without_a_front_names_the_cause(objectives, rows, status, cause):
    result = run(milp_of(AMOUNTS, objectives, rows), goal="supported", method="benson")
    assert (result.ending.status, result.points) == (status, set())
    assert cause in result.ending.message


def test_limits_may_leave_nothing():
    limits = [{"objective": name, "max": 1} for name in ("f0", "f1")]
    result = run(milp_of(AMOUNTS, ["min x", "min y"], ["x + y >= 3"]), goal="supported", limits=limits)
    assert (result.ending.status, result.points, result.last.facets) == ("complete", set(), None)


def test_auto_takes_it_only_for_the_corners_of_a_linear_program():
    def method(variables, **options):
        return choose(*prepared(milp_of(variables, ["min x", "min y"], ["x + y >= 3"]), **options)).method.name

    assert method(AMOUNTS, goal="supported") == "benson"
    assert method(AMOUNTS) == method(AMOUNTS | {"z": "binary"}, goal="supported") == "branch"


def test_the_enumeration_finds_a_known_front():
    """Satla's (2025) first example."""
    rows = [({0: -1, 1: 2}, None, 9), ({0: 6, 1: -2}, None, 30), ({0: 1, 1: 2}, None, 12)]
    model = Model([("continuous", 0, None)] * 2, rows, [({0: -1, 1: -4}, 0), ({0: -2, 1: 2}, 0)])
    assert with_corners(model).points == [(-22.5, 7.5), (-18, -6), (-5, -10)]
    assert len(facets_of(images_of(model))) == 4
