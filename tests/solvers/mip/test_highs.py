from itertools import product
from random import Random

import numpy as np
import pytest

from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.highs import Highs, Status
from solvers.mip.rows import Rows
from solvers.search.endings import Stopped
from tests.support.cases import Case, milp_of
from tests.support.solving import assert_truthful, run


def knapsack_with_values(low, high, seed):
    random, names = Random(seed), [f"x{j}" for j in range(9)]
    rows = [[random.randint(low, high) for _ in names] for _ in range(3)]
    texts = [" + ".join(f"{c} {name}" for c, name in zip(row, names, strict=True)) for row in rows]
    problem = milp_of(
        dict.fromkeys(names, "binary"), [f"max {texts[0]}", f"max {texts[1]}"], [f"{texts[2]} <= {sum(rows[2]) // 2}"]
    )
    sums = (np.array(list(product((0, 1), repeat=9))) @ np.array(rows).T).tolist()
    return Case(problem, [(None, (a, b)) for a, b, load in sums if load <= sum(rows[2]) // 2])


@pytest.mark.parametrize(("low", "high"), [(100_000, 100_060), (10**6, 10**7)])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", ["branch", "zones"])
def test_close_values_and_large_coefficients_are_exact(low, high, seed, method):
    case = knapsack_with_values(low, high, seed)
    result = run(case.problem, method=method)
    assert (result.ending.status, result.points) == ("complete", case.front())


def test_answers_that_fail_the_exact_check_are_repaired():
    # To a floating-point solver, a + b fits.
    constraint = "0.5000000000001 a + 0.5 b + 0.25 c <= 1"
    result = run(milp_of(dict.fromkeys("abc", "binary"), ["max 5 a + 4 b + c"], [constraint]))
    assert (result.ending.status, result.points) == ("complete", {(6,)})


@pytest.mark.parametrize("good_solves", [0, 2, 4, 6])
@pytest.mark.parametrize("status", [Status.FAILED, Status.INTERRUPTED, Status.UNBOUNDED])
@pytest.mark.parametrize("is_small", [True, False])
def test_a_failing_solver_never_yields_a_proof(good_solves, status, is_small):
    case, calls = knapsack_with_values(1, 99, seed=1), iter(range(good_solves))

    class Failing(Highs):
        def solve(self, *arguments):
            return status if next(calls, None) is None else super().solve(*arguments)

    result = run(case.problem, method="zones", threads=1, parts=[Portfolio(Failing, 1000 * is_small)])
    assert result.ending.stop_reason == (None if is_small else "numerics")
    assert_truthful(result, case.front(), case.signs)


def at_most_one(lowest=0.0):
    return Highs().load(np.full(2, lowest), np.full(2, np.inf), Rows.at_most(np.ones((1, 2), int), np.ones(1, int)))


@pytest.mark.parametrize(
    ("lowest", "status"), [(0.0, Status.OPTIMAL), (1.0, Status.INFEASIBLE), (-np.inf, Status.UNBOUNDED)]
)
def test_a_solve_says_how_it_ended(lowest, status):
    highs = at_most_one(lowest)
    highs.set_costs(np.array([-1.0, -2.0]))
    assert highs.solve() is status


@pytest.mark.parametrize(
    "call",
    [
        lambda highs: highs.set_costs(np.ones(3)),
        lambda highs: highs.set_bounds(np.zeros(3), np.ones(3)),
        lambda highs: highs.set_integers(np.ones(3, bool)),
        lambda highs: highs.add_rows(np.zeros(1), np.ones(1), (np.zeros(1, int), np.arange(2), np.array([1e20, 1.0]))),
        lambda highs: highs.add_columns(np.ones(1), (np.zeros(1, int), np.array([5]), np.ones(1))),
        lambda highs: highs.delete_columns(np.array([7])),
        lambda highs: highs.duals(),
        lambda _: Highs(misspelt=1),
    ],
    ids=["costs", "bounds", "integers", "row", "column", "deletion", "duals before a solve", "option"],
)
def test_a_refused_call_stops_the_run(call):
    with pytest.raises(Stopped) as stopped:
        call(at_most_one())
    assert stopped.value.ending.stop_reason == "numerics"
