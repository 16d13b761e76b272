"""Noise must not save a point from being dominated."""

import numpy as np

from solvers.front.archive import Archive
from solvers.kernels.jit import Flags, Ints, Ints2

REFUSED = 2**62  # above every value, so that the point dominates nothing


def without_noise(archive: Archive, points: Ints2, noise: Ints2) -> tuple[Ints, Ints2]:
    """The rows of the points to admit, and their values, as if each were admitted before the next is looked at.

    A new point is refused if a known one is as good but for noise, or else moved to dominate those it nearly does.
    """
    rows = np.flatnonzero(archive.one_within(points + noise) < 0)
    if not len(rows):
        return rows, points[rows]
    known, noise = len(archive), noise[rows]
    columns = np.ascontiguousarray(np.vstack([archive.points(), points[rows]]).T)
    for i in np.flatnonzero(_has_near_value(columns, points[rows], noise)).tolist():
        columns[:, known + i] = _settled(columns[:, : known + i], columns[:, known + i], noise[i])
    is_admitted = columns[0, known:] < REFUSED
    return rows[is_admitted], np.ascontiguousarray(columns[:, known:].T[is_admitted])


def distinct(archive: Archive, points: Ints2, noise: Ints2) -> Flags:
    """Which of the archive's points to keep, so that each of the others has one that is as good but for noise."""
    boxes, is_kept = points + noise, np.ones(len(points), np.bool_)
    for is_own in np.eye(points.shape[1], dtype=np.bool_):
        is_kept &= archive.one_within(np.where(is_own, points - 1, boxes)) < 0
    if is_kept.all():
        return is_kept
    kept = Archive(points.shape[1])
    kept.add(points[is_kept], points[is_kept, :0], is_kept[is_kept])
    doubtful = np.flatnonzero(kept.one_within(boxes) < 0)
    for i in doubtful[np.argsort(points[doubtful].sum(axis=1), kind="stable")].tolist():
        if kept.one_within(boxes[[i]])[0] < 0:
            is_kept[i] = True
            kept.add(points[[i]], points[[i], :0], is_kept[[i]])
    return is_kept


def _has_near_value(columns: Ints2, points: Ints2, noise: Ints2) -> Flags:
    """Whether, on some axis, a value differs from each point's by mere noise. Plain dominance decides for the rest."""
    is_near = np.zeros(len(points), np.bool_)
    for ranked, own, reach in zip(np.sort(columns), points.T, noise.T, strict=True):
        is_near |= ranked.searchsorted(own - reach) < ranked.searchsorted(own)
        is_near |= ranked.searchsorted(own, "right") < ranked.searchsorted(own + reach, "right")
    return is_near


def _settled(earlier: Ints2, point: Ints, noise: Ints) -> Ints:
    """The point's values, given the earlier points as columns. Some of those may have been dominated since."""
    if _at_most(earlier, point + noise).any():
        return np.full_like(point, REFUSED)
    rivals = earlier[:, (earlier >= (point - noise)[:, None]).all(axis=0)].T
    for rival in rivals[(rivals < point).any(axis=1)]:
        if (rival == earlier[:, _at_most(earlier, rival)].T).all():
            point = np.minimum(point, rival)
    return point


def _at_most(columns: Ints2, point: Ints) -> Flags:
    return np.asarray((columns <= point[:, None]).all(axis=0))
