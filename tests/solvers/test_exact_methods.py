"""Every exact method against brute force."""

from random import Random

import pytest

from tests.support.cases import case_for, exact_runs
from tests.support.solving import assert_truthful, run


def assert_exact(case, result, limits=()):
    if not case.solutions:
        assert (result.ending.status, result.points) == ("infeasible", set())
        return
    assert (result.ending.status, result.gap) == ("complete", 0)
    assert result.points == result.snapshots[-1].proven == case.front(limits)
    assert len(result.held) == len(result.points)
    assert all(case.values_of(solution) == values for values, solution in result.solutions())


@pytest.mark.parametrize(("kind", "method", "seed"), exact_runs(range(32)))
def test_finds_the_front_and_claims_nothing_false_on_the_way(kind, method, seed):
    case = case_for(kind, method, seed)
    result = run(case.problem, method=method, eager=True, threads=1 + seed % 2)
    assert_exact(case, result)
    assert_truthful(result, case.front(), case.signs)


@pytest.mark.parametrize(("kind", "method", "seed"), exact_runs(range(100, 116)))
def test_limits_filter_the_front(kind, method, seed):
    case = case_for(kind, method, seed)
    limits = case.random_limits(Random(seed))
    result = run(case.problem, method=method, limits=limits, eager=True)
    assert_exact(case, result, limits)
    assert_truthful(result, case.front(limits), case.signs)


@pytest.mark.parametrize(("kind", "method", "seed"), exact_runs(range(200, 216)))
def test_a_requested_gap_is_reached_and_true(kind, method, seed):
    case, random = case_for(kind, method, seed), Random(seed)
    limits, gap = case.random_limits(random) if seed % 2 else [], random.choice([0.02, 0.1, 0.4])
    result = run(case.problem, method=method, limits=limits, gap=gap)
    if result.ending.status == "stopped":
        assert result.ending.stop_reason == "gap"
        assert result.gap <= gap
    else:
        assert_exact(case, result, limits)
    assert_truthful(result, case.front(limits), case.signs)


@pytest.mark.parametrize(("kind", "method", "seed"), exact_runs(range(300, 316)))
def test_an_early_stop_is_true_and_a_resume_completes_it(kind, method, seed):
    case, random = case_for(kind, method, seed), Random(seed)
    limits = case.random_limits(random) if seed % 2 else []
    first = run(case.problem, method=method, limits=limits, stop_at=random.choice([1, 3, 8, 40]))
    assert_truthful(first, case.front(limits), case.signs)
    second = run(case.problem, earlier=first, method=method, limits=limits)
    assert_exact(case, second, limits)
    assert all(
        second.held[point_id][0] == values for point_id, (values, _) in first.held.items() if values in second.points
    )
