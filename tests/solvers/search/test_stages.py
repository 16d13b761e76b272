"""How the goal `priorities` ends, shares its time and resumes, and what is refused."""

import time

import numpy as np
import pytest

from schemas.errors import InputError
from solvers.mip.exact.oracle import ModelOracle
from solvers.registry import choose
from solvers.search.channel import Saved
from solvers.solve import solve
from tests.support.cases import milp_of
from tests.support.solving import Recorder, prepared, run

BOUNDED_BY_THE_FIRST = milp_of({"x": "integer", "y": "continuous"}, ["min x", "max y"], ["x >= 10", "y <= 2.5 x"])
TRADE = milp_of({"x": "integer", "y": "integer"}, ["min x", "max y"], ["10 <= x <= 50", "3 y <= 7 x"])
ENDLESS = milp_of({"x": "continuous", "y": "continuous"}, ["min x", "max y"], ["y <= x"])


def test_an_objective_is_unbounded_only_if_it_is_so_at_its_level():
    bounded = run(BOUNDED_BY_THE_FIRST, goal="priorities", tolerances={"f0": "20%"})
    assert (bounded.ending.status, bounded.points) == ("complete", {(12, 30)})
    unbounded = run(BOUNDED_BY_THE_FIRST, goal="priorities", order=["f1"])
    assert (unbounded.ending.status, unbounded.points) == ("unbounded", set())
    assert "f1" in unbounded.ending.message


def test_limits_that_leave_nothing_are_no_infeasibility():
    result = run(TRADE, goal="priorities", limits=[{"objective": "f0", "max": 9}])
    assert (result.ending.status, result.points) == ("complete", set())


def test_a_level_that_is_not_proven_in_its_time_leaves_the_rest_to_the_next(monkeypatch):
    minimise = ModelOracle.minimise

    def without_first_proof(oracle, query):
        if query.weights[0]:
            query.settle = query.raise_bound = lambda *_: None
        minimise(oracle, query)
        query.deadline = query.deadline if query.is_settled else time.monotonic() - 1

    monkeypatch.setattr(ModelOracle, "minimise", without_first_proof)
    options = {"goal": "priorities", "tolerances": {"f0": 2}, "method": "zones", "threads": 1}
    result = run(TRADE, eager=True, until=lambda update: [12, 28] in update.added.values.tolist(), **options)
    assert (result.ending.status, result.points) == ("stopped", {(12, 28)})
    assert (result.last.findings["level"].number, result.proven_ids) == (1, set())


def test_a_resumed_job_skips_the_proven_levels():
    options = {"goal": "priorities", "tolerances": {"f0": 2}, "method": "branch", "threads": 1}
    first = run(TRADE, eager=True, until=lambda update: update.findings["level"].number == 2, **options)
    resumed, whole = run(TRADE, first, **options), run(TRADE, **options)
    assert (first.ending.status, resumed.ending.status, resumed.points) == ("stopped", "complete", {(12, 28)})
    assert resumed.last.statistics["solves"] < whole.last.statistics["solves"]


def test_solutions_from_another_job_are_the_first_incumbents():
    problem, options = prepared(TRADE, goal="priorities")
    recorder = Recorder(problem, eager=True)
    solve(choose(problem, options), recorder, Saved(starts=np.array([[10.0, 23.0]])))
    assert list(recorder.held) == [1]  # no other point came before it
    assert next(snapshot.points for snapshot in recorder.snapshots if snapshot.points) == {(10, 23)}


def best(*weights):
    return {"goal": "best", "preference": {"sense": "min", "weights": weights}}


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (TRADE, {"order": ["f0"]}, "only the goal priorities"),
        (TRADE, {"goal": "nadir", "tolerances": {}}, "only the goal priorities"),
        (TRADE, {"goal": "priorities", "order": ["f0", "f0"]}, "2 times"),
        (TRADE, {"goal": "priorities", "order": ["cost"]}, r"order\[0\]"),
        (TRADE, {"goal": "priorities", "tolerances": {"f0": -1}}, "no tolerance"),
        (TRADE, {"goal": "priorities", "gap": 0.01}, "no front to measure"),
        (ENDLESS, {"goal": "priorities", "limits": [{"objective": "f0", "min": 1}]}, "worse side"),
        (ENDLESS, best(2, -1) | {"limits": [{"objective": "f1", "max": 1}]}, "worse side"),
        (ENDLESS, best(1, 1), "favours its worse side"),
        (ENDLESS, {"goal": "best", "preference": {"sense": "min", "expression": "x"}}, "solutions themselves"),
    ],
)
def test_what_cannot_apply_is_refused(problem, options, cause):
    with pytest.raises(InputError, match=cause):
        prepared(problem, **options)


def test_the_last_tolerance_gets_a_warning():
    problem, options = prepared(TRADE, goal="priorities", tolerances={"f0": 1, "f1": 1})
    assert ["f1" in warning for warning in options.warnings(problem)] == [True]
