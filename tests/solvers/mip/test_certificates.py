from fractions import Fraction

import numpy as np
import pytest

from solvers.front.zones import UNBOUNDED
from solvers.kinds.milp.model import MilpModel
from solvers.mip.certificates import dual_bound
from solvers.mip.relaxation import Relaxation
from solvers.mip.rows import Rows
from tests.support.cases import milp_of
from tests.support.solving import prepared


def test_a_dual_bound_never_exceeds_its_value_in_fractions_and_is_close_to_it():
    for random in map(np.random.default_rng, range(200)):
        matrix, costs, duals = (
            random.normal(size=(4, 6)) * 10.0 ** random.integers(-6, 7, (4, 6)),
            random.normal(size=6),
            -random.random(4),
        )
        limits, lower, upper = random.normal(size=4), -random.random(6), random.random(6)
        bound = dual_bound(Rows.at_most(matrix, limits), lower, upper, costs, abs(costs), duals)
        a, c, y, b, low, high = map(np.vectorize(Fraction), (matrix, costs, duals, limits, lower, upper))
        exact = y @ b + np.minimum((c - y @ a) * low, (c - y @ a) * high).sum()
        assert exact - 1e-13 * abs(matrix).sum() - 1e-13 <= bound <= exact


def test_a_dual_with_the_wrong_sign_or_an_endless_variable_proves_no_more_than_is_true():
    rows, costs, ends = (
        Rows.at_most(np.array([[-1, -1]]), np.array([-1])),
        np.ones(2),
        (np.zeros(2), np.full(2, np.inf)),
    )
    bounds = [dual_bound(rows, *ends, costs, costs, np.array([dual])) for dual in (5.0, -0.5, -2.0)]
    assert bounds == pytest.approx([0, 0.5, -np.inf])


def test_a_relaxation_with_endless_variables_gets_a_proven_bound():
    rows = ["0.3 x + 0.7 y >= 100", "0.9 x + 0.1 y >= 100"]
    model = MilpModel(prepared(milp_of(dict.fromkeys("xy", "continuous"), ["min x + y"], rows))[0])
    relaxation = Relaxation(model.program, np.array([UNBOUNDED]), np.zeros(1, np.int64))
    relaxation.aim(np.ones(1, np.int64))
    assert 200 - 1e-6 < model.axes[0].value_at(int(relaxation.solve().bound)) <= 200
