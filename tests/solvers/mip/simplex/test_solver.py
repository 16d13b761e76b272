"""The sparse simplex method against HiGHS, through the changes that its users make."""

from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from solvers.mip.certificates import dual_bound, is_proven_infeasible
from solvers.mip.highs import Highs, Status
from solvers.mip.rows import Rows
from solvers.mip.simplex import solver
from solvers.mip.simplex.ratio_test import choose_entering
from solvers.mip.simplex.solver import Basis, Simplex
from solvers.mip.simplex.workspace import PIVOTS

SHAPES = [(3, 5, 0.8), (20, 12, 0.3), (40, 60, 0.1), (15, 2500, 0.2), (300, 400, 0.02), (120, 150, 0.6)]


def rows_of(matrix, lower, upper):
    return replace(Rows.at_most(np.array(matrix, float), np.array(upper, float)), lower=np.array(lower, float))


def random_program(seed):
    """It has a solution. Odd seeds are full of ties, and even ones have rows and columns of very different sizes."""
    random, (height, width, density) = np.random.default_rng(seed), SHAPES[seed // 2 % len(SHAPES)]
    matrix = (random.random((height, width)) < density) * 1.0
    upper = np.ones(width)
    if seed % 2 == 0:
        upper = 10.0 ** random.integers(-2, 3, width)
        matrix *= random.normal(size=matrix.shape) * 10.0 ** random.integers(-2, 3, (height, 1)) / upper
    matrix[-1] = matrix[0]
    activities, kinds = matrix @ (upper * random.integers(0, 3, width) / 2), random.integers(0, 3, height)
    limits = np.where(kinds == 0, -np.inf, activities), np.where(kinds == 1, np.inf, activities)
    return np.zeros(width), upper, rows_of(matrix, *limits), random


def loaded(lower, upper, rows, costs, stop_flag=0):
    simplex = Simplex(np.array([stop_flag])).load(np.array(lower, float), np.array(upper, float), rows)
    simplex.set_costs(np.array(costs, float))
    return simplex


def assert_solves(simplex, lower, upper, rows, costs):
    highs = Highs().load(lower, upper, rows)
    highs.set_costs(costs)
    status = simplex.solve()
    assert status is highs.solve()
    if status is Status.INFEASIBLE:
        assert is_proven_infeasible(simplex, rows, lower, upper)
        return
    x, optimum = simplex.values(), pytest.approx(highs.objective(), rel=1e-7, abs=1e-6)
    assert (costs @ x, dual_bound(rows, lower, upper, costs, abs(costs), simplex.duals())) == (optimum, optimum)
    assert x == pytest.approx(x.clip(lower, upper), abs=1e-6)
    assert rows.activities(x) == pytest.approx(rows.activities(x).clip(rows.lower, rows.upper), abs=1e-6)


@pytest.fixture
def unaided(monkeypatch):
    monkeypatch.delattr(solver, "Highs")


@pytest.mark.parametrize("seed", range(36))
@pytest.mark.usefixtures("unaided")
def test_it_follows_changes_of_costs_bounds_and_bases(seed):
    lower, upper, rows, random = random_program(seed)
    simplex, bases = loaded(lower, upper, rows, lower), []
    for turn in range(6):
        is_fixed = random.random(len(lower)) < turn * (turn % 2) / 6
        costs, narrowed = random.integers(-3, 4, len(lower)) / upper, np.where(is_fixed, 0, upper)
        if turn > 2:
            simplex.set_basis(bases[random.integers(len(bases))])
        simplex.set_costs(costs)
        simplex.set_bounds(lower, narrowed)
        assert_solves(simplex, lower, narrowed, rows, costs)
        bases.append(simplex.basis())


@pytest.mark.usefixtures("unaided")
def test_a_free_column_takes_new_coefficients_and_limits():
    simplex = loaded([0, -np.inf], [4, np.inf], rows_of([[1, 1], [-1, 1]], [-np.inf] * 2, [np.inf] * 2), [0, -1])
    for slopes, limits, optimum in [
        ((1, 1), (4, 0), (2, 2)),
        ((1e3, 3e3), (4, 0), (3, 1e-3)),
        ((1, 1), (-2, 0), (0, -2)),
    ]:
        simplex.set_column(1, 0, np.array(slopes, float))
        simplex.set_limits(0, np.array(limits, float))
        assert (simplex.solve(), tuple(simplex.values())) == (Status.OPTIMAL, pytest.approx(optimum))


@pytest.mark.parametrize("seed", range(4))
def test_a_basis_takes_new_rows_in_the_middle(seed):
    lower, upper, rows, random = random_program(4 + seed)
    costs, half = random.integers(-3, 4, len(lower)) / upper, len(rows) // 2
    (first := loaded(lower, upper, rows, costs)).solve()
    idle = rows_of(np.ones((2, len(lower))), [-np.inf] * 2, [upper.sum()] * 2)
    wider = rows.only(np.arange(half)).followed_by(idle).followed_by(rows.only(np.arange(half, len(rows))))
    basis, simplex = first.basis().with_slacks(len(lower) + half, 2), loaded(lower, upper, wider, costs)
    simplex.set_basis(basis)
    assert_solves(simplex, lower, upper, wider, costs)
    assert sorted(simplex.basis().variables) == sorted(basis.variables) == np.flatnonzero(basis.sides == 0).tolist()


@pytest.mark.parametrize("seed", range(6))
def test_one_pivot_flips_thousands_of_variables(seed):
    """A knapsack's relaxation is one long step, which must end at the critical item."""
    random, width = np.random.default_rng(seed), 5000
    weights, profits = random.uniform(1, 9, (2, width))
    rows = rows_of([weights], [-np.inf], [weights.sum() * random.uniform(0.05, 0.95)])
    simplex = loaded(np.zeros(width), np.ones(width), rows, -profits)
    assert_solves(simplex, np.zeros(width), np.ones(width), rows, -profits)
    assert simplex._work.counts[PIVOTS] <= 5


@pytest.mark.usefixtures("unaided")
def test_a_singular_basis_is_repaired():
    rows = rows_of([[1, 2, 1], [2, 4, 1]], [1, 3], [np.inf, np.inf])
    simplex = loaded(np.zeros(3), np.ones(3), rows, costs := np.array([1.0, 3, 1]))
    simplex.set_basis(Basis(np.array([0, 1]), np.ones(2), np.array([0, 0, 1, 1, 1])))
    assert_solves(simplex, np.zeros(3), np.ones(3), rows, costs)


@pytest.mark.parametrize(
    ("limits", "status"),
    [((1, np.inf), Status.UNBOUNDED), ((-np.inf, -1), Status.INFEASIBLE), ((2e12, 3e12), Status.OPTIMAL)],
)
def test_the_artificial_bounds_never_decide(limits, status):
    simplex = loaded([0, 0], [np.inf, np.inf], rows_of([[1, 1]], limits[:1], limits[1:]), [-1, 0])
    assert simplex.solve() is status
    assert status is not Status.OPTIMAL or simplex.values().tolist() == [3e12, 0]


@pytest.mark.parametrize("seed", [4, 5, 8, 9])
def test_the_duals_at_a_cutoff_prove_it(seed):
    lower, upper, rows, random = random_program(seed)
    costs = random.integers(1, 9, len(lower)) / upper
    (whole := loaded(lower, upper, rows, costs)).solve()
    simplex, optimum = loaded(lower, upper, rows, costs), costs @ whole.values()
    simplex.cutoff = optimum / 2
    assert simplex.solve() is Status.CUT_OFF
    assert 0.99 * simplex.cutoff < dual_bound(rows, lower, upper, costs, costs, simplex.duals()) < optimum


def test_an_artificial_bound_is_no_reason_for_a_cutoff():
    rows = rows_of([[1, -1, 0], [0, 0, 1]], [-np.inf, 1], [0, np.inf])
    simplex = loaded([-np.inf, 0, 0], [np.inf, 1e12, 2], rows, [-1, 0, 1])
    simplex.cutoff = -1e11
    assert (simplex.solve(), simplex.values().tolist()) == (Status.OPTIMAL, [1e12, 1e12, 1])


def test_a_stop_interrupts_it():
    lower, upper, rows, _ = random_program(8)
    assert loaded(lower, upper, rows, upper, stop_flag=1).solve() is Status.INTERRUPTED


def test_a_ratio_that_is_rounded_down_still_reaches_its_candidate():
    size, cost = 49.0, 2.0**40
    assert cost / size * size < cost
    slots = loaded([0], [1], rows_of([[1]], [0], [1]), [1])._work.slots
    slots.sides[0], slots.spans[0], slots.pivot_row[0], slots.reduced_costs[0] = 1, 1, size, cost
    assert njit(lambda slots: choose_entering(slots, 1, 1.0))(slots) == (0, 0)
