from collections import Counter
from functools import partial
from random import Random

import numpy as np
import pytest

from solvers.kinds.stochastic.generators import generate_quadratic
from solvers.kinds.stochastic.quadratic.branch import BranchSettings
from solvers.kinds.stochastic.quadratic.model import QuadraticModel
from solvers.kinds.stochastic.quadratic.published import greedy_packing
from solvers.kinds.stochastic.rounds import Effort
from solvers.search.family import ZoneCap
from tests.solvers.kinds.stochastic.cases import (
    assert_covers,
    assert_solutions_hold,
    efficient,
    quadratic,
    quadratic_front,
    quadratic_points,
    signs_of,
    validated,
)
from tests.support.solving import assert_truthful, run

HEURISTICS = ("local_search", "masnpl", "nsga2", "greedy")
NO_SEARCH = Effort(tasks=0, waves=0)


def generated(size, count, seed=1):
    return {"kind": "stochastic_knapsack", **generate_quadratic(size, count, Random(seed))}


def unaided(*parts, **settings):
    """`run`, with a tree that must find every point itself, and pauses often."""
    return partial(run, parts=[NO_SEARCH, BranchSettings(work_per_node=600, **settings), *parts])


def assert_front(recorder, document):
    true_front, signs = quadratic_front(document), signs_of(document)
    assert recorder.ending.status == "complete"
    if "probability" in document or not any(document["variance"]):
        assert recorder.points == true_front
    assert_covers(recorder.points, true_front, signs)
    assert_solutions_hold(recorder)


@pytest.mark.parametrize("seed", range(24))
def test_auto_equals_brute_force(seed):
    assert_front(run(quadratic(seed)), quadratic(seed))


@pytest.mark.parametrize("seed", range(100, 160))
def test_the_tree_alone_equals_brute_force(seed):
    run_unaided = unaided()
    assert_front(run_unaided(quadratic(seed)), quadratic(seed))


@pytest.mark.parametrize("seed", range(300, 350))
def test_the_ellipsoid_tree_alone_equals_brute_force(seed):
    run_unaided = unaided(small=0, most_counted=0)
    assert_front(run_unaided(quadratic(seed)), quadratic(seed))


@pytest.mark.parametrize("seed", range(6))
def test_twins_change_neither_the_front_nor_its_solutions(seed):
    run_unaided = unaided()
    document, sources = quadratic(seed, size=3, count=2) | {"capacity": 30}, [0, 1, 2, 0, 1, 0, 2, 0]
    for key in ("mean", "variance"):
        document[key] = [document[key][i] for i in sources]
    for objective in document["objectives"]:
        pairs = objective["pair_values"]
        objective["values"] = [objective["values"][i] for i in sources]
        objective["pair_values"] = [[pairs[i][j] + pairs[j][i] for j in sources] for i in sources]
    recorder, points = (
        run_unaided(document, all_solutions=True),
        np.array(list(quadratic_points(document).values()), float),
    )
    assert_front(recorder, document)
    for point_id, (values, _) in recorder.held.items():
        assert 1 + len(recorder.alternatives.get(point_id, [])) == (abs(points - values) < 1e-9).all(axis=1).sum()


def test_the_tree_needs_no_fine_zones():
    run_unaided = unaided(ZoneCap(2, 4))
    document = quadratic(8, size=10, count=6) | {"capacity": 50}
    assert_front(run_unaided(document), document)


