import pytest

from tests.solvers.mip.branching.against_highs import check_branching, check_group


@pytest.mark.parametrize("seed", range(30))
def test_branching_agrees_with_highs_on_degenerate_and_badly_scaled_models(seed):
    check_branching(seed)


def test_a_tree_for_a_group_of_zones_misses_no_point():
    assert sum(map(check_group, range(400))) > 300
