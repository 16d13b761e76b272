"""A double of HiGHS that now and then calls a feasible zone infeasible, or a worse solution optimal."""

from itertools import count
from random import Random

import numpy as np
import pytest

from moserve.jobs.batches import Batch
from moserve.jobs.front import Front
from schemas.jobs import ObjectiveRange
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.highs import Highs, Status
from tests.support.cases import knapsack_as_milp, knapsack_of, milp_of, solved_knapsack
from tests.support.solving import assert_truthful, run

CONTRADICTED = "contradicted a claim of HiGHS's"


def liar(lie, solves):
    """It lies in these solves, counted over all its models."""
    numbers = count()

    class Liar(Highs):
        def set_costs(self, costs):
            self.costs = costs
            super().set_costs(costs)

        def follow(self, on_bound, on_solution):
            """It keeps quiet about what it meets on the way."""

        def solve(self, is_warm=True, start=None):
            is_lying = next(numbers) in solves
            if is_lying and lie == "infeasible":
                return Status.INFEASIBLE
            super().set_costs(self.costs * (-1 if is_lying else 1))
            return super().solve(is_warm)

        def objective(self):
            return float(self.costs @ self.values())

    return Liar


def case_of(seed):
    random = Random(seed)
    rows = [[random.randint(1, 60) for _ in range(9)] for _ in range(4)]
    return solved_knapsack(knapsack_of(rows[:3], rows[3], sum(rows[3]) // 2))


def lied_to(case, lie, solves, **portfolio):
    parts = [Portfolio(liar(lie, solves), **portfolio)]
    return run(knapsack_as_milp(case.problem), method="zones", threads=1, eager=True, parts=parts)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("lie", ["infeasible", "worse"])
def test_its_claims_are_withdrawn_and_the_front_is_proven_without_it(lie, seed):
    case = case_of(seed)
    result = lied_to(case, lie, {1, 5, 6, 11})
    assert (result.ending.status, result.points) == ("complete", case.front())
    assert CONTRADICTED in result.ending.message


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("lie", ["infeasible", "worse"])
def test_where_nothing_else_can_prove_it_the_job_ends_without_its_proofs(lie, seed):
    case = case_of(seed)
    result = lied_to(case, lie, {1, 5, 6, 11}, largest_tableau=0)
    assert (result.ending.stop_reason, CONTRADICTED in result.ending.message) == ("numerics", True)
    assert not result.snapshots[-1].proven
    result.snapshots = result.snapshots[-1:]
    assert_truthful(result, case.front(), case.signs)


def test_a_resumed_job_remembers_that_it_was_lied_to():
    case = case_of(0)
    first = lied_to(case, "worse", {1, 5, 6, 11}, largest_tableau=0)
    second = run(knapsack_as_milp(case.problem), first, method="zones", parts=[Portfolio(largest_tableau=0)])
    assert (second.ending.stop_reason, CONTRADICTED in second.ending.message) == ("numerics", True)


def test_proofs_that_were_published_are_taken_back():
    case = case_of(0)
    results = (lied_to(case, "worse", {solve}, largest_tableau=0) for solve in range(6, 16))
    caught = [result for result in results if result.ending.message]
    assert any(snapshot.proven for result in caught for snapshot in result.snapshots)
    assert not any(result.snapshots[-1].proven for result in caught)


@pytest.mark.parametrize("largest_tableau", [0, 1000])
def test_a_false_infeasible_is_never_the_verdict(largest_tableau):
    case = case_of(0)
    result = lied_to(case, "infeasible", {0}, largest_tableau=largest_tableau)
    assert result.ending.status != "infeasible"
    assert_truthful(result, case.front(), case.signs)


@pytest.mark.parametrize("lie", ["infeasible", "worse"])
def test_a_lie_about_a_linear_program_fails_its_certificate(lie):
    problem = milp_of(dict.fromkeys("xy", "continuous"), ["max x + 2 y"], ["x + 3 y <= 15", "2 x + y <= 12"])
    result = run(problem, method="zones", eager=True, parts=[Portfolio(liar(lie, range(99)))])
    assert (result.ending.status, result.points) == ("complete", {(11.4,)})
    assert_truthful(result, {(11.4,)}, [-1])


def test_in_the_store_a_point_that_is_added_again_has_lost_its_proof():
    def batch(revision, added=(), removed=(), proven=()):
        ids = (np.array(part, np.int64) for part in (added, removed, proven))
        return Batch(revision, *ids, np.ones((len(added), 1)), None)

    log = [batch(1, added=[1, 2], proven=[1, 2]), batch(2, removed=[1]), batch(3, added=[1])]
    empty = Front.empty([ObjectiveRange(name="f", sense="min")])
    assert (
        empty.advanced(log).proven.tolist()
        == empty.advanced(log[:1]).advanced(log[1:]).proven.tolist()
        == [False, True]
    )
