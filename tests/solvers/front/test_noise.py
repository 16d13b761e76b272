import numpy as np
import pytest

from solvers.front.archive import Archive
from solvers.front.noise import distinct, without_noise
from tests.support.cases import knapsack_of
from tests.support.solving import assert_certificate, run

NOISE = 3


def crowded_points(seed, count):
    """Near a plane, and so close together that many differ only by noise."""
    random = np.random.default_rng(seed)
    points = random.integers(0, [60, 600, 6000][seed % 3], (count, 2 + seed % 2))
    points[:, -1] = random.integers(0, 12, count) - points[:, :-1].sum(axis=1)
    return points


def admit(archive, points):
    archive.add(points, points[:, :0], np.zeros(len(points), bool))


@pytest.mark.parametrize("seed", range(12))
def test_a_batch_is_cleaned_as_its_points_would_be_one_by_one(seed):
    points = crowded_points(seed, 400)
    batched, single = Archive(points.shape[1]), Archive(points.shape[1])
    for batch in np.split(points, 4):
        admit(batched, without_noise(batched, batch, np.full_like(batch, NOISE))[1])
    for point in points:
        known = single.points()
        if not (known <= point + NOISE).all(axis=1).any():
            admit(single, np.vstack([point, known[(point <= known + NOISE).all(axis=1)]]).min(axis=0, keepdims=True))
    assert batched.points().tolist() == single.points().tolist()


@pytest.mark.parametrize("seed", range(6))
def test_every_point_that_is_left_out_has_a_kept_one_within_the_noise(seed):
    archive = Archive(2 + seed % 2)
    admit(archive, crowded_points(seed, 400))
    points = archive.points()
    kept = points[distinct(archive, points, np.full_like(points, NOISE))]
    assert (kept[:, None] <= points + NOISE).all(axis=2).any(axis=0).all()
    assert len(kept) < len(points) or seed % 3 == 2


def test_the_rounding_of_thirds_saves_no_point_even_in_a_resumed_job():
    problem = knapsack_of([[1 / 3, 1 / 3, 1 / 3, 1, 0], [2, 2, 2, 1, 9]], [1, 1, 1, 3, 3], 3)
    first = run(problem)
    for result in (first, run(problem, first)):
        assert sorted(second for _, second in result.points) == [6, 9]
        assert_certificate(result.points, result.gap, result.last.certificate.scale, {(1, 1), (0, 9)}, [-1, -1])
