import numpy as np
import pytest

from solvers.front.scanning import GAP_PRECISION, Measure, scan


def tangents_and_corners(objectives, has_boxes):
    """Planes around a sphere, and corners on both sides of them in tight clusters, so that shortlists are drawn up."""
    random = np.random.default_rng(objectives)
    weights = random.integers(1, 100, (objectives, 300)).astype(float)
    lengths = np.linalg.norm(weights, axis=0)
    boxes = random.integers(-900, 500, (objectives * has_boxes, 300)).astype(float)
    measure = Measure(boxes, np.ones(objectives), weights, np.rint(-1000 * lengths), 1 / lengths)
    centres = random.uniform(0.1, 1, (10, objectives))
    centres = np.repeat(-1000 * centres / np.linalg.norm(centres, axis=1, keepdims=True), 45, axis=0)
    corners = np.rint(centres + random.uniform(-6, 6, centres.shape))
    excesses = ((corners @ weights - measure.offsets) * measure.factors).clip(min=0)
    return measure, corners, np.maximum(excesses, (corners[:, :, None] - boxes).max(axis=1)) if has_boxes else excesses


@pytest.mark.parametrize("has_boxes", [False, True])
@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_a_scan_finds_each_corners_tightest_bound(objectives, has_boxes):
    measure, corners, excesses = tangents_and_corners(objectives, has_boxes)
    least, best = scan(measure, corners, 0.0, threads=2)
    assert least.tolist() == excesses[np.arange(len(corners)), best].tolist()
    assert (least <= GAP_PRECISION * excesses.min(axis=1)).all()


@pytest.mark.parametrize("has_boxes", [False, True])
@pytest.mark.parametrize("objectives", [2, 3])
def test_a_scan_that_only_asks_which_corners_are_excluded_misses_none(objectives, has_boxes):
    measure, corners, excesses = tangents_and_corners(objectives, has_boxes)
    is_excluded = scan(measure, corners, 0.0, threads=1, too_much=0.0)[0] <= 0
    assert is_excluded.tolist() == (excesses.min(axis=1) <= 0).tolist()
    assert 0 < is_excluded.sum() < len(corners)
