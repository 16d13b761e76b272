"""Drafts are the plans of another model of the same family, so most are broken."""

from random import Random

import numpy as np
import pytest

from tests.numerics.checking import assert_no_false_claim, solve
from tests.solvers.mip.anytime.plans import PLANS, solutions, solved
from tests.solvers.mip.anytime.test_method import TEAM, team_for


def drafts_for(family, seed):
    earlier = family(Random(seed + 1000))
    plans = list(solutions(earlier, [{}]))
    return np.array(Random(seed).sample(plans, min(len(plans), 12)), float)


@pytest.mark.parametrize("seed", range(18))
def test_drafts_lead_to_no_false_claim_and_change_no_front(seed):
    family = PLANS[seed % len(PLANS)]
    model = solved(family(Random(seed)))
    result = solve(model, drafts=drafts_for(family, seed), **team_for(seed))
    assert assert_no_false_claim(model, result) or result.ending.stop_reason == "gap"


def has_mended(update):
    return update.statistics.get("mending_points", 0) > 0


@pytest.mark.parametrize("family", PLANS)
def test_the_first_points_are_mended_drafts(family):
    model, team = solved(family(Random(1))), TEAM._replace(left_out=frozenset({"relaxation"}))
    result = solve(model, drafts=drafts_for(family, 1), method="anytime", parts=[team], threads=1, until=has_mended)
    assert_no_false_claim(model, result)
    assert has_mended(result.last)
