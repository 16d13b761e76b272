from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from solvers.regions import spread
from solvers.regions.task import search_region
from solvers.solve import solve
from tests.support.cases import CASES
from tests.support.solving import Recorder, assert_truthful, prepared


@pytest.mark.parametrize("kind", ["assignment", "knapsack", "milp"])
@pytest.mark.parametrize("seed", range(10))
def test_regions_that_are_cut_short_add_up_to_the_front(monkeypatch, kind, seed):
    monkeypatch.setattr(spread, "FIRST_ROUND_S", 0.004)
    monkeypatch.setattr(spread, "ZONES_PER_REGION", 1)
    case = CASES[kind](seed, 3)
    limits = case.random_limits(Random(seed)) if seed % 2 else []
    problem, options = prepared(case.problem, limits=limits)

    class Threads(ThreadPoolExecutor):
        size = 2

        def search(self, known, regions, seconds):
            return [self.submit(search_region, problem, options, known, region, seconds) for region in regions]

    with Threads(2) as cluster:
        ending = solve(problem, options, recorder := Recorder(problem, eager=True), cluster=cluster)
    assert (ending.status, recorder.points) == ("complete" if case.solutions else "infeasible", case.front(limits))
    assert_truthful(recorder, case.front(limits), case.signs)
