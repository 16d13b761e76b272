"""Clique cuts against brute force."""

import math
from random import Random

import numpy as np
import pytest

from solvers.mip.anytime.cutting import violated_cliques
from solvers.mip.anytime.guides import Guide
from solvers.mip.anytime.local.matrix import matrix_of
from solvers.mip.anytime.tangents import tangent_of
from tests.solvers.mip.anytime.plans import conflicts, pairings, solved
from tests.solvers.mip.anytime.test_local import feasible_points, program_of
from tests.solvers.mip.anytime.test_method import TEAM, check
from tests.support.cases import milp_of
from tests.support.solving import assert_truthful, run


@pytest.mark.parametrize("build", [conflicts, pairings])
@pytest.mark.parametrize("seed", range(6))
def test_a_cut_removes_the_guide_and_no_solution(build, seed):
    program, random = program_of(build(Random(seed))), np.random.default_rng(seed)
    x, ones = random.choice([0, 0.5, 0.6], len(program.lower)) * program.upper, np.ones(len(program.units))
    guide = Guide(x, program.objectives @ x, tangent_of(program, ones, np.zeros(len(program.rows)), ones))
    cuts = violated_cliques(matrix_of(program), guide, random, math.inf)
    assert len(cuts)
    assert (cuts.activities(x) > 1).all()
    assert all(cuts.first_violated(solution) is None for solution in feasible_points(program))


@pytest.mark.parametrize("seed", range(0, 28, 3))
def test_every_claim_on_pairwise_conflicts_is_true_and_it_ends_at_the_front(seed):
    assert check(solved(conflicts(Random(seed))), seed).ending.stop_reason != "numerics"


def test_cuts_alone_prove_what_the_relaxation_cannot():
    """Of four rivals, the relaxation takes half of each."""
    rivals = [f"{a} + {b} <= 1" for a, b in ("ab", "ac", "ad", "bc", "bd", "cd")]
    document = milp_of(
        dict.fromkeys("abcd", "binary"), ["max 9 a + 8 b + 7 c + 6 d", "max 9 a + 6 b + 7 c + 8 d"], rivals
    )
    team = TEAM._replace(left_out=frozenset(["tree", "core", "branching"]), least_drought_s=math.inf)
    result = run(document, eager=True, method="anytime", parts=[team])
    assert (result.ending.status, result.points) == ("complete", {(9, 9)})
    assert_truthful(result, {(9, 9)}, [-1, -1])
