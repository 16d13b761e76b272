from itertools import islice, product

import numpy as np
import pytest

from solvers.search.weights import bisecting_shares, even_weights, random_weights, simplex_lattice


@pytest.mark.parametrize(("objectives", "steps"), [(1, 3), (2, 5), (4, 4)])
def test_the_lattice_holds_every_way_to_share_the_steps(objectives, steps):
    ways = [list(way) for way in product(range(steps + 1), repeat=objectives) if sum(way) == steps]
    assert simplex_lattice(objectives, steps).tolist() == ways


@pytest.mark.parametrize("count", [2, 3, 5])
def test_spread_weights_are_whole_and_start_with_each_objective_alone(count):
    ranges = 10.0 ** np.arange(count)
    even, drawn = even_weights(ranges, 24), random_weights(ranges, np.full(count, 50.0), 9, seed=1)
    assert count < len(even) <= 24
    assert (len(drawn), drawn[count:].min() >= 1, drawn.max() <= 50) == (count + 9, True, True)
    assert all(np.array_equal(w[:count], np.eye(count)) and np.array_equal(w, np.rint(w)) for w in (even, drawn))


def test_shares_halve_the_widest_interval():
    assert list(islice(bisecting_shares(), 6)) == [0, 1, 1 / 2, 1 / 4, 3 / 4, 1 / 8]
