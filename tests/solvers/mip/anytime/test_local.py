"""The compiled searches, and the pieces around them."""

from itertools import product
from random import Random

import numpy as np
import pytest

from solvers.kinds.milp.model import MilpModel
from solvers.mip.anytime.local.annealing import LEAST, anneal, new_trail, start_trail
from solvers.mip.anytime.local.feasibility import reach_feasibility
from solvers.mip.anytime.local.gradients import Side, restart_cycle
from solvers.mip.anytime.local.graph import label_components
from solvers.mip.anytime.local.matrix import matrix_of
from solvers.mip.anytime.local.moves import new_walk
from solvers.mip.anytime.sifting import advances_of
from solvers.mip.certificates import dual_bound
from solvers.mip.highs import Highs
from solvers.mip.restriction import Restriction
from tests.solvers.mip.anytime.plans import coverage, pairings, rota
from tests.support.solving import prepared

GO_ON = np.zeros(1, np.int64)


def program_of(model):
    return MilpModel(prepared(model.problem())[0]).program


def feasible_points(program):
    ranges = (range(int(low), int(high) + 1) for low, high in zip(program.lower, program.upper, strict=True))
    return np.array([x for x in map(np.array, product(*ranges)) if program.rows.first_violated(x) is None], float)


@pytest.fixture(params=list(product([pairings, coverage, rota], range(4))), ids=lambda p: f"{p[0].__name__}-{p[1]}")
def program(request):
    build, seed = request.param
    return program_of(build(Random(seed)))


def test_followers_are_recognised_by_their_rows_alone():
    assert matrix_of(program_of(coverage(Random(0)))).leanings.tolist()[6:] == [1] * 5
    assert matrix_of(program_of(rota(Random(0)))).leanings.tolist() == [0] * 9 + [-1]


def test_the_walk_reaches_a_solution_from_nothing(program):
    walk = new_walk(program, np.random.default_rng(0))
    walk.x[:], walk.weights[:] = program.lower, 1
    assert reach_feasibility(matrix_of(program), walk, np.ones(len(walk.weights)), 10_000, GO_ON)
    assert program.rows.first_violated(walk.x) is None


def test_annealing_finds_the_optimum_and_keeps_its_books(program):
    random, matrix, costs = np.random.default_rng(0), matrix_of(program), program.objectives.sum(axis=0)
    walk, trail = new_walk(program, random), new_trail(len(costs), random)
    walk.x[:], walk.costs[:], walk.weights[:] = program.lower, costs / abs(costs).max(), 1
    movers = np.flatnonzero((matrix.leanings == 0) & (program.lower < program.upper)).astype(np.int32)
    start_trail(matrix, walk, trail)
    anneal(matrix, walk, trail, movers, np.arange(len(program.rows), dtype=np.int32), np.linspace(1, 0, 300), GO_ON)
    assert trail.sums[LEAST] < np.inf
    assert (program.rows.first_violated(trail.best), costs @ trail.best) == (
        None,
        (feasible_points(program) @ costs).min(),
    )
    assert walk.activities[: len(program.rows)].tolist() == program.rows.activities(walk.x).tolist()


def test_any_parts_of_the_difference_between_two_solutions_give_a_solution(program):
    random, points, rows = np.random.default_rng(0), feasible_points(program), program.rows
    for x, other in random.choice(points, (40, 2)):
        labels = np.empty(len(x), np.int32)
        label_components(matrix_of(program), rows.lower, rows.upper, x, other - x, labels)
        assert rows.first_violated(np.where((random.random(len(x)) < 0.5)[labels], other, x)) is None


def test_gradient_steps_approach_the_relaxations_bound_from_below(program):
    rows, costs, width = program.rows, program.objectives.sum(axis=0), len(program.lower)
    (highs := Highs().load(program.lower, program.upper, rows)).set_costs(costs := costs / abs(costs).max())
    highs.solve()
    primal = Side(*np.zeros((2, width)), np.full(width, 0.2), program.lower, program.upper)
    dual = Side(*np.zeros((2, len(rows) + len(program.units))), np.full(len(rows), 0.1), rows.lower, rows.upper)
    for _ in range(100):
        restart_cycle(matrix_of(program), costs, primal, dual, np.empty(width), GO_ON)
    bound = dual_bound(rows, program.lower, program.upper, costs, abs(costs), dual.values[: len(rows)])
    assert highs.objective() - 0.01 <= bound <= highs.objective()


def test_a_restriction_holds_exactly_the_solutions_that_agree_with_what_is_fixed(program):
    random, points = np.random.default_rng(0), feasible_points(program)
    for x, share in zip(random.choice(points, 4), (0, 0.3, 0.5, 0.7), strict=True):
        is_free = random.random(len(x)) < share
        part = Restriction.of(program, is_free, x)
        inner, agreeing = feasible_points(part.program), points[((points == x) | is_free).all(axis=1)]
        assert part.expanded(inner).tolist() == agreeing.tolist()
        assert (part.program.evaluate(inner) + part.origin).tolist() == program.evaluate(agreeing).tolist()


def test_sifting_keeps_what_is_far_enough_ahead_and_what_replaces_a_point():
    known = np.array([[0.0, 1.0], [1.0, 0.0]])
    candidates = np.array([[0.05, 0.95], [0.5, 0.5], [0.52, 0.45], [0.97, -0.03], [1.0, 1.0]])
    assert advances_of(candidates, known, 0.1).round(2).tolist() == [0, 0.5, 0, 0.03, 0]
