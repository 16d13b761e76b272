"""Beam search, against brute force and against the formulas that it updates step by step."""

import math
from itertools import product

import numpy as np
import pytest

from solvers.mip.heuristics.beam.ensemble import Instance, chances_of, cooled, fitted
from solvers.mip.heuristics.beam.levels import plan_levels
from solvers.mip.heuristics.beam.search import BeamSearch
from solvers.mip.heuristics.beam.skew import skew_terms
from solvers.mip.heuristics.beam.sweep import decisions_of, empty_beam, sweep

GOING, STOPPED = np.zeros(1, np.int64), np.ones(1, np.int64)


def packing(size, rows, seed):
    random = np.random.default_rng(seed)
    weights = random.integers(100, size=(size, rows)).astype(np.float64)
    costs = -(weights.sum(axis=1) // rows + random.integers(50, size=size))
    return Instance(costs, weights, weights.sum(axis=0) // 2)


def with_demand(instance):
    costs, weights, limits = instance
    signs = np.append(-1, np.ones(len(limits) - 1))
    return Instance(costs, weights * signs, limits * signs)


def with_equation(instance):
    costs, weights, limits = instance
    ones = np.ones(len(costs))
    return Instance(costs, np.column_stack([weights, ones, -ones]), np.append(limits, [5, -5]))


def with_ties(instance):
    return instance._replace(costs=-instance.weights.sum(axis=1))


def without_costs(instance):
    return instance._replace(costs=0 * instance.costs)


@pytest.mark.parametrize("variant", [Instance._make, with_demand, with_equation, with_ties, without_costs])
@pytest.mark.parametrize("seed", range(3))
def test_beams_give_feasible_solutions_in_order_and_reach_the_optimum(variant, seed):
    costs, weights, limits = instance = variant(packing(14, 4, seed))
    points = np.array(list(product((0, 1), repeat=14)))
    beams, random = BeamSearch(instance, GOING), np.random.default_rng(seed)
    found = [beams.search(3000, random) for _ in range(6)]
    assert all((x @ weights <= limits).all() and (np.diff(x @ costs) >= 0).all() for x in found)
    assert (np.vstack(found) @ costs).min() == (points[(points @ weights <= limits).all(axis=1)] @ costs).min()


@pytest.mark.parametrize("ease", [1, 3])
def test_an_ensembles_expected_loads_and_slacks_fill_the_rows(ease):
    instance = with_demand(packing(80, 6, 0))
    base = cooled(instance)
    _, units, log_odds = fitted(instance, base.temperature, base.units / ease, ease)
    assert (instance.room - chances_of(log_odds) @ instance.weights) * units == pytest.approx(1, abs=0.1)


def test_a_leaf_knows_its_cost_its_slacks_and_its_surprise():
    random = np.random.default_rng(0)
    costs, weights, log_odds = random.normal(size=9), random.random((9, 3)), random.normal(size=9)
    room = weights.sum(axis=0) / 2 + 1
    levels = plan_levels(costs, weights, room, log_odds, random)
    beam = empty_beam(levels, np.full(9, 20))
    assert sweep(levels, beam, GOING) == 20
    x, chances = decisions_of(levels, beam, np.arange(20)), chances_of(log_odds)
    assert len(np.unique(x, axis=0)) == 20
    assert beam.costs[1] == pytest.approx(x @ costs)
    excesses = room - x @ weights - 1
    assert beam.excesses[1, :, :3] == pytest.approx(excesses, abs=1e-5)
    leverages = (levels.weights * levels.shifts).sum(axis=1)
    own = levels.surprises - np.square([chances, 1 - chances]).T[levels.items] * leverages[:, None] / 2
    surprises = np.square(excesses).sum(axis=1) / 2 + own[np.arange(9), x[:, levels.items]].sum(axis=1)
    assert np.ptp(beam.surprises[1] - surprises) < 1e-4


def test_once_the_slacks_are_certain_the_skew_makes_them_exponential():
    linear, quadratic, knot, steepness = skew_terms(np.ones((1, 1)))[0, :, 0]

    def surprise(excess):
        return excess**2 / 2 + linear * excess + quadratic * excess**2 + steepness * max(knot - excess, 0) ** 2

    assert [surprise(excess) for excess in (-0.5, 1, 3)] == pytest.approx([-0.5, 1, 3], abs=0.1)
    assert surprise(-1.5) > math.log(1000)


def test_rows_that_leave_no_room_and_a_stop_give_nothing():
    instance, random = packing(30, 3, 0), np.random.default_rng(0)
    assert BeamSearch(instance._replace(limits=-instance.limits), GOING).insist(100, random).shape == (0, 30)
    assert BeamSearch(instance, STOPPED).insist(100, random).shape == (0, 30)
