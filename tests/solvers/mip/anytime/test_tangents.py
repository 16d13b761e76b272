from dataclasses import replace

import numpy as np
import pytest

from solvers.mip.anytime.tangents import Tangent, tangent_of
from solvers.mip.program import Program
from solvers.mip.rows import Rows


@pytest.mark.parametrize(("limit", "depth"), [(3, -np.inf), (4, np.inf), (5, np.inf)])
def test_a_tangent_on_a_limited_axis_alone_empties_a_zone_or_says_nothing(limit, depth):
    tangent = Tangent(np.array([0, 1]), 4.0, np.zeros(1), np.zeros(1, bool))
    assert tangent.depth(np.array([10.0, limit]), np.ones(2), np.array([False, True])) == depth


@pytest.mark.parametrize("weights", [(1, 2), (0, 0), (-1, -1), (1, -3), (3, -1), (np.nan, 1), (np.inf, 1)])
@pytest.mark.parametrize("dual", [5, -5, np.nan, np.inf])
def test_any_prices_give_a_true_tangent_with_no_negative_weight(weights, dual):
    at_least_one = replace(Rows.at_most(np.ones((1, 2)), np.full(1, np.inf)), lower=np.ones(1))
    program = Program.binary(at_least_one, np.array([[3.0, 7], [9, 2]]))
    tangent = tangent_of(program, np.array(weights, float), np.array([dual], float), np.ones(2))
    assert 0 <= tangent.weights.min() <= tangent.weights.max() > 0
    assert (np.array([[3, 9], [7, 2], [10, 11]]) @ tangent.weights >= tangent.value).all()
