"""The bound beside an unfinished front. `assert_truthful` also holds it against brute force in every kind's tests."""

from fractions import Fraction
from itertools import product
from random import Random

import numpy as np
import pytest

from schemas.options import Limit
from schemas.problems.base import Objective
from solvers.front.axes import Axis
from solvers.front.bounds import EpsilonBound
from solvers.front.frontier import Frontier
from solvers.front.outline import MOST_VERTICES, outline_of
from solvers.front.polylines import line_under, minimal, thinned
from tests.support.cases import knapsack_as_milp, knapsack_of, milp_of, random_assignment, solved_knapsack
from tests.support.solving import assert_outline, run

PLAIN = [Axis(Objective(name=name, sense="min"), Fraction(1)) for name in "ab"]


def frontier_of(points, axes=PLAIN, limits=()):
    frontier = Frontier(axes, limits, None, 1)
    frontier.add(np.array(points), np.zeros((len(points), 1)), np.zeros(len(points), bool))
    return frontier


def outline(frontier):
    return outline_of(frontier, frontier.open_corners())


def curve(count, random):
    """Non-dominated points with bulges and gaps."""
    steps = random.pareto(1.5, (count, 2)) * (2 + np.sin(np.arange(count) / count * 20))[:, None] * 100 + 1
    return steps.astype(np.int64).cumsum(axis=0) * [1, -1]


@pytest.mark.parametrize("seed", range(60))
def test_on_a_small_lattice_it_is_exactly_what_the_bounds_leave(seed):
    random = np.random.default_rng(seed)
    found = np.vstack([random.integers(5, 25, (3, 2)), [[0, 30], [30, 0]]])
    frontier, lattice = frontier_of(found), np.array(list(product(range(-2, 31), repeat=2)))
    frontier.bounds.add(np.eye(2, dtype=np.int64), np.array([-2, -1]))
    is_possible = (lattice >= [-2, -1]).all(axis=1)
    for _ in range(random.integers(6)):
        weights, box = random.integers(1, 6, 2), random.integers(0, 30, 2)
        value = weights @ random.integers(0, 18, 2)
        frontier.bounds.add(weights[None], np.array([value]), box)
        is_possible &= (lattice @ weights >= value) | (lattice > box).any(axis=1)
    assert outline(frontier)[::2] == minimal(np.vstack([lattice[is_possible], found])).tolist()


def test_it_is_in_the_users_units_and_senses():
    axes = [Axis(Objective(name="a", sense="max"), Fraction(-1, 2), 100), PLAIN[1]]
    frontier = frontier_of([(0, 4), (4, 0)], axes)
    frontier.bounds.add(np.array([[1, 0], [0, 1], [1, 2]]), np.array([0, 0, 4]))
    assert outline(frontier) == [[100, 2], [99, 2], [99, 1], [98, 1], [98, 0]]


def test_it_keeps_within_the_limits():
    frontier = frontier_of([(0, 6), (9, 0)], limits=[Limit(objective="a", min=2), Limit(objective="b", max=6)])
    frontier.bounds.add(np.array([[0, 1], [1, 2]]), np.array([0, 6]))
    assert outline(frontier) == [[2, 2], [4, 2], [4, 1], [6, 1], [6, 0]]


def test_a_sweep_with_slack_bounds_what_it_has_passed():
    frontier = frontier_of([(10, 90), (20, 70), (90, 10)])
    frontier.bounds.add(np.eye(2, dtype=np.int64), np.zeros(2))
    frontier.bounds.epsilon_bounds.append(EpsilonBound(0, np.array([1, 2]), 50))
    assert outline(frontier)[::2] == [[9, 88], [19, 68], [50, 0]]


@pytest.mark.parametrize(("count", "offset"), list(product([61, 500, 30_000], [0, 2**45])))
def test_a_long_staircase_is_simplified_outwards_and_stays_close(count, offset):
    points = curve(count, np.random.default_rng(count)) + offset
    line = line_under(thinned(points, 2048).astype(float), MOST_VERTICES)
    assert len(line) <= MOST_VERTICES
    assert_outline(line, points, [1, 1])
    assert (points[None] <= (line + 0.01 * np.ptp(points, axis=0))[:, None]).all(axis=2).any(axis=1).all()


def test_where_the_front_is_proven_it_hugs_the_points_however_wide_the_gap_is_elsewhere():
    points = curve(30_000, np.random.default_rng(0))
    frontier, (middle, _), extent = frontier_of(points), points[15_000], np.ptp(points, axis=0)
    frontier.bounds.add(np.eye(2, dtype=np.int64), points.min(axis=0))
    frontier.bounds.add_empty(np.column_stack([points[1:15_001, 0] - 1, points[:15_000, 1] - 1]))
    line = np.array(outline(frontier))
    assert_outline(line, [*points, (middle, points[:, 1].min())], [1, 1])
    proven = line[line[:, 0] < middle - 0.01 * extent[0]]
    assert len(proven) > 5
    assert (points[None] <= (proven + 0.01 * extent)[:, None]).all(axis=2).any(axis=1).all()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", ["slabs", "core", "branch"])
def test_no_solution_lies_beyond_it_in_a_run_that_is_stopped_early(method, seed):
    random = Random(seed)
    values = [[random.randint(1, 9999) / 100 for _ in range(11)] for _ in range(2)]
    values[1] = [round(110 - value + random.randint(-9, 9), 2) for value in values[0]]
    case = solved_knapsack(knapsack_of(values, [random.randint(5, 9) for _ in range(11)], 35))
    problem = knapsack_as_milp(case.problem) if seed % 2 and method != "slabs" else case.problem
    result = run(problem, method=method, threads=1, gap=0.2, eager=True)
    outlines = [snapshot.certificate.outline for snapshot in result.snapshots if snapshot.certificate.outline]
    assert outlines
    for each in outlines:
        assert_outline(each, [values for _, values in case.solutions], case.signs)


def test_an_infinite_front_lies_between_its_points_and_the_bound():
    result = run(milp_of(dict.fromkeys("xy", "continuous"), ["min x", "min y"], ["x + 2 y >= 9"]), gap=0.05)
    line = np.array(result.last.certificate.outline)
    assert_outline(line, [(x, (9 - x) / 2) for x in np.linspace(0, 9, 1000)], [1, 1])
    assert (line @ [1, 2]).min() > 8


@pytest.mark.parametrize(
    ("objectives", "options"), [(2, {}), (3, {"gap": 0.3}), (1, {}), (2, {"goal": "supported", "stop_at": 2})]
)
def test_only_an_unfinished_front_of_two_objectives_has_one(objectives, options):
    assert run(random_assignment(8, objectives), **options).last.certificate.outline is None
