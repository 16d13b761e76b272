from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from queue import SimpleQueue
from random import Random

import pytest

from solvers.cluster.spread import SpreadSettings
from solvers.registry import choose
from solvers.solve import RegionSolver, solve
from tests.support.cases import CASES, milp_of, random_assignment
from tests.support.solving import Recorder, assert_certificate, assert_truthful, prepared, run


class Threads(ThreadPoolExecutor):
    size = 2

    def __init__(self, problem, options):
        super().__init__(self.size)
        self.solver, self.rounds, self.reported = RegionSolver(problem, options), 0, SimpleQueue()

    def search(self, regions):
        self.rounds += 1
        return [self.submit(self.solver.solve, deepcopy(region), self.report) for region in regions]

    def report(self, news):
        self.reported.put(news)
        return True

    def news(self):
        return [self.reported.get() for _ in range(self.reported.qsize())]


@pytest.mark.parametrize("kind", ["assignment", "knapsack", "milp"])
@pytest.mark.parametrize("seed", range(10))
def test_regions_that_are_cut_short_add_up_to_the_front(kind, seed):
    parts = [SpreadSettings(first_round_s=0.004, zones_per_region=1)]
    case = CASES[kind](seed, 3)
    limits = case.random_limits(Random(seed)) if seed % 2 else []
    problem, options = prepared(case.problem, limits=limits)
    with Threads(problem, options) as cluster:
        ending = solve(
            choose(problem, options), recorder := Recorder(problem, eager=True), cluster=cluster, parts=parts
        )
    assert (ending.status, recorder.points) == ("complete" if case.solutions else "infeasible", case.front(limits))
    assert_truthful(recorder, case.front(limits), case.signs)


def test_a_front_whose_points_come_fast_is_finished_in_one_place():
    parts = [SpreadSettings(first_round_s=0.1, most_points_per_s=0)]
    document = random_assignment(13, 3)
    front = run(document).points
    problem, options = prepared(document, method="branch")
    with Threads(problem, options) as cluster:
        ending = solve(choose(problem, options), recorder := Recorder(problem), cluster=cluster, parts=parts)
    assert (ending.status, recorder.points, cluster.rounds) == ("complete", front, 1)


def test_regions_of_a_continuous_front_add_up_to_a_true_gap():
    parts = [SpreadSettings(first_round_s=0.01, zones_per_region=1)]
    document = milp_of(dict.fromkeys("xyz", "continuous"), ["min x", "min y", "min z"], ["x + y + z >= 1"])
    problem, options = prepared(document, gap=0.04)
    with Threads(problem, options) as cluster:
        solve(choose(problem, options), recorder := Recorder(problem, eager=True), cluster=cluster, parts=parts)
    assert recorder.gap <= 0.04
    assert cluster.rounds > 1
    triangle = [(x / 40, y / 40, (40 - x - y) / 40) for x in range(41) for y in range(41 - x)]
    assert_certificate(recorder.points, recorder.gap, recorder.last.certificate.scale, triangle, [1] * 3)
