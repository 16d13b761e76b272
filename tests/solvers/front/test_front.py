from itertools import product

import numpy as np
import pytest

from schemas.problems.base import Objective
from solvers.front.archive import Archive
from solvers.front.axes import sum_axis
from solvers.front.zones import Zones


def non_dominated(points):
    unique = np.unique(points, axis=0)
    return {tuple(p) for p in unique.tolist() if (unique <= p).all(axis=1).sum() == 1}


def filled_archive(points, batch):
    archive = Archive(points.shape[1])
    for start in range(0, len(points), batch):
        part = points[start : start + batch]
        archive.add(part, part * 2, np.zeros(len(part), bool))
    return archive


@pytest.mark.parametrize(("objectives", "batch"), [(1, 7), (2, 1), (3, 50), (5, 400), (8, 64)])
def test_the_archive_keeps_exactly_the_non_dominated_points_with_their_solutions(objectives, batch):
    points = np.random.default_rng(objectives).integers(0, 40, (1500, objectives))
    points[:, -1] -= points[:, :-1].sum(axis=1)
    archive = filled_archive(points, batch)
    values = archive.values[archive.positions()]
    assert sorted(map(tuple, values.tolist())) == sorted(non_dominated(points))
    assert np.array_equal(archive.solutions[archive.positions()], values * 2)


def test_the_archive_survives_sorted_input_and_a_point_that_dominates_everything():
    steps = np.arange(20_000)
    archive = filled_archive(np.column_stack([steps, -steps]), 5000)
    assert len(archive) == 20_000
    archive.add(np.array([[-1, -20_000]]), np.zeros((1, 2), int), np.zeros(1, bool))
    assert len(archive) == 1


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_zones_cover_exactly_what_no_point_dominates_and_none_is_redundant(objectives):
    side = 12 if objectives < 5 else 6
    points = np.random.default_rng(1).integers(0, side, (300, objectives))
    points = points[points.sum(axis=1) >= side * objectives // 2 - 1]
    zones = Zones(objectives)
    zones.split(points)
    lattice = np.array(list(product(range(side + 1), repeat=objectives)))
    assert zones.hold(lattice).tolist() == [not (points <= y).all(axis=1).any() for y in lattice]
    corners = zones.corners()
    assert all((corners >= corner).all(axis=1).sum() == 1 for corner in corners)


def test_decimals_become_small_integers_and_come_back_exactly():
    costs, axis = sum_axis(Objective(name="f", sense="max"), np.array([0.1, 0.2, 0.35]), terms=2)
    assert costs.tolist() == [-2, -4, -7]
    assert axis.to_user(np.array([costs[0] + costs[1]])).tolist() == [0.3]
    assert not axis.is_coarsened
