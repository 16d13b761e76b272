"""What a later run needs besides the stored points: the bounds, and the hidden points that they rely on."""

import io

import numpy as np

from solvers.front.archive import Solutions
from solvers.front.frontier import Frontier
from solvers.kernels.jit import Ints


def save_checkpoint(frontier: Frontier, published: Ints) -> bytes:
    """`published` holds the archive positions of the points that the store has."""
    hidden = np.setdiff1d(frontier.archive.positions(), published, assume_unique=True)
    buffer, bounds = io.BytesIO(), frontier.bounds.table()  # released stores name them `cuts`
    np.savez(buffer, lattice=_lattice(frontier), cuts=bounds, hidden=frontier.archive.solutions[hidden])
    return buffer.getvalue()


def restore_checkpoint(frontier: Frontier, checkpoint: bytes) -> Solutions:
    """Add the saved bounds, and return the hidden solutions, which the caller must offer."""
    with np.load(io.BytesIO(checkpoint), allow_pickle=False) as saved:
        if str(saved["lattice"]) == _lattice(frontier):  # bounds on another version's lattice mean nothing here
            frontier.bounds.add_table(saved["cuts"])
        return np.asarray(saved["hidden"])


def _lattice(frontier: Frontier) -> str:
    return ";".join(f"{axis.offset},{axis.step},{axis.tolerance},{axis.rounding}" for axis in frontier.axes)
