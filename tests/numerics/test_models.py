"""Mixed-integer models as people write them, against brute force in fractions."""

from random import Random

import numpy as np
import pytest

from solvers.mip.exact.portfolio import Portfolio
from tests.numerics import models
from tests.numerics.checking import assert_no_false_claim, check, model_for, precision, solve
from tests.numerics.models import FAMILIES
from tests.support.cases import milp_of
from tests.support.solving import run


@pytest.mark.parametrize("seed", range(240))
def test_the_whole_answer_is_proven(seed):
    is_proven, result = check(seed)
    assert is_proven, result.ending


@pytest.mark.parametrize("seed", range(1000, 1060))
def test_highs_is_confirmed_until_the_answer_is_proven(seed):
    is_proven, result = check(seed, "zones")
    assert is_proven, result.ending


@pytest.mark.parametrize("seed", range(2000, 2060))
def test_without_our_own_tree_nothing_false_is_claimed(seed):
    is_proven, result = check(seed, "highs")
    assert is_proven or result.ending.stop_reason == "numerics"


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("disguise", [models.with_scaled_rows, models.with_idle_bounds])
def test_scaling_a_row_or_adding_an_idle_bound_never_changes_the_front(seed, disguise):
    model = FAMILIES[seed % 3](random := Random(seed))
    plain, changed = solve(model, threads=1), solve(disguise(model, random), threads=1)
    assert changed.ending.status == plain.ending.status != "stopped"
    assert np.allclose(sorted(changed.points), sorted(plain.points), rtol=0, atol=1e-7)


def feasible_model(seed, make):
    return next(model for offset in range(99) if (model := make(100 * seed + offset)).points)


def infinite_front(seed):
    return feasible_model(seed, lambda seed: models.general(Random(seed), continuous_objectives=2))


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("method", ["branch", "zones"])
def test_an_infinite_front_has_a_true_gap_and_true_proofs(seed, method):
    model = models.with_idle_bounds(infinite_front(seed), Random(seed))
    result = solve(model, method=method, gap=0.1, threads=1 + seed % 2)
    assert_no_false_claim(model, result)
    assert result.ending.status == "complete" or result.ending.stop_reason == "gap"
    assert result.snapshots[-1].proven


def corners_of(points):
    hull = []
    for point in sorted(points):
        while len(hull) > 1 and (hull[-1][0] - hull[-2][0]) * (point[1] - hull[-2][1]) <= (
            hull[-1][1] - hull[-2][1]
        ) * (point[0] - hull[-2][0]):
            hull.pop()
        hull.append(point)
    return [point for i, point in enumerate(hull) if not i or point[1] < hull[i - 1][1]]


@pytest.mark.parametrize("seed", range(36))
@pytest.mark.parametrize("method", ["branch", "zones"])
def test_the_corners_are_exact(seed, method):
    model = (
        infinite_front(seed)
        if seed % 2
        else feasible_model(seed, lambda seed: model_for(len(FAMILIES) * seed + 2 + seed % 3 * 2))
    )
    model.objectives, model.points = model.objectives[:2], [point[:2] for point in model.points]
    result, corners = solve(model, method=method, goal="supported"), np.array(corners_of(set(model.points)), float)
    assert (result.ending.status, len(result.points)) == ("complete", len(corners))
    assert (abs(np.array(sorted(result.points)) - corners) <= precision(corners)).all()


@pytest.mark.parametrize("seed", range(24))
def test_the_nadir_and_the_best_point_are_exact(seed):
    model = feasible_model(seed, model_for)
    front = np.array(sorted(model.case().front()))
    nadir = solve(model, goal="nadir").last.findings["nadir"]
    assert (abs(nadir - front.max(axis=0)) <= precision(front)).all()
    weights = [1, -3, 2][: front.shape[1]]
    best = solve(model, goal="best", preference={"sense": "min", "weights": weights}).last.findings
    assert abs(best["preference_value"] - (front @ weights).min()) <= np.abs(weights) @ precision(front)


def test_a_hopeless_big_m_in_a_large_model_gives_points_and_says_what_to_write():
    schedules = (models.schedule(Random(seed), 4, 10**12) for seed in range(20))
    results = ((model, solve(model, parts=[Portfolio(largest_tableau=0)])) for model in schedules)
    model, result = next(pair for pair in results if pair[1].ending.status != "complete")
    assert_no_false_claim(model, result)
    assert (result.ending.stop_reason, result.points) == ("numerics", model.case().front())
    assert 'In the constraint "constraint' in result.ending.message
    assert "big-M" in result.ending.message


def test_a_bound_from_a_confined_trial_proves_nothing():
    variables = {"x": "continuous", **{name: {"type": "continuous", "min": None} for name in "uv"}}
    objectives = ["min 1e5 u - 1e5 v - 10 a - 30 b - 20 c", "min -30 a - 10 b - 20 c"]
    rows = ["x >= 1e10 a + 1e10 b + 1e10 c", "a + b + c <= 1", "u >= v", "u + v = 1"]
    result = run(milp_of(variables | dict.fromkeys("abc", "binary"), objectives, rows), method="zones")
    assert (result.ending.status, result.points) == ("complete", {(-30, -10), (-20, -20), (-10, -30)})


def test_a_preference_that_is_unbounded_only_among_dominated_solutions():
    problem = milp_of(dict.fromkeys("xyz", "integer"), ["min x", "min y"], ["x + y >= 3"])
    bounded, endless = (
        run(problem, goal="best", preference={"sense": "max", "expression": e}) for e in ("2 x + y", "z")
    )
    assert (bounded.ending.status, bounded.points) == ("complete", {(3, 0)})
    assert (endless.ending.status, '"the preference" can grow' in endless.ending.message) == ("unbounded", True)
