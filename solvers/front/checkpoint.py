"""What a later run needs besides the stored points: the bounds, and the hidden points that they rely on."""

import io

import numpy as np

from solvers.front.archive import Solutions
from solvers.front.bounds import EVIDENCE, Evidence
from solvers.front.frontier import Frontier
from solvers.kernels.jit import Ints


def save_checkpoint(frontier: Frontier, published: Ints, believed: Evidence) -> bytes:
    """`published` holds the archive positions of the points that the store has."""
    hidden = np.setdiff1d(frontier.archive.positions(), published, assume_unique=True)
    buffer, bounds = io.BytesIO(), frontier.bounds.records()
    bounds = bounds[:, bounds[EVIDENCE] <= believed]
    solutions = frontier.archive.solutions[hidden]
    np.savez(buffer, lattice=_lattice(frontier), cuts=bounds[:EVIDENCE], evidence=bounds[EVIDENCE], hidden=solutions)
    return buffer.getvalue()


def restore_checkpoint(frontier: Frontier, checkpoint: bytes) -> Solutions:
    """Add the saved bounds, and return the hidden solutions, which the caller must offer."""
    with np.load(io.BytesIO(checkpoint), allow_pickle=False) as saved:
        if str(saved["lattice"]) == _lattice(frontier):  # bounds on another version's lattice mean nothing here
            # Older releases kept no evidence, and on inexact objectives some of their bounds were false.
            unknown = Evidence.GUESS if frontier.tolerance.any() else Evidence.WORD
            evidence = saved.get("evidence", np.full(saved["cuts"].shape[1], unknown))
            frontier.bounds.add_records(np.vstack([saved["cuts"], evidence]))
        return np.asarray(saved["hidden"])


def _lattice(frontier: Frontier) -> str:
    return ";".join(
        ",".join(map(str, (a.offset, a.step, a.tolerance, a.rounding, *(a.tiers or ())))) for a in frontier.axes
    )
