"""The scheduler and its workers, on a kind of this file's own: choose one of some listed points."""

import time
from functools import partial

import numpy as np
import pytest

from schemas.options import Options
from schemas.problems.base import Objective
from solvers.front.axes import sum_axis
from solvers.search.channel import Saved
from solvers.search.endings import Stopped
from solvers.search.queries import Query
from solvers.search.run import Run
from solvers.search.scheduler import Scheduler
from solvers.search.workers import Bounder, Pacing, Prover, Searcher, Team
from solvers.search.zone_search import ZoneSearch
from tests.support.solving import Recorder, assert_truthful


class Listed:
    solution_type = np.int64

    def __init__(self, seed):
        first, noise = np.random.default_rng(seed).integers(0, 60, (2, 40))
        self.points = np.column_stack([first, 60 - first + noise // 6])
        self.axes = [sum_axis(Objective(name=name, sense="min"), np.ones(1), 1)[1] for name in "ab"]
        self.worst = self.points.max(axis=0)
        distinct = np.unique(self.points, axis=0)
        self.front = {tuple(point) for point in distinct.tolist() if (distinct <= point).all(axis=1).sum() == 1}

    def evaluate(self, solutions):
        return self.points[solutions[:, 0]]

    def settle(self, query):
        """One point at each step."""
        for i, point in enumerate(self.points):
            query.count("steps", 1)
            if (point <= query.box).all() and point @ query.weights <= query.cutoff:
                query.report(point[None], np.array([[i]]))
                query.consider(point[None])
            yield
        query.settle()

    def relax(self, query):
        query.raise_bound((self.points @ query.weights).min())
        yield

    def guess(self, query, turn, known):
        rows = np.array([[turn % 5]])
        rows = rows[~(known <= self.evaluate(rows)).all(axis=1).any(keepdims=True)]
        return self.evaluate(rows), rows

    def next_query(self, zones, taken, previous):
        boxes = (np.minimum(zone, self.worst) for zone in zones)
        free = (box for box in boxes if not any(np.array_equal(box, query.box) for query in taken))
        return next((Query(np.ones(2, np.int64), box) for box in free), None)

    def query_at(self, share):
        return Query(np.rint([32 * share, 32 * (1 - share)]).astype(np.int64), self.worst)


def finished(model, search, threads=2):
    recorder = Recorder(None, eager=True)
    with Run(model, Options(threads=threads), 0.0, recorder, Saved(), [Pacing(0, last_searches=5)]) as run:
        try:
            search(run)
        except Stopped as stopped:
            recorder.ending = stopped.ending
    recorder.ending = run.finish(recorder.ending)
    assert_truthful(recorder, model.front, [1, 1])
    return recorder


def sharing(model, *provers):
    def search(run):
        team = Team(run, model, is_hard=False)
        helpers = Searcher(team, model.guess), Bounder(team, model.relax)
        Scheduler(run).share([*helpers, *(Prover(team, settle) for settle in provers)])

    return search


def failing(query):
    yield
    raise Stopped("memory_limit")


@pytest.mark.parametrize("threads", [1, 2, 4])
@pytest.mark.parametrize("seed", range(6))
def test_whole_queries_and_turns_both_prove_the_front(seed, threads):
    model = Listed(seed)

    def by_zones(run):
        scheduler = Scheduler(run)
        ZoneSearch(run, partial(scheduler.solve, lambda query: list(model.settle(query))), np.full(2, 99)).search()

    whole, shared = (finished(model, way, threads) for way in (by_zones, sharing(model, model.settle, model.settle)))
    assert (whole.ending.status, shared.ending.status) == ("complete", "complete")
    assert whole.points == shared.points == model.front
    assert shared.last.statistics["steps"] >= len(model.points)


def test_a_worker_that_cannot_go_on_leaves_the_rest_to_the_others():
    model = Listed(0)
    assert finished(model, sharing(model, failing, model.settle), threads=1).points == model.front


@pytest.mark.parametrize(("provers", "reason"), [([], "converged"), ([failing], "memory_limit")])
def test_the_run_ends_with_a_true_gap_once_every_worker_is_done(provers, reason):
    model = Listed(1)
    result = finished(model, sharing(model, *provers))
    assert (result.ending.stop_reason, result.gap > 0) == (reason, True)


def test_the_statistics_of_a_turn_that_outlasts_its_proof_are_kept():
    model = Listed(0)

    def search(run):
        def lingering(query):
            query.count("proofs", 1)
            query.report(model.points, np.arange(len(model.points))[:, None])
            query.settle()
            while not run.stop_flag[0]:
                time.sleep(0.001)
            yield

        Scheduler(run).share([Prover(Team(run, model, is_hard=False), lingering)])

    assert finished(model, search).last.statistics == {"proofs": 1}


def test_a_fault_on_a_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        finished(model := Listed(0), lambda run: Scheduler(run).solve(lambda _: 1 / 0, [model.query_at(0)]))
