"""With a solution's integers fixed, a few warm linear programs give a whole piece of the front."""

import numpy as np

from solvers.front.tolerances import MOST_EXACT_ENTRIES
from solvers.front.zones import UNBOUNDED, Zones
from solvers.kernels.jit import Floats, Floats2
from solvers.mip.anytime.aimed import linear
from solvers.mip.anytime.chords import mixtures
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.outlook import MOST_RANGE_PER_SCALE, Aim, Outlook
from solvers.mip.anytime.sifting import advances_of
from solvers.mip.anytime.tangents import whole_direction
from solvers.mip.exact_query import ExactQuery
from solvers.mip.highs import Status
from solvers.mip.restriction import Restriction
from solvers.rational.simplex import Interrupted, UnboundedBelow
from solvers.search.queries import Query

MOST_VERTICES = 8  # for each objective but one, at a time
MOST_PATCHES = 3  # from one search
PATIENCE_S = 2.0


def deliver(finder: Operator, solutions: Floats2, aim: Aim) -> None:
    """Submit what a search for integers has found. Any continuous part is solved for again."""
    board, program = finder.board, finder.program
    if program.is_integer.all():
        board.submit(finder, solutions)
        return
    outlook, seen = board.outlook, set[bytes]()
    values = board.values_of(solutions) / outlook.scale
    reach = 2 * outlook.resolution  # a patch stretches beyond the solution that it came from
    for i in np.argsort(values @ (aim.weights * aim.scale)).tolist():
        integers = np.rint(solutions[i, program.is_integer]) + 0.0
        is_promising = not seen or advances_of(values[i : i + 1] - reach, outlook.scaled, reach)[0] > 0
        if is_promising and integers.tobytes() not in seen and len(seen) < MOST_PATCHES:
            seen.add(integers.tobytes())
            explore_patch(finder, solutions[i], aim)


def explore_patch(finder: Operator, x: Floats, aim: Aim) -> bool:
    """Solve for the aim, and then for whichever zone the patch's tangents so far leave the most room in.

    Return whether the patch has a solution.
    """
    board, program, deadline = finder.board, finder.program, finder.deadline(PATIENCE_S)
    part = Restriction.of(program, ~program.is_integer, np.rint(x)).with_single_rows_as_bounds()
    patch, outlook = linear(part.program, part.origin, finder.stop_flag), board.outlook
    scale, zones = outlook.scale, Zones(len(aim.corner))
    zones.replace(outlook.corners)
    vertices, normals, levels, known = [], [], [], outlook.points
    for _ in range(MOST_VERTICES * (len(scale) - 1) if board.is_continuous else 1):
        patch.pose(aim)
        if patch.solve(deadline) is not Status.OPTIMAL:
            break
        vertex, weights = part.expanded(patch.solution()[None])[0], patch.prices()[0]
        values = board.values_of(vertex)
        if (exact := exactly(finder, vertex, weights, aim)) is None:
            break
        vertices.append(exact)
        found = with_chords(finder, np.array(vertices), known)
        known = np.vstack([known, found])
        covered = np.vstack([found, values - outlook.resolution * scale / 2]).clip(-UNBOUNDED, UNBOUNDED)
        zones.split(np.rint(covered).astype(np.int64))
        normals.append(weights / (weights @ scale))
        levels.append(normals[-1] @ values)
        if not len(corners := zones.corners()):
            break
        reach = np.minimum(corners, known.max(axis=0, initial=-np.inf).clip(min=values) + scale)
        depths = (reach @ np.array(normals).T - levels).min(axis=1)
        if depths.max() <= 1.5 * outlook.resolution or not len(outlook.points):
            break
        aim = outlook.aim_at(corners[depths.argmax()], aim.gap, finder.random)
    return bool(vertices)


def with_chords(finder: Operator, vertices: Floats2, known: Floats2) -> Floats2:
    """Submit the last vertex and its mixtures with the others, as far as they are ahead. Return their values."""
    board, outlook = finder.board, finder.board.outlook
    values = board.values_of(vertices)
    # The outlook may date from a single point, and by its scale the mixtures would then be far too many.
    scale = np.maximum(outlook.scale, np.ptp(values, axis=0) / MOST_RANGE_PER_SCALE)
    shares = mixtures(values / scale, outlook.resolution) if board.is_continuous else np.eye(len(vertices))[-1:]
    shares = shares[advances_of(shares @ values / scale, known / scale, outlook.resolution) > 0]
    is_used = shares.any(axis=0)
    board.submit(finder, shares[:, is_used] @ vertices[is_used])
    return shares @ values


def exactly(finder: Operator, x: Floats, weights: Floats, aim: Aim) -> Floats | None:
    """A small model's values are resolved more finely than HiGHS's tolerances, so its vertices are solved again."""
    program = finder.program
    if program.continuous_entries > MOST_EXACT_ENTRIES:
        return x
    box = np.ceil(finder.board.values_of(x) + program.tolerance).clip(-UNBOUNDED, UNBOUNDED).astype(np.int64)
    exact = ExactQuery(program, Query(whole_direction(weights, aim.scale), box), lambda: bool(finder.stop_flag[0]))
    try:
        solution = exact.completed(x)
    except (Interrupted, UnboundedBelow):
        return None
    return None if solution is None else np.array(solution, np.float64)


class Patcher(Operator):
    """Fills a zone from the patch of one of its neighbours."""

    name = "patch"

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        if aim.neighbours:
            explore_patch(self, self.board.solution(outlook, self.random.choice(aim.neighbours)), aim)
