from fractions import Fraction

import numpy as np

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
