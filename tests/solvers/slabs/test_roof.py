import numpy as np
import pytest

from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Ints2, kernel
from solvers.slabs.roof import Roof, is_under, roof_over


@kernel
def _mark_under(roof: Roof, points: Ints2, marks: Flags) -> None:
    for i in range(len(points)):
        marks[i] = is_under(roof, points[i])


def under_roof_and_in_a_zone(objectives, spread, most_cells):
    random = np.random.default_rng(objectives)
    corners = random.integers(-spread, spread, (12, objectives))
    corners[0, 0] = UNBOUNDED
    ceiling = np.full(objectives, 2 * spread)
    beside_corners = np.repeat(corners.clip(max=ceiling), 50, axis=0) + random.integers(-1, 2, (600, objectives))
    points = np.vstack([beside_corners, random.integers(-2 * spread, 2 * spread, (600, objectives))]).clip(max=ceiling)
    marks = np.empty(len(points), np.bool_)
    _mark_under(roof_over(corners, ceiling, most_cells), points, marks)
    return marks, (points[:, None] <= corners).all(axis=2).any(axis=1)


@pytest.mark.parametrize("most_cells", [1, 50, 10_000])
@pytest.mark.parametrize("spread", [5, 512, 10**15])
@pytest.mark.parametrize("objectives", [1, 2, 3, 5, 8])
def test_every_point_in_a_zone_is_under_the_roof(objectives, spread, most_cells):
    is_under_roof, is_in_a_zone = under_roof_and_in_a_zone(objectives, spread, most_cells)
    assert is_in_a_zone.any()
    assert is_under_roof[is_in_a_zone].all()


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_with_enough_cells_and_small_values_no_other_point_is(objectives):
    is_under_roof, is_in_a_zone = under_roof_and_in_a_zone(objectives, 100, 10_000)
    assert is_under_roof.tolist() == is_in_a_zone.tolist()
