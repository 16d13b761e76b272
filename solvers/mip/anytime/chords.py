"""Points between solutions that share their integers. Every such mixture is a solution, and costs no solve."""

from dataclasses import replace

import numpy as np

from solvers.front.tolerances import TINY_ROOT
from solvers.kernels.jit import Floats, Floats2, Ints
from solvers.mip.anytime.aimed import linear
from solvers.mip.anytime.outlook import Aim
from solvers.mip.highs import Status
from solvers.mip.program import Program
from solvers.mip.rows import Rows
from solvers.search.weights import simplex_lattice

MOST_MIXTURES = 600  # around one new vertex


def mixtures(vertices: Floats2, spacing: float) -> Floats2:
    """Rows of shares of the vertices, which are on the scale of the ranges: the last one, and those around it."""
    count, axes = vertices.shape
    offsets = vertices - vertices[-1]
    lengths = abs(offsets).max(axis=1)
    shares = [np.eye(count)[-1:]]
    order = [i for i in np.argsort(lengths).tolist() if lengths[i] > spacing]
    # The nearest in each direction, so that the simplices surround the vertex.
    around = list({(offsets[i] > 0).tobytes(): i for i in reversed(order)}.values())
    for i in around:
        others = sorted(around, key=lambda other: abs(vertices[other] - vertices[i]).max())[: axes - 1]
        simplex = [count - 1, *others]
        most_steps = (MOST_MIXTURES / len(around) * len(others)) ** (1 / len(others))
        steps = int(min(lengths[others].max() / (spacing + TINY_ROOT) + 1, most_steps))
        shares.append(simplex_lattice(len(simplex), steps) / steps @ np.eye(count)[simplex])
    return np.vstack(shares)


def deepest_mixture(values: Floats2, aim: Aim, stop_flag: Ints) -> Floats:
    """The shares of these points whose mixture lies deepest in the zone."""
    count, origin = len(values), values.min(axis=0)
    total = Rows.at_most(np.ones((1, count)), np.ones(1))
    program = Program.binary(replace(total, lower=total.upper), ((values - origin) / aim.scale).T)
    (mixing := linear(replace(program, units=1 / aim.scale), origin, stop_flag)).pose(aim)
    shares = mixing.solution().clip(min=0) if mixing.solve() is Status.OPTIMAL else np.eye(count)[-1]
    return shares / shares.sum()
