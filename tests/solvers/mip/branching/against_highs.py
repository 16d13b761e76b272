"""The branch and bound against brute force and HiGHS: python -m tests.solvers.mip.branching.against_highs 5000"""

import sys
from itertools import product

import numpy as np

from moserve.jobs.kernels import choose_cache

choose_cache()

from solvers.front.bounds import EMPTY  # noqa: E402
from solvers.front.zones import UNBOUNDED  # noqa: E402
from solvers.mip.branching.group_oracle import GroupOracle  # noqa: E402
from solvers.mip.branching.oracle import BranchingOracle  # noqa: E402
from solvers.mip.highs_oracle import HighsOracle  # noqa: E402
from solvers.mip.program import Program  # noqa: E402
from solvers.mip.rows import Rows  # noqa: E402
from solvers.search.queries import Query  # noqa: E402

STYLES = {
    "plain": lambda random, shape: random.integers(-20, 100, shape),
    "degenerate": lambda random, shape: random.integers(-1, 2, shape),
    "close": lambda random, shape: 10**6 - random.integers(0, 30, shape),
    "badly scaled": lambda random, shape: random.integers(-9, 10, shape) * 10 ** random.integers(0, 8, shape),
}


def random_program(random, style, objective_count):
    """A program, the points of its solutions, and the points of all values within its bounds."""
    size = int(random.integers(2, 8))
    lower = random.integers(-2, 1, size)
    upper = lower + random.integers(0, 4, size)
    matrix, objectives = (
        STYLES[style](random, (int(count), size)) for count in (random.integers(1, 7), objective_count)
    )
    if random.random() < 0.3:
        matrix = np.vstack([matrix, -matrix[:1]])  # an equality
    everything = np.array(list(product(*map(range, lower, upper + 1))))
    limits = matrix @ random.choice(everything) - (random.random(len(matrix)) < 0.1)
    bounds = lower.astype(float), upper.astype(float), np.ones(size, bool)
    units, tolerance = np.ones(objective_count), np.zeros(objective_count, np.int64)
    program = Program(*bounds, Rows.at_most(matrix, limits), objectives.astype(float), units, tolerance)
    return program, everything[(everything @ matrix.T <= limits).all(axis=1)] @ objectives.T, everything @ objectives.T


def check_group(seed):
    """Return whether the tree settled a random group of zones."""
    random, style = np.random.default_rng(seed), list(STYLES)[seed % len(STYLES)]
    count = int(random.integers(2, 6))
    program, values, anywhere = random_program(random, style, count)
    zones = random.choice(anywhere, (int(random.integers(1, 12)), count)).diagonal(axis1=1, axis2=2)
    zones = np.where(random.random(zones.shape) < 0.2, UNBOUNDED, zones)
    query = Query(random.integers(0, 4, count), zones.max(axis=0))
    GroupOracle(program, np.zeros(1, np.int64)).exhaust(query, zones)
    found = np.reshape(query.report.values, (-1, count))
    assert set(map(tuple, found)) <= set(map(tuple, values)), (seed, style)
    if is_settled := query.is_settled:
        inside = values[(values[:, None] <= zones).all(axis=2).any(axis=1)]
        assert (found <= inside[:, None]).all(axis=2).any(axis=1).all(), (seed, style)
    assert is_settled or style == "badly scaled", (seed, style)
    return is_settled


def check_branching(seed):
    """Return whether the branch and bound settled the model itself."""
    random, style, flag = np.random.default_rng(seed), list(STYLES)[seed % len(STYLES)], np.zeros(1, np.int64)
    program, values, anywhere = random_program(random, style, 2)
    weights, box = random.integers(0, 3, 2), np.array([UNBOUNDED, random.choice(anywhere)[1]])
    sums = values[(values <= box).all(axis=1)] @ weights
    expected = float(sums.min()) if len(sums) else EMPTY
    ours, theirs = Query(weights, box), Query(weights, box)
    is_settled = BranchingOracle(program, flag).minimise(ours, np.inf)
    assert ours.bound == expected if is_settled else ours.bound <= expected, (seed, style)
    if style != "badly scaled":
        claim = HighsOracle(program, flag).minimise(theirs)
        assert (claim.bound, claim.is_final, is_settled) == (expected, True, True), (seed, style)
    return is_settled


if __name__ == "__main__":
    count = int(sys.argv[1])
    print(f"{count} models agree; the branch and bound settled {sum(map(check_branching, range(count)))} itself")
    print(f"{count} groups of zones agree; their tree settled {sum(map(check_group, range(count)))}")
