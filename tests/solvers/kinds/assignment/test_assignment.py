from random import Random

import pytest

from solvers.kinds.assignment import cheap_cycles
from tests.support.cases import assignment_of, random_assignment, solved_assignment
from tests.support.solving import assert_certificate, assert_truthful, run


def test_ties_beyond_listing_are_handed_to_the_fallback():
    costs = random_assignment(13, 1, largest=6)["objectives"][0]["values"]
    result = run(assignment_of(costs, [[7 - cost for cost in row] for row in costs]))
    low, high = (next(iter(run(assignment_of(m)).points))[0] for m in (costs, [[-c for c in row] for row in costs]))
    assert result.ending.status == "complete"
    assert result.points == {(total, 7 * 13 - total) for total in range(int(low), int(-high) + 1)}


def test_more_columns_than_one_mask_word_holds():
    random = Random(5)
    case = solved_assignment(assignment_of(*([random.choices(range(50), k=140) for _ in range(2)] for _ in range(3))))
    assert cheap_cycles.empty_cycles(140, 4).masks.shape[1] > 1
    assert run(case.problem).points == case.front()


def test_eight_objectives():
    case = solved_assignment(random_assignment(5, 8))
    assert run(case.problem).points == case.front()


def test_the_result_does_not_depend_on_the_threads():
    one, two = (run(random_assignment(18, 3), threads=threads) for threads in (1, 2))
    assert sorted(one.solutions(), key=str) == sorted(two.solutions(), key=str)


def test_a_gap_needs_fewer_points_and_covers_the_rest():
    problem = random_assignment(22, 3)
    whole, rough = run(problem), run(problem, gap=0.05)
    assert (rough.ending.stop_reason, rough.gap <= 0.05) == ("gap", True)
    assert len(rough.points) < len(whole.points) / 2
    assert_certificate(rough.points, rough.gap, rough.last.certificate.scale, whole.points, [1, 1, 1])


def test_infeasibility_names_the_rows_that_compete():
    problem = assignment_of([[1, None, None], [2, None, None], [1, 2, 3]])
    ending = run(problem | {"rows": ["a", "b", "c"], "columns": ["x", "y", "z"]}).ending
    assert ending.status == "infeasible"
    assert "a, b can only be paired with x" in ending.message


def test_data_with_too_many_digits_are_not_called_complete():
    random = Random(2)
    case = solved_assignment(
        assignment_of(*([[random.random() for _ in range(5)] for _ in range(5)] for _ in range(2)))
    )
    result = run(case.problem)
    assert (result.ending.status, result.ending.stop_reason) == ("stopped", "numerics")
    assert 0 < result.gap < 1e-8
    assert not result.snapshots[-1].proven
    assert_certificate(result.points, result.gap, result.last.certificate.scale, case.front(), [1, 1])


@pytest.mark.parametrize(("size", "objectives"), [(14, 2), (8, 3), (7, 4)])
def test_the_exact_methods_agree_beyond_brute_force(size, objectives):
    problem = random_assignment(size, objectives, seed=3)
    slabs, *others = (run(problem, method=method).points for method in ("slabs", "bbmoap", "branch"))
    assert others == [slabs, slabs]


def test_movns_finds_most_of_the_front_and_claims_no_proof():
    problem = random_assignment(14, 3)
    whole, result = run(problem), run(problem, method="movns", seed=4)
    assert result.ending.stop_reason == "converged"
    assert len(result.points & whole.points) > len(whole.points) / 3
    assert_truthful(result, whole.points, [1, 1, 1])
    assert run(problem, method="movns", seed=4).points == result.points
