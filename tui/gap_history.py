"""A job's gaps, made comparable: each was certified on the scale of its own moment."""

import math
from collections.abc import Sequence

from schemas.jobs import Sample


def gaps_on_latest_scale(history: Sequence[Sample]) -> list[float | None]:
    """The least gap that is certified at each sample.

    Points only improve, so a certificate stays true until a sample without a gap withdraws it. A sample that has no
    scale cannot be restated, and stands alone.
    """
    latest = next((sample.gap_scale for sample in reversed(history) if sample.gap_scale), [])
    gaps: list[float | None] = []
    least = math.inf
    for sample in history:
        if sample.gap is None or sample.gap_scale is None:
            least = math.inf
            gaps.append(sample.gap)
        else:
            least = min(least, sample.gap * max(then / now for then, now in zip(sample.gap_scale, latest, strict=True)))
            gaps.append(least)
    return gaps
