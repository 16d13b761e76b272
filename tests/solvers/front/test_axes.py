import numpy as np

from schemas.problems.base import Objective
from solvers.front.axes import sum_axis


def test_decimals_become_small_integers_and_come_back_exactly():
    costs, axis = sum_axis(Objective(name="f", sense="max"), np.array([0.1, 0.2, 0.35]), terms=2)
    assert costs.tolist() == [-2, -4, -7]
    assert axis.to_user(np.array([costs[0] + costs[1]])).tolist() == [0.3]
    assert not axis.is_coarsened


def test_tiny_numbers_are_rounded_to_a_step_of_their_own_size():
    numbers = np.array([np.pi, np.e]) * 1e-13
    costs, axis = sum_axis(Objective(name="f", sense="min"), numbers, terms=2)
    assert axis.is_coarsened
    assert np.allclose(axis.to_user(costs), numbers, rtol=1e-6, atol=0)
