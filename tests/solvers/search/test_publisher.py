from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from schemas.options import Limit
from schemas.problems.base import Objective
from solvers.front.axes import Axis
from solvers.front.bounds import Evidence
from solvers.front.frontier import Frontier
from solvers.front.goals.front import Goal
from solvers.search import publisher
from solvers.search.channel import Saved
from solvers.search.trust import Trust
from tests.support.cases import milp_of
from tests.support.solving import Recorder, assert_certificate, run


class Search:
    """A publisher on a clock that moves only when told to."""

    def __init__(self, monkeypatch, limits=()):
        self.now, self.recorder = 100.0, Recorder(None)
        self.recorder.update_interval_s = 0.2
        monkeypatch.setattr(publisher, "time", SimpleNamespace(monotonic=lambda: self.now))
        axes = [Axis(Objective(name=name, sense="min"), Fraction(1)) for name in "ab"]
        goal = Goal(Frontier(axes, limits, None, 1))
        self.frontier, self.trust = goal.frontier, Trust(goal)
        self.publisher = publisher.Publisher(goal, self.trust, lambda: False, self.recorder, Saved())

    def find(self, *points, width=1):
        self.frontier.add(np.array(points), np.ones((len(points), width)), np.zeros(len(points), bool))

    def shown_after(self, seconds):
        self.now += seconds
        self.publisher.publish_if_due()
        return len(self.recorder.points)

    def has_gaps(self):
        return [snapshot.certificate.gap is not None for snapshot in self.recorder.snapshots]


@pytest.mark.parametrize(("width", "soon"), [(10, 21), (100_000, 20)])
def test_the_first_points_go_out_at_once_and_only_heavy_ones_hold_back_the_next(monkeypatch, width, soon):
    search = Search(monkeypatch)
    assert search.shown_after(0) == 0
    search.find(*((i, -i) for i in range(20)), width=width)
    assert search.shown_after(0) == 20
    search.find((20, -20), width=width)
    assert search.shown_after(0.3) == soon
    assert search.shown_after(30) == 21


def test_a_gap_is_not_held_back_while_no_point_waits(monkeypatch):
    search = Search(monkeypatch)
    search.find((0, 9), (9, 0), width=10**6)
    search.shown_after(0)
    search.frontier.bounds.add(np.eye(2, dtype=np.int64), np.zeros(2))
    search.shown_after(0.3)
    assert search.has_gaps() == [False, True]


def test_a_withdrawn_gap_is_taken_back_at_once_and_before_the_next_is_given(monkeypatch):
    search = Search(monkeypatch)
    search.find((0, 9), (9, 0), width=10**6)
    search.frontier.bounds.add(np.eye(2, dtype=np.int64), np.zeros(2))
    search.frontier.bounds.add(np.array([[1, 1]]), np.array([8]), evidence=Evidence.WORD)
    search.shown_after(0)
    search.find((1, 1), width=10**6)
    search.trust.check(np.array([[1, 1]]))
    search.shown_after(0)
    assert search.has_gaps() == [True, False, True]


def test_so_is_one_that_counted_on_a_point_which_a_hidden_one_displaces(monkeypatch):
    search = Search(monkeypatch, [Limit(objective="a", min=3)])
    search.find((4, 5), (9, 0))
    search.frontier.bounds.add(np.eye(2, dtype=np.int64), np.zeros(2))
    search.shown_after(0)
    search.find((2, 4))
    search.shown_after(1)
    assert search.has_gaps() == [True, False, True]


def test_a_job_does_not_stop_at_its_gap_because_its_values_are_large():
    variables = {name: {"type": "integer", "max": 9} for name in "xy"}
    result = run(milp_of(variables, ["min x + 100000", "min y + 100000"], ["x + y >= 9"]), eager=True, gap=0.2)
    for snapshot in result.snapshots:
        gap, scale = snapshot.certificate.gap, snapshot.certificate.scale
        assert gap is None or gap >= 1 or max(scale) <= 9
    assert_certificate(result.points, result.gap, scale, {(100000 + x, 100009 - x) for x in range(10)}, [1, 1])


def test_an_objective_that_never_moves_does_not_keep_a_continuous_front_from_its_gap():
    problem = milp_of(
        dict.fromkeys("xyz", "continuous"), ["min x", "min y", "min z"], ["x + y >= 9", "z - x - y >= -4"]
    )
    result = run(problem, gap=0.05)
    assert (result.ending.stop_reason, {z for *_, z in result.points}) == ("gap", {5})
