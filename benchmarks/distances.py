"""How far a front is from the best points known: the additive epsilon indicator, as a share of their ranges."""

from collections.abc import Collection

import moocore
import numpy as np

from benchmarks.arrays import Floats
from benchmarks.measure import Json, Point


def signs_of(document: Json) -> Floats:
    """They are -1 for the objectives to maximise."""
    return np.array([1.0 if objective["sense"] == "min" else -1.0 for objective in document["objectives"]])


def distance(points: Collection[Point], pool: Collection[Point], signs: Floats) -> float | None:
    if not points or not pool:
        return None
    reference = moocore.filter_dominated(signs * np.array(list(pool)))
    ranges = np.ptp(reference, axis=0)
    scale = np.where(ranges > 0, ranges, abs(reference[0]) + 1)
    return float(moocore.epsilon_additive(signs * np.array(list(points)) / scale, reference / scale))
