import numpy as np
import pytest

from solvers.front.archive import Archive
from solvers.front.buffer import HAS_LOST, Buffer, keep, new_buffer
from solvers.kernels.jit import Ints2, kernel


def non_dominated(points):
    unique = np.unique(points, axis=0)
    return {tuple(p) for p in unique.tolist() if (unique <= p).all(axis=1).sum() == 1}


@kernel
def keep_all(buffer: Buffer, points: Ints2) -> None:
    for i in range(len(points)):
        keep(buffer, points[i])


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


@pytest.mark.parametrize("capacity", [3, 400])
def test_a_buffer_keeps_the_non_dominated_points_or_says_that_it_lost_one(capacity):
    points = np.random.default_rng(0).integers(0, 30, (300, 4))
    buffer = new_buffer(4, capacity)
    keep_all(buffer, points)
    kept = set(map(tuple, buffer.values[buffer.alive].tolist()))
    assert buffer.state[HAS_LOST] == (capacity == 3) == (kept != non_dominated(points))
