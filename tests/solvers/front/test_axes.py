import numpy as np

from schemas.problems.base import Objective
from solvers.front.axes import sum_axis


def test_decimals_become_small_integers_and_come_back_exactly():
    costs, axis = sum_axis(Objective(name="f", sense="max"), np.array([0.1, 0.2, 0.35]), terms=2)
    assert costs.tolist() == [-2, -4, -7]
    assert axis.to_user(np.array([costs[0] + costs[1]])).tolist() == [0.3]
    assert not axis.is_coarsened
