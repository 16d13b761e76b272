from fractions import Fraction

import numpy as np
import pytest

from schemas.options import Limit
from schemas.problems.base import Objective
from solvers.front.axes import Axis
from solvers.front.frontier import Frontier
from solvers.front.zones import UNBOUNDED


def continuous_frontier(*points):
    axes = [
        Axis(Objective(name=name, sense="min"), Fraction(1, 10**9), tolerance=1000, is_continuous=True) for name in "ab"
    ]
    frontier = Frontier(axes, [], None, 1)
    for point in points:
        frontier.add(np.array([point]), np.zeros((1, 1)), np.zeros(1, bool))
    return frontier


def test_a_point_is_not_proven_while_a_tie_on_one_objective_could_beat_it_on_another():
    frontier = continuous_frontier((10**9, 10**9))
    frontier.bounds.add(np.array([[0, 1]]), np.array([10**9]))
    frontier.bounds.add_empty(np.array([[UNBOUNDED, 10**9 - 1]]))
    frontier.prove(frontier.archive.positions())
    assert not frontier.archive.proven.any()
    frontier.bounds.add(np.array([[1, 1]]), np.array([2 * 10**9 - 250]))
    frontier.prove(frontier.archive.positions())
    assert frontier.archive.proven.any()


def test_noise_saves_no_point_from_being_dominated():
    worse, better = (5000, 10**9), (5003, 10**6)
    assert continuous_frontier(worse, better).archive.points().tolist() == [[5000, 10**6]]
    assert continuous_frontier(better, worse).archive.points().tolist() == [list(better)]


def whole_frontier(*points, limits=()):
    axes = [Axis(Objective(name=name, sense="min"), Fraction(1)) for name in "abc"[: len(points[0])]]
    frontier = Frontier(axes, limits, None, 1)
    frontier.add(np.array(points), np.zeros((len(points), 1)), np.zeros(len(points), bool))
    return frontier


def gap_of(frontier):
    return frontier.gap(frontier.open_corners(), frontier.scale())


def test_with_one_point_the_scale_is_the_room_that_the_bounds_leave():
    frontier = whole_frontier((1000, 5000))
    frontier.bounds.add(np.eye(2, dtype=np.int64), np.array([900, 4980]))
    assert frontier.scale().tolist() == [100, 20]
    assert gap_of(frontier) == pytest.approx(1)


def test_one_point_that_is_best_on_one_objective_proves_nothing_useful_either():
    frontier = whole_frontier((1000, 5000))
    frontier.bounds.add(np.eye(2, dtype=np.int64), np.array([1000, 4999]))
    assert gap_of(frontier) >= 1


def test_the_scale_is_the_size_with_one_objective_or_a_range_that_is_proven_to_be_0():
    single, ideal = whole_frontier((1000,)), whole_frontier((1000, 0))
    single.bounds.add(np.array([[1]]), np.array([900]))
    ideal.bounds.add(np.eye(2, dtype=np.int64), np.array([1000, 0]))
    assert (single.scale().tolist(), ideal.scale().tolist()) == ([1000], [1000, 1])


def test_an_objective_on_which_the_points_agree_has_the_least_range_until_the_search_is_settled():
    frontier = whole_frontier((0, 10, 700), (10, 0, 700))
    frontier.bounds.add(np.eye(3, dtype=np.int64), np.array([0, 0, 700]))
    assert frontier.scale().tolist() == [10, 10, 1]
    assert frontier.scale(is_settled=True).tolist() == [10, 10, 700]


def test_where_the_best_points_agree_the_others_give_the_range():
    assert whole_frontier((0, 10, 700), (10, 0, 700), (4, 4, 730)).scale().tolist() == [10, 10, 30]


def test_hidden_points_do_not_widen_the_scale():
    frontier = whole_frontier((0, 9000), (1000, 5000), limits=[Limit(objective="a", min=990)])
    assert frontier.scale().tolist() == [1, 1]


@pytest.mark.parametrize(("tolerance", "is_continuous"), [(2, True), (1000, False)])
def test_a_step_apart_is_noise_on_a_coarse_lattice_and_on_an_inexact_whole_objective(tolerance, is_continuous):
    axis = Axis(Objective(name="a", sense="min"), Fraction(1, 10**4), 10**12, tolerance, is_continuous=is_continuous)
    frontier = Frontier([axis, axis], [], None, 1)
    frontier.add(np.array([[50, 71], [51, 70]]), np.zeros((2, 1)), np.zeros(2, bool))
    assert frontier.archive.points().tolist() == [[50, 71]]


def test_points_within_the_tolerance_are_shown_as_one_and_the_gap_allows_for_it():
    frontier = continuous_frontier((5000, 10**9), (5700, 10**9 - 700), (10**9, 0))
    assert (len(frontier.archive), len(frontier.distinct())) == (3, 2)
    assert frontier.resolution(np.ones(2)) >= 2 * 1000 + 700
