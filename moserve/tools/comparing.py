"""The tool that measures fronts against each other, with moocore's indicators."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moserve.jobs.front import Front
from moserve.tools.context import Context
from moserve.tools.results import require_one_front
from schemas.errors import InputError, listing
from schemas.tools import CompareArguments, Comparison, Standing
from solvers.judging import CHANGES

Array = NDArray[np.float64]

REFERENCE_MARGIN = 0.1  # of each range, beyond the worst value
# The exact hypervolume takes time exponential in the objectives. Beyond these sizes it is estimated.
MOST_EXACT_POINTS = {4: 8000, 5: 500, 6: 150, 7: 60, 8: 40}
ESTIMATING_WORK = 60_000_000


def compare(context: Context, arguments: CompareArguments) -> Comparison:
    import moocore

    jobs = [context.library.job(job_id) for job_id in arguments.job_ids]
    if not jobs or not any(len(front) for _, front in jobs):
        raise InputError("$.job_ids: there is no point to compare. Give jobs that have found some.")
    if any(front.names[-1] != CHANGES for _, front in jobs):
        jobs = [(record, _without_changes(front) if record.origin else front) for record, front in jobs]
    first = jobs[0][1]
    for record, front in jobs:
        require_one_front(front)
        if front.signs != first.signs:
            raise InputError(
                f"$.job_ids: {record.job_id} has other objectives ({listing(front.names)}) than {jobs[0][0].job_id} "
                f"({listing(first.names)}), or other senses. Compare jobs on the same problem."
            )
    everything = np.vstack([front.costs for _, front in jobs])
    low, span = everything.min(axis=0), np.ptp(everything, axis=0)
    span[span == 0] = 1
    reference, distinct = low + (1 + REFERENCE_MARGIN) * span, np.unique(_keys(everything), return_index=True)[1]
    pooled = everything[distinct]
    if len(pooled) > max(len(front) for _, front in jobs):
        pooled = pooled[moocore.is_nondominated(pooled)]
    is_exact = len(pooled) <= MOST_EXACT_POINTS.get(len(low), len(pooled))
    samples, standings = max(ESTIMATING_WORK // everything.size, 256), []
    for record, front in jobs:
        is_held = np.isin(_keys(pooled), _keys(front.costs))
        scaled, corner = (front.costs - low) / span, np.full(len(low), 1 + REFERENCE_MARGIN)
        volume, epsilon = 0.0, None
        if len(front):
            volume = (
                moocore.hypervolume(scaled, ref=corner)
                if is_exact
                else moocore.hv_approx(scaled, ref=corner, nsamples=samples)
            )
            epsilon = 0.0 if is_held.all() else _epsilon(scaled, (pooled[~is_held] - low) / span)
        standings.append(
            Standing(
                job_id=record.job_id,
                name=record.name,
                method=record.method,
                point_count=len(front),
                hypervolume=float(volume * span.prod()),
                relative_hypervolume=float(volume / corner.prod()),
                epsilon=epsilon,
                share=float(is_held.mean()),
            )
        )
    return Comparison(
        jobs=standings,
        objectives=first.names,
        reference=(reference * first.signs).tolist(),
        scale=span.tolist(),
        pooled_count=len(pooled),
        hypervolume_is_exact=is_exact,
    )


def _without_changes(front: Front) -> Front:
    """A what-if that stays close to a plan is measured on the objectives that the other jobs have too."""
    import moocore

    if front.names[-1] != CHANGES or len(front.names) == 1:
        return front
    kept = moocore.is_nondominated(front.costs[:, :-1]) if len(front) else np.zeros(0, np.bool_)
    return replace(front, objectives=front.objectives[:-1], ids=front.ids[kept], values=front.values[kept, :-1])


def _epsilon(front: Array, missed: Array) -> float:
    import moocore

    if front.shape[1] == 1:
        return float(front.min() - missed.min())
    return float(moocore.epsilon_additive(front, ref=missed))


def _keys(rows: Array) -> NDArray[Any]:
    """Each row as one value, to be sorted and matched."""
    return np.ascontiguousarray(rows + 0.0).view(f"V{rows.itemsize * rows.shape[1]}").ravel()
