import pytest

from solvers.slabs import sums
from solvers.slabs.rounds import SlabSettings
from tests.support.cases import CASES, random_assignment
from tests.support.solving import assert_certificate, run


@pytest.mark.parametrize("kind", ["assignment", "knapsack"])
@pytest.mark.parametrize("seed", range(25))
def test_the_fallback_finds_the_front_when_no_slab_may_be_listed(kind, seed):
    case = CASES[kind](seed, most_objectives=3)
    result = run(case.problem, method="slabs", parts=[SlabSettings(step_s=1e9, first_steps_per_zone=1)])
    assert (result.ending.stop_reason, result.points) == (None, case.front())


def test_a_full_sink_loses_nothing():
    problem = random_assignment(12, 3)
    expected = run(problem).points
    assert run(problem, parts=[SlabSettings(sink_capacity=1)]).points == expected
    assert (result := run(problem, parts=[SlabSettings(sink_capacity=1, most_sink_entries=100)])).points == expected
    assert result.ending.status == "complete"


@pytest.mark.parametrize("kind", ["assignment", "knapsack"])
@pytest.mark.parametrize("seed", range(15))
def test_refining_the_grid_around_every_slab_keeps_the_front(kind, seed, monkeypatch):
    monkeypatch.setattr(sums, "STEPS_PER_WEIGHT", 0)
    monkeypatch.setattr(sums, "STEPS_PER_CHOICE", 0)
    case = CASES[kind](seed, most_objectives=4)
    result = run(case.problem, method="slabs")
    assert (result.ending.stop_reason, result.points) == (None, case.front())


@pytest.mark.parametrize(("size", "objectives", "gap"), [(16, 3, 0.05), (11, 4, 0.12), (8, 5, 0.25)])
def test_aiming_certifies_a_gap_with_a_part_of_the_front(size, objectives, gap):
    problem = random_assignment(size, objectives)
    front, result = run(problem).points, run(problem, gap=gap)
    assert result.ending.stop_reason == "gap"
    assert result.gap <= gap
    assert len(result.points) < len(front)
    assert_certificate(result.points, result.gap, result.last.certificate.scale, front, [1] * objectives)
