"""Batches change no count."""

import numpy as np
import pytest

from moserve.tools.questions import tally
from solvers.judging import decisions_of
from tests.support.cases import milp_of
from tests.support.solving import prepared


@pytest.mark.parametrize("entries", [1, 7, 1000])
def test_a_tally_is_the_same_in_batches_of_any_size(monkeypatch, entries):
    monkeypatch.setattr(tally, "ENTRIES_PER_BATCH", entries)
    problem, _ = prepared(milp_of(dict.fromkeys("abc", "integer"), ["min a", "min b + c"]))
    random = np.random.default_rng(0)
    solutions, values = random.integers(0, 4, (20, 3)), random.random((20, 2))
    counted = tally.Tally(decisions_of(problem), solutions, values)
    for key, amounts in enumerate(solutions.T):
        taken = np.column_stack([amounts, values])[amounts > 0]
        assert counted.counts[key] == len(taken)
        assert counted.least[:, key].tolist() == taken.min(axis=0).tolist()
        assert counted.greatest[:, key].tolist() == taken.max(axis=0).tolist()
