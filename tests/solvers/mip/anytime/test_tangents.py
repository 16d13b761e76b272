import numpy as np
import pytest

from solvers.mip.anytime.tangents import Tangent


@pytest.mark.parametrize(("limit", "depth"), [(3, -np.inf), (4, np.inf), (5, np.inf)])
def test_a_tangent_on_a_limited_axis_alone_empties_a_zone_or_says_nothing(limit, depth):
    tangent = Tangent(np.array([0, 1]), 4.0, np.zeros(1), np.zeros(1, bool))
    assert tangent.depth(np.array([10.0, limit]), np.ones(2), np.array([False, True])) == depth