@pytest.mark.parametrize("seed", [4, 10, 14, 22])
def test_stages_stops_and_resumes_are_truthful(seed):
    run_unaided = unaided(small=0)
    document = quadratic(seed, size=9, count=3) | {"capacity": 45, "probability": 0.8}
    true_front = quadratic_front(document)
    whole = run_unaided(document, eager=True)
    stopped = run_unaided(document, stop_at=len(whole.snapshots) // 2)
    resumed = run_unaided(document, earlier=stopped, eager=True)
    assert stopped.ending.stop_reason == "cancelled"
    assert whole.points == resumed.points == true_front
    for recorder in (whole, stopped, resumed, run_unaided(document, gap=0.3, eager=True)):
        assert_truthful(recorder, true_front, signs_of(document))


@pytest.mark.parametrize("seed", range(200, 230))
def test_the_gap_of_the_root_bounds_is_true(seed):
    run_unaided = unaided()
    document = quadratic(seed, size=7)
    recorder = run_unaided(document, method="local_search", iterations=1)
    certificate = recorder.last.certificate
    reach = certificate.gap * np.array(certificate.scale)
    assert_covers(recorder.points, quadratic_front(document), signs_of(document), reach)


@pytest.mark.parametrize("method", HEURISTICS)
@pytest.mark.parametrize("seed", range(6))
def test_heuristics_give_valid_solutions_and_no_false_proof(method, seed):
    recorder = run(quadratic(seed), method=method, iterations=3)
    assert_solutions_hold(recorder)
    if method == "local_search" and recorder.ending.status == "complete":  # by its bounds
        assert_front(recorder, quadratic(seed))
    else:
        assert (recorder.ending.stop_reason, recorder.gap is None) == ("converged", method != "local_search")


@pytest.mark.parametrize("method", ["auto", "masnpl", "nsga2"])
def test_a_seed_and_a_budget_repeat_on_any_threads(method):
    document = generated(60, 4)
    first, again, other = (
        run(document, method=method, iterations=2, seed=seed, threads=threads).points
        for seed, threads in ((1, 1), (1, 3), (2, 3))
    )
    assert first == again != other


@pytest.mark.parametrize("risk", [{}, {"penalty": None, "probability": 0.9}])
def test_both_trees_agree_beyond_brute_force(risk):
    document = generated(34, 2) | risk
    by_counts = run(document, parts=[BranchSettings(small=34)])
    by_squares = run(document, parts=[NO_SEARCH, BranchSettings(small=0, most_counted=0)])
    assert by_counts.ending.status == by_squares.ending.status == "complete"
    assert by_counts.points == by_squares.points


def test_local_search_finds_the_proven_front():
    document = generated(26, 3)
    assert run(document, method="local_search", iterations=8).points == run(document).points


def test_evolution_improves_on_its_greedy_founders():
    document = generated(30, 2)
    greedy = run(document, method="greedy").points
    for method in ("nsga2", "masnpl"):
        points = run(document, method=method, iterations=30).points
        assert_covers(points, greedy, signs_of(document))
        assert points - greedy


def test_the_gradient_search_gives_masnpl_most_of_the_pooled_front():
    document = generated(100, 3)
    memetic, plain = (run(document, method=method, iterations=20).points for method in ("masnpl", "nsga2"))
    pooled = efficient(memetic | plain, signs_of(document))
    assert len(pooled & memetic) > 3 * len(pooled & plain)


def test_greedy_counts_the_pairs_of_undecided_items():
    pairs = [[0, 0, 0], [0, 0, 30], [0, 0, 0]]
    objective = {"name": "gain", "sense": "max", "values": [20, 4, 3], "pair_values": pairs}
    weights = {"mean": [4, 4, 4], "variance": [0, 0, 0], "capacity": 8, "penalty": 99}
    model = QuadraticModel(validated({"kind": "stochastic_knapsack", "objectives": [objective], **weights}))
    assert greedy_packing(model, np.ones(1), np.zeros(1, np.int64)).tolist() == [
        1,
        1,
        0,
    ]  # the third loses its pair once the second is decided


def test_limits_and_goals_follow_the_front():
    document = quadratic(7, size=10, count=2) | {"capacity": 40, "penalty": 7}
    for objective in document["objectives"]:
        objective["sense"] = "max"
    front = sorted(run(document).points)
    assert len(front) > 3
    middle = front[len(front) // 2][0] - 1e-6
    assert run(document, limits=[{"objective": "f0", "min": middle}]).points == {p for p in front if p[0] >= middle}
    assert run(document, limits=[{"objective": "f0", "max": middle}]).points == {p for p in front if p[0] <= middle}
    assert run(document, limits=[{"objective": "f0", "min": 1e6}]).points == set()
    assert run(document, goal="nadir").last.findings["nadir"] == [front[0][0], front[-1][1]]
    assert run(document, goal="best", preference={"sense": "min", "weights": [1, 1]}).points == {min(front, key=sum)}
    assert {front[0], front[-1], max(front, key=sum)} <= run(document, goal="supported").points <= set(front)
    fewest = min(len(solution["items"]) for _, solution in run(document).solutions())
    found = run(document, goal="best", preference={"sense": "min", "values": [1] * 10})
    assert (found.ending.status, found.last.findings["preference_value"]) == ("complete", fewest)


@pytest.mark.parametrize("seed", [6, 9, 12, 18, 21])
def test_all_solutions_are_listed(seed):
    document = quadratic(seed, size=8, count=2) | {"mean": [1, 2] * 4, "capacity": 5, "per_unit_weight": False}
    for objective in document["objectives"]:
        objective |= {"values": [int(value) % 2 for value in objective["values"]], "pair_values": [[0] * 8] * 8}
    recorder = run(document, all_solutions=True)
    counts = Counter(tuple(map(float, point)) for point in quadratic_points(document).values())
    assert recorder.ending.status == "complete"
    for point_id, (values, _) in recorder.held.items():
        assert 1 + len(recorder.alternatives.get(point_id, [])) == counts[values]


def test_values_with_too_many_digits_get_no_proof():
    document = quadratic(1, size=6, count=2)
    document["objectives"][0]["values"] = [Random(item).random() for item in range(6)]
    recorder = run(document)
    assert (recorder.ending.status, recorder.ending.stop_reason) == ("stopped", "numerics")
    assert_solutions_hold(recorder)


def test_weights_with_too_many_digits_still_fill_the_bag():
    objective = {"name": "count", "sense": "max", "values": [1, 1, 1, 1]}
    weights = {"mean": [2 / 3] * 4, "variance": [0] * 4, "capacity": 2, "probability": 1}
    recorder = run({"kind": "stochastic_knapsack", "objectives": [objective], **weights})
    assert recorder.points == {(3,)}
    assert_solutions_hold(recorder)


def test_the_generator_is_not_degenerate():
    document = generated(18, 2)
    recorder = run(document)
    assert len(recorder.points) > 3
    assert all(0 < len(solution["items"]) < 18 for _, solution in recorder.solutions())
