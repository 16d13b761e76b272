"""Holds every claim against brute force. For a long run: python -m tests.numerics.checking 20000"""

import sys
import time
from collections import Counter
from random import Random

import numpy as np

from moserve.formats.source import load_problem
from moserve.jobs.kernels import choose_cache

choose_cache()

import msgspec  # noqa: E402

from schemas.errors import InputError  # noqa: E402
from schemas.tools import Source  # noqa: E402
from solvers.judging import judge_of  # noqa: E402
from solvers.mip.exact.portfolio import Portfolio  # noqa: E402
from tests.numerics.models import FAMILIES, disguised  # noqa: E402
from tests.support.solving import run  # noqa: E402

PATIENCE_S = 10


def solve(model, **options):
    problem = load_problem(Source(problem=model.problem())).problem
    return run(msgspec.to_builtins(problem), eager=True, patience_s=PATIENCE_S, **options)


def precision(points):
    """What the manual promises of a continuous objective, with room for the last digits of a large value."""
    return 3e-6 + 3e-9 * np.ptp(np.vstack([points, points[:1]]), axis=0) + 2e-13 * abs(points).max(axis=0)


def assert_no_false_claim(model, result):
    """Return whether the whole answer was proven."""
    status = result.ending.status
    assert status in ("stopped", "complete" if model.points else "infeasible"), result.ending
    if not model.points:
        assert not result.points
        return status == "infeasible"
    judge, attainable = judge_of(result.problem), np.array(model.points, float)
    margin = precision(attainable)
    for values, solution in result.solutions():
        assessment = judge.assess(solution)
        assert not assessment.violations
        assert (abs(np.subtract(assessment.values, values)) <= margin).all(), (values, assessment.values)
    for snapshot in result.snapshots:
        for point in snapshot.proven:
            assert not ((attainable <= point).all(axis=1) & (attainable < point - margin).any(axis=1)).any(), point
        if (gap := snapshot.certificate.gap) is not None:
            held = np.array(sorted(snapshot.points)) - gap * np.array(snapshot.certificate.scale) - margin
            assert (held <= attainable[:, None]).all(axis=2).any(axis=1).all(), f"the gap {gap} is false"
    if status == "complete" and not result.problem.has_infinite_front():
        found, front = np.array(sorted(result.points)), np.array(sorted(model.case().front()))
        assert len(found) == len(front), (found, front)
        assert (abs(found - front[:, None]) <= margin).all(axis=2).any(axis=1).all(), (found, front)
    return status == "complete"


def model_for(seed):
    random = Random(seed)
    model = FAMILIES[seed % len(FAMILIES)](random)
    while True:
        try:
            written = disguised(model, random)
            load_problem(Source(problem=written.problem()))
        except (AssertionError, InputError):  # more digits than JSON holds, or a number past the limit
            continue
        return written


def check(seed, method="auto"):
    """The method `highs` stands for a model too large for our own tree."""
    model = model_for(seed)
    options = {"method": "zones", "parts": [Portfolio(largest_tableau=0)]} if method == "highs" else {"method": method}
    result = solve(model, threads=1 + seed // len(FAMILIES) % 2, **options)
    return assert_no_false_claim(model, result), result


def main(count, first=0, method="auto"):
    tally, start = Counter(), time.monotonic()
    for seed in range(int(first), int(first) + int(count)):
        try:
            is_proven, result = check(seed, method=method)
            outcome, note = "proven" if is_proven else "unproven", result.ending
        except Exception as error:
            outcome, note = "false" if isinstance(error, AssertionError) else "failed", repr(error)
        tally[outcome] += 1
        if outcome != "proven":
            print(f"seed {seed}, {FAMILIES[seed % len(FAMILIES)].__name__}: {outcome}: {str(note)[:300]}", flush=True)
    print(f"{count} models in {time.monotonic() - start:.0f} s: {dict(tally)}")
    return int(bool(tally["false"] or tally["failed"]))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
