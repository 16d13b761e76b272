"""The goals `priorities` and `best` with continuous variables, against exact geometry."""

from fractions import Fraction
from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest

from solvers.kinds.milp.model import MilpModel
from solvers.mip.anytime.levels import LevelSettings
from tests.numerics.checking import model_for, precision, solve
from tests.numerics.models import Model, enumerated, general
from tests.support.priorities import by_priorities, ranked_positions, slack_of
from tests.support.solving import prepared

SEEDS = 14
WAYS = {
    "own tree": lambda: {"method": "branch"},
    "highs": lambda: {"method": "zones"},
    "escorted": lambda: {"method": "anytime", "threads": 2, "parts": [LevelSettings(alone_s=0)]},
}


@cache
def infinite_model(seed):
    models = (
        general(Random(1000 * seed + offset), random_count) for offset in range(99) for random_count in [2 + seed % 2]
    )
    return next(model for model in models if len(model.case().front()) > 1 and stays_infinite(model))


def stays_infinite(model):
    """Even after presolve."""
    return sum(axis.is_continuous for axis in MilpModel(prepared(model.problem())[0]).axes) > 1


def vertices(model, limits):
    """The points at the vertices of the model, once these objectives are limited."""
    rows = [(model.objectives[k][0], None, limit) for k, limit in limits]
    ranges = [range(2 if kind == "binary" else 6) for kind, _, _ in model.variables if kind != "continuous"]
    wholes = (x for x in product(*ranges) if sum(x) <= 5)
    return enumerated(Model(model.variables, model.rows + rows, model.objectives), wholes).points


def hierarchical_optimum(model, ranked, tolerances):
    limits = []
    for k in ranked:
        best = min(point[k] for point in vertices(model, limits))
        limits.append((k, best + (0 if k == ranked[-1] else slack_of(tolerances.get(f"f{k}", 0), best))))
    return min(vertices(model, limits), key=lambda point: [point[k] for k in ranked])


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(SEEDS))
def test_priorities_on_an_infinite_front(way, seed):
    model, random = infinite_model(seed), Random(seed)
    names = [f"f{k}" for k in range(len(model.objectives))]
    order = random.sample(names, random.randint(0, len(names)))
    tolerances = {name: random.choice([0, 0, 0.5, 20, "2%", "50%", "200%"]) for name in names}
    result = solve(model, goal="priorities", order=order, tolerances=tolerances, **WAYS[way]())
    (point,) = result.points
    expected = hierarchical_optimum(model, ranked_positions(names, order), tolerances)
    assert result.ending.status == "complete"
    assert point == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(SEEDS))
def test_best_on_an_infinite_front(way, seed):
    model, random = infinite_model(seed), Random(seed)
    weights = [random.choice([0, 0, 1, 0.25, 1 / 3, 700]) for _ in model.objectives]
    sense, sign = random.choice([("min", 1), ("max", -1)])
    limits = [(0, round(max(point[0] for point in model.case().front()) * 100 + 1) / Fraction(100))] * (seed % 3 == 0)
    result = solve(
        model,
        goal="best",
        preference={"sense": sense, "weights": [sign * weight for weight in weights]},
        limits=[{"objective": f"f{k}", "max": float(limit)} for k, limit in limits],
        **WAYS[way](),
    )
    (point,), least = result.points, min(np.dot(weights, p) for p in np.array(vertices(model, limits), float))
    assert result.ending.status == "complete"
    assert np.dot(weights, point) == pytest.approx(least, abs=1e-5)
    assert result.last.findings["preference_value"] == pytest.approx(sign * least, abs=1e-5)
    no_worse = vertices(model, [(k, Fraction(value) + Fraction(1, 10**9)) for k, value in enumerate(point)])
    assert np.abs(np.array(no_worse, float) - point).max() < 1e-4
    assert result.last.statistics["solves"] <= 1 + len(weights)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(2 * SEEDS))
def test_priorities_with_big_ms_and_awkward_numbers(way, seed):
    """One objective at most is continuous, so the vertices hold the whole front."""
    model, random = model_for(seed), Random(seed)
    names = [f"f{k}" for k in range(len(model.objectives))]
    order, tolerances = random.sample(names, len(names)), {n: random.choice([0, 1, 25, "5%", "40%"]) for n in names}
    result = solve(model, goal="priorities", order=order, tolerances=tolerances, **WAYS[way]())
    assert result.ending.status == ("complete" if model.points else "infeasible")
    if model.points:
        expected, _ = by_priorities(model.points, names, [1] * len(names), order, tolerances)
        (point,) = result.points
        assert (abs(np.subtract(point, expected)) <= precision(np.array(model.points, float))).all()
