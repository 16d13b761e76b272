"""What a later run needs besides the stored points: the bounds, and the hidden points that they rely on."""

import io
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.front.archive import Solutions
from solvers.front.bounds import EVIDENCE, Evidence
from solvers.front.frontier import Frontier
from solvers.kernels.jit import Ints

Arrays = dict[str, NDArray[Any]]

OF_THE_GOAL = "goal_"


class Restored(NamedTuple):
    hidden: Solutions  # the caller must offer them
    believed: Evidence
    last_id: int  # later points have not been held against the bounds
    proofs: Arrays  # the goal's own


def save_checkpoint(frontier: Frontier, published: Ints, believed: Evidence, proofs: Arrays) -> bytes:
    """`published` holds the archive positions of the points that the store has."""
    hidden = np.setdiff1d(frontier.archive.positions(), published, assume_unique=True)
    buffer, bounds = io.BytesIO(), frontier.bounds.records()
    bounds = bounds[:, bounds[EVIDENCE] <= believed]
    named_proofs: dict[str, Any] = {OF_THE_GOAL + name: array for name, array in proofs.items()}
    np.savez(
        buffer,
        lattice=_lattice(frontier),
        cuts=bounds[:EVIDENCE],
        evidence=bounds[EVIDENCE],
        hidden=frontier.archive.solutions[hidden],
        state=[believed, frontier.archive.next_id - 1],
        **named_proofs,
    )
    return buffer.getvalue()


def restore_checkpoint(frontier: Frontier, checkpoint: bytes) -> Restored:
    """Add the saved bounds. A checkpoint of the first releases has no evidence and no state."""
    with np.load(io.BytesIO(checkpoint), allow_pickle=False) as saved:
        proofs: Arrays = {}
        if str(saved["lattice"]) == _lattice(frontier):  # bounds on another lattice mean nothing here
            unknown = Evidence.GUESS if frontier.tolerance.any() else Evidence.WORD  # some of the former were false
            evidence = saved.get("evidence", np.full(saved["cuts"].shape[1], unknown))
            frontier.bounds.add_records(np.vstack([saved["cuts"], evidence]))
            proofs = {name.removeprefix(OF_THE_GOAL): saved[name] for name in saved if name.startswith(OF_THE_GOAL)}
        believed, last_id = saved.get("state", (Evidence.WORD, frontier.archive.next_id))
        if "state" not in saved and frontier.tolerance.any():
            frontier.archive.proven[:] = False
        return Restored(np.asarray(saved["hidden"]), Evidence(believed), int(last_id), proofs)


def _lattice(frontier: Frontier) -> str:
    return ";".join(
        ",".join(map(str, (a.offset, a.step, a.tolerance, a.rounding, *(a.tiers or ()), *filter(None, [a.cap]))))
        for a in frontier.axes
    )
