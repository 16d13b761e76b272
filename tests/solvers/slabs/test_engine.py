import pytest

from solvers.slabs.engine import SlabSettings
from tests.support.cases import CASES, random_assignment
from tests.support.solving import run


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
