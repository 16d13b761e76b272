from itertools import product

import numpy as np
import pytest

from solvers.front.zones import Zones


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


def test_capped_zones_stay_few_and_still_cover_all_that_is_open():
    lattice = np.array(list(product(range(9), repeat=4)))
    points = np.random.default_rng(0).permutation(lattice[lattice.sum(axis=1) == 16])
    whole, capped = Zones(4), Zones(4, most=20, batch=2)
    whole.split(points)
    capped.split(points)
    assert (whole.is_coarse, capped.is_coarse) == (False, True)
    assert len(capped) < 50 < len(whole)
    assert (capped.hold(lattice) >= whole.hold(lattice)).all()
