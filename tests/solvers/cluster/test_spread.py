from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from solvers.cluster import spread
from solvers.cluster.task import search_region
from solvers.solve import solve
from tests.support.cases import CASES, milp_of, random_assignment
from tests.support.solving import Recorder, assert_certificate, assert_truthful, prepared, run


class Threads(ThreadPoolExecutor):
    size = 2

    def __init__(self, problem, options):
        super().__init__(self.size)
        self.job, self.rounds = (problem, options), 0

    def search(self, known, regions, seconds):
        self.rounds += 1
        return [self.submit(search_region, *self.job, known, region, seconds) for region in regions]


@pytest.mark.parametrize("kind", ["assignment", "knapsack", "milp"])
@pytest.mark.parametrize("seed", range(10))
def test_regions_that_are_cut_short_add_up_to_the_front(monkeypatch, kind, seed):
    monkeypatch.setattr(spread, "FIRST_ROUND_S", 0.004)
    monkeypatch.setattr(spread, "ZONES_PER_REGION", 1)
    case = CASES[kind](seed, 3)
    limits = case.random_limits(Random(seed)) if seed % 2 else []
    problem, options = prepared(case.problem, limits=limits)
    with Threads(problem, options) as cluster:
        ending = solve(problem, options, recorder := Recorder(problem, eager=True), cluster=cluster)
    assert (ending.status, recorder.points) == ("complete" if case.solutions else "infeasible", case.front(limits))
    assert_truthful(recorder, case.front(limits), case.signs)


def test_a_front_whose_points_come_fast_is_finished_in_one_place(monkeypatch):
    monkeypatch.setattr(spread, "FIRST_ROUND_S", 0.1)
    monkeypatch.setattr(spread, "MOST_POINTS_PER_S", 0)
    document = random_assignment(13, 3)
    front = run(document).points
    problem, options = prepared(document, method="branch")
    with Threads(problem, options) as cluster:
        ending = solve(problem, options, recorder := Recorder(problem), cluster=cluster)
    assert (ending.status, recorder.points, cluster.rounds) == ("complete", front, 1)


def test_regions_of_a_continuous_front_add_up_to_a_true_gap(monkeypatch):
    monkeypatch.setattr(spread, "FIRST_ROUND_S", 0.01)
    monkeypatch.setattr(spread, "ZONES_PER_REGION", 1)
    document = milp_of(dict.fromkeys("xyz", "continuous"), ["min x", "min y", "min z"], ["x + y + z >= 1"])
    problem, options = prepared(document, gap=0.04)
    with Threads(problem, options) as cluster:
        solve(problem, options, recorder := Recorder(problem, eager=True), cluster=cluster)
    assert recorder.gap <= 0.04
    assert cluster.rounds > 1
    triangle = [(x / 40, y / 40, (40 - x - y) / 40) for x in range(41) for y in range(41 - x)]
    assert_certificate(recorder.points, recorder.gap, recorder.last.certificate.scale, triangle, [1] * 3)
