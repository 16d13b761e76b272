"""Which candidates are worth keeping. Points are on the scale of the ranges here."""

import numpy as np

from solvers.kernels.jit import Floats, Floats2, kernel

REPLACING_SHARE = 0.15  # of the resolution: a point that replaces another adds nothing to the archive's size


@kernel
def _sift(points: Floats2, known: int, resolution: float, advances: Floats) -> None:
    count = known
    for candidate in range(known, len(points)):
        advance, replaces = np.inf, False
        for other in range(count - 1, -1, -1):
            most, least = -np.inf, np.inf
            for axis in range(points.shape[1]):
                lead = points[other, axis] - points[candidate, axis]
                most, least = max(most, lead), min(least, lead)
            advance, replaces = min(advance, most), replaces or least >= 0
            if advance <= REPLACING_SHARE * resolution:
                break
        if advance > (REPLACING_SHARE * resolution if replaces else resolution):
            advances[candidate - known] = advance
            for axis in range(points.shape[1]):
                points[count, axis] = points[candidate, axis]
            count += 1


def advances_of(candidates: Floats2, known: Floats2, resolution: float) -> Floats:
    """How far each is ahead of the known points and the candidates kept before it; 0 if that is too little."""
    advances = np.zeros(len(candidates))
    _sift(np.vstack([known, candidates]), len(known), resolution, advances)
    return advances
