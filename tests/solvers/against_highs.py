"""The branch and bound against brute force and HiGHS: python -m tests.solvers.against_highs 5000"""

import sys
from itertools import product

import numpy as np

from moserve.jobs.kernels import choose_cache

choose_cache()

from solvers.branching.oracle import BranchingOracle  # noqa: E402
from solvers.core.cuts import EMPTY  # noqa: E402
from solvers.core.queries import Findings, Query  # noqa: E402
from solvers.core.zones import UNBOUNDED  # noqa: E402
from solvers.linear.highs import HighsOracle  # noqa: E402
from solvers.linear.program import Program, Rows  # noqa: E402

STYLES = {
    "plain": lambda random, shape: random.integers(-20, 100, shape),
    "degenerate": lambda random, shape: random.integers(-1, 2, shape),
    "close": lambda random, shape: 10**6 - random.integers(0, 30, shape),
    "badly scaled": lambda random, shape: random.integers(-9, 10, shape) * 10 ** random.integers(0, 8, shape),
}


def check_branching(seed):
    """Return whether the branch and bound settled the model itself."""
    random, style = np.random.default_rng(seed), list(STYLES)[seed % len(STYLES)]
    size, flag = int(random.integers(2, 8)), np.zeros(1, np.int64)
    lower = random.integers(-2, 1, size)
    upper = lower + random.integers(0, 4, size)
    matrix, objectives = STYLES[style](random, (int(random.integers(1, 7)), size)), STYLES[style](random, (2, size))
    if random.random() < 0.3:
        matrix = np.vstack([matrix, -matrix[:1]])  # an equality
    everything = np.array(list(product(*map(range, lower, upper + 1))))
    limits = matrix @ random.choice(everything) - (random.random(len(matrix)) < 0.1)
    weights, box = random.integers(0, 3, 2), np.array([UNBOUNDED, random.choice(everything) @ objectives[1]])
    values = everything[(everything @ matrix.T <= limits).all(axis=1)] @ objectives.T
    sums = values[(values <= box).all(axis=1)] @ weights
    expected = float(sums.min()) if len(sums) else EMPTY

    bounds = lower.astype(float), upper.astype(float), np.ones(size, bool)
    program = Program(
        *bounds, Rows.at_most(matrix, limits), objectives.astype(float), np.ones(2), np.zeros(2, np.int64)
    )
    ours, theirs = Findings(), Findings()
    is_settled = BranchingOracle(program, flag).minimise(Query(weights, box), ours, np.inf)
    assert ours.optimum == expected if is_settled else ours.bound <= expected, (seed, style)
    if style != "badly scaled":
        HighsOracle(program, flag).minimise(Query(weights, box), theirs)
        assert (theirs.optimum, is_settled) == (expected, True), (seed, style)
    return is_settled


if __name__ == "__main__":
    count = int(sys.argv[1])
    print(f"{count} models agree; the branch and bound settled {sum(map(check_branching, range(count)))} itself")
