"""The two-stage knapsack's proofs by weighted sums, which `branch` leaves out on problems as small as these."""

from random import Random

import numpy as np
import pytest

from solvers.kinds.stochastic.rounds import Effort
from solvers.kinds.stochastic.two_stage.plan_tree import BranchSettings
from solvers.kinds.stochastic.two_stage.sums.shortlists import SumSettings
from solvers.registry import choose
from tests.solvers.kinds.stochastic.cases import (
    assert_solutions_hold,
    efficient,
    signs_of,
    two_stage,
    two_stage_front,
    two_stage_points,
)
from tests.solvers.kinds.stochastic.test_two_stage import generated
from tests.support.solving import assert_truthful, prepared, run

TREE_ONLY = [BranchSettings(small=99)]


def unaided(**settings):
    """The sums must find every point themselves, and pause often."""
    return [Effort(tasks=0), BranchSettings(small=0), SumSettings(nodes_per_turn=40, **settings)]


def with_bags(document, bags):
    return document | {"capacities": [sum(document["capacities"]) // bags] * bags}


def assert_same_hull(points, front, signs):
    weights = np.random.default_rng(0).dirichlet(np.full(len(signs), 0.5), 500) * signs
    assert points <= front
    least, true_least = ((weights @ np.array(list(some)).T).min(axis=1) for some in (points, front))
    assert least == pytest.approx(true_least, rel=1e-12, abs=1e-9)


@pytest.mark.parametrize("seed", range(200, 240))
def test_the_supported_points_equal_brute_force(seed):
    document = two_stage(seed)
    recorder = run(document, goal="supported", threads=1 + seed % 3, parts=unaided(hull_stages=[1, 3, 64][seed % 3]))
    assert recorder.ending.status == "complete"
    assert recorder.last.statistics["weighted sums"]
    assert "recourse fronts" not in recorder.last.statistics
    assert_same_hull(recorder.points, two_stage_front(document), signs_of(document))
    assert_solutions_hold(recorder)


@pytest.mark.parametrize("seed", range(240, 280))
def test_the_layers_equal_brute_force_and_are_truthful_throughout(seed):
    document = two_stage(seed)
    recorder, true_front = run(document, eager=seed % 4 < 2, parts=unaided()), two_stage_front(document)
    assert (recorder.ending.status, recorder.points) == ("complete", true_front)
    assert "nodes" not in recorder.last.statistics
    assert_truthful(recorder, true_front, signs_of(document))


@pytest.mark.parametrize("seed", range(280, 300))
def test_required_and_excluded_items(seed):
    document = two_stage(seed)
    last = len(document["objectives"][0]["values"])
    points = (point for bags, point in two_stage_points(document) if bags[0] and not bags[-1])
    front = efficient(points, signs_of(document))
    recorder = run(document | {"required": ["1"], "excluded": [str(last)]}, goal="supported", parts=unaided())
    assert recorder.ending.status == ("complete" if front else "infeasible")
    if front:
        assert_same_hull(recorder.points, front, signs_of(document))


@pytest.mark.parametrize("goal", ["supported", "front", "nadir", "priorities"])
@pytest.mark.parametrize(("size", "count", "bags"), [(11, 1, 4), (12, 2, 3), (10, 3, 2)])
def test_the_sums_agree_with_the_tree_beyond_brute_force(size, count, bags, goal):
    document = with_bags(generated(size, count), bags)
    by_sums, by_tree = (run(document, goal=goal, parts=parts) for parts in ([BranchSettings(small=0)], TREE_ONLY))
    assert (by_sums.ending.status, by_sums.points) == ("complete", by_tree.points)


@pytest.mark.parametrize("side", ["min", "max"])
def test_the_hull_within_limits(side):
    document = generated(12, 2, seed=2)
    middle = float(np.median([point[0] for point in run(document).points]))
    options = {"goal": "supported", "limits": [{"objective": "f1", side: middle}]}
    recorder = run(document, parts=[BranchSettings(small=0)], **options)
    assert (recorder.ending.status, recorder.points) == ("complete", run(document, parts=TREE_ONLY, **options).points)


@pytest.mark.parametrize("seed", range(4))
def test_weighted_sums_too_large_for_floats_are_still_exact(seed):
    document, random = generated(11, 2, seed), Random(seed)
    for objective in document["objectives"]:
        for key in ("values", "late_values", "removal_costs"):
            objective[key] = [round(value + random.random(), 7) for value in objective[key]]
    recorder = run(document, goal="supported", parts=[BranchSettings(small=0)])
    assert "recourse fronts" not in recorder.last.statistics
    assert (recorder.ending.status, recorder.points) == ("complete", run(document, goal="supported").points)


def test_bags_that_hold_everything_need_no_listing_of_their_ties():
    document = generated(30, 2) | {"capacities": [5000] * 3}
    recorder = run(document, goal="supported", parts=[SumSettings(most_patterns=1000)])
    everything = tuple(sum(objective["values"]) for objective in document["objectives"])
    assert (recorder.ending.status, recorder.points) == ("complete", {everything})


def test_auto_anneals_on_if_there_is_too_much_to_list():
    recorder = run(
        generated(30, 2),
        goal="supported",
        parts=[SumSettings(most_patterns=10)],
        eager=True,
        until=lambda update: update.statistics.get("rounds", 0) > 60,
    )
    assert (recorder.ending.stop_reason, "nodes" in recorder.last.statistics) == ("cancelled", False)
    assert_solutions_hold(recorder)


def test_few_items_in_many_bags_are_proven():
    assert run(with_bags(generated(12, 1), 8)).ending.status == "complete"


@pytest.mark.parametrize(
    ("chances", "probability"),
    [([0.285714285714, 0.714285714286], 0.285714285715), ([0.333333333333] * 2 + [0.333333333334], 0.666666666667)],
)
def test_a_chance_on_the_edge_of_the_tolerance_is_judged_as_the_tree_does(chances, probability):
    weights = [5] * (len(chances) - 1) + [11]
    document = {
        "kind": "two_stage_knapsack",
        "capacities": [10],
        "probability": probability,
        "scenarios": [{"probability": p, "weights": [w, 99]} for p, w in zip(chances, weights, strict=True)],
        "objectives": [{"name": "f", "sense": "max", "values": [9, 1], "late_values": [0, 0], "removal_costs": [9, 1]}],
    }
    recorder = run(document, parts=unaided())
    assert recorder.points == run(document, parts=TREE_ONLY).points
    assert_solutions_hold(recorder)


@pytest.mark.parametrize("goal", ["supported", "front"])
def test_a_stopped_proof_resumes(goal):
    document = generated(16, 2)
    stopped = run(document, goal=goal, eager=True, until=lambda update: update.statistics.get("weighted sums"))
    assert stopped.ending.stop_reason == "cancelled"
    assert run(document, goal=goal, earlier=stopped).points == run(document, goal=goal).points


@pytest.mark.parametrize(
    ("size", "options", "method"),
    [
        (30, {"goal": "supported"}, "branch"),
        (30, {"goal": "supported", "iterations": 5}, "annealing"),
        (27, {}, "branch"),
        (30, {}, "annealing"),
        (60, {"goal": "supported"}, "annealing"),
    ],
)
def test_auto_goes_by_the_goal(size, options, method):
    assert choose(*prepared(generated(size, 2), **options)).method.name == method
