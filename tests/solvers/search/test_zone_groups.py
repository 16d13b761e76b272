from random import Random

import pytest

from solvers.search.zone_groups import GroupSettings
from tests.support.cases import case_for
from tests.support.solving import assert_truthful, run


@pytest.mark.parametrize("seed", range(24))
def test_searching_zones_in_groups_claims_nothing_false(seed):
    case = case_for(("knapsack", "assignment")[seed % 2], "branch", seed)
    limits = case.random_limits(Random(seed)) if seed % 3 == 0 else []
    result = run(
        case.problem,
        method="branch",
        limits=limits,
        eager=True,
        parts=[GroupSettings(fewest_zones=2, time_share=1e3, risked_share=1e9)],
    )
    assert result.points == case.front(limits)
    assert_truthful(result, case.front(limits), case.signs)
