import random

import numpy as np
import pytest

from moserve.formats.changes.edit import Edit
from moserve.formats.changes.fields import with_edits
from schemas.errors import InputError
from solvers.judging import decisions_of
from tests.support.fleets import DEPOTS, PLAN, any_plan, compact_of, judged, random_fleet

JUDGE = judged(DEPOTS)
DECISIONS, COMPACT = decisions_of(JUDGE.problem), compact_of(JUDGE, PLAN)
LEGS = ["Yard > Mill", "Mill > Farm", "Farm > Yard", "Quay > Inn", "Inn > Quay"]


def test_legs_start_and_end_at_their_own_depot():
    taken = DECISIONS.taken(np.array([[*COMPACT, 0, 0], [*COMPACT, -1, -1]], np.int16))
    assert (DECISIONS.words(taken.keys.tolist()), taken.plans.tolist()) == (LEGS * 2, [0] * 5 + [1] * 5)


def test_legs_of_any_depot_are_kept_and_avoided():
    for is_kept in (True, False):
        problem = DECISIONS.restricted({"routes": [["Quay", "Inn", "Quay"]]}, is_kept)
        assert (decisions_of(problem).judge.assess(PLAN).violations == []) == is_kept
    for part, complaint in ((PLAN, "tied to a type"), ({"routes": [["Yard", "Quay"]]}, "from depot to depot")):
        with pytest.raises(InputError, match=complaint):
            DECISIONS.restricted(part, True)


def test_a_plan_has_no_changes_from_itself():
    anchored = decisions_of(judged(DEPOTS | {"objectives": DEPOTS["objectives"][:1]}).problem).anchored(PLAN)
    assert decisions_of(anchored).judge.assess(PLAN).values[1] == 0


@pytest.mark.parametrize(
    ("change", "vehicles"),
    [
        ({"fleet": DEPOTS["fleet"][::-1]}, ["van", "truck"]),
        ({"fleet": DEPOTS["fleet"][1:]}, ["truck", "truck"]),
        ({"stops": [*DEPOTS["stops"], {"name": "New", "x": 1, "y": 1}]}, ["van", "truck", "truck"]),
    ],
)
def test_a_plan_is_carried_over_by_the_names_of_its_types(change, vehicles):
    problem = judged(DEPOTS | change).problem
    (carried,) = decisions_of(problem).carried(JUDGE.problem, np.array([COMPACT])).tolist()
    assert (len(carried), problem.named(carried)["vehicles"]) == (problem.compact_width(), vehicles)


def test_a_plan_is_measured_against_each_types_limits():
    slacks = {usage.constraint: usage.slack for usage in DECISIONS.usages(COMPACT)}
    assert slacks == {
        "count of van": 0,
        "capacity on route 1": 1,
        "max_duration on route 1": 5,
        "capacity on route 2": 11,
        "due time of Mill": 5,  # any earlier, and the route would last too long
        "due time of Farm": 60,
        "due time of Yard on route 1": 70,
    }
    assert [(part.objective, part.parts) for part in DECISIONS.breakdown(COMPACT)] == [
        ("cost", {"route 1": 147.5, "route 2": 28})
    ]


def test_every_repair_works():
    moved = set()
    for seed in range(120):
        problem = judged(random_fleet(random.Random(seed), 3)).problem
        for repair in () if any_plan(problem) else decisions_of(problem).repairs(any_plan):
            assert any_plan(with_edits(problem, [Edit(step.constraint, step.max) for step in repair], []))
            moved.update(step.constraint.rpartition(".")[2] for step in repair)
    assert moved == {"count", "capacity", "max_duration", "due"}
