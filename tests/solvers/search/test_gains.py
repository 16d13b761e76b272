from collections import Counter

import numpy as np

from solvers.search.gains import Account, Ledger, Toss


def turns(ledger, rates, count):
    taken = Counter()
    for _ in range(count):
        name = min(rates, key=lambda name: ledger.rank(ledger.accounts.setdefault(name, Account(0.03))))
        ledger.credit(ledger.accounts[name], 0.1 * rates[name])
        ledger.charge(ledger.accounts[name], 0.1)
        taken[name] += 1
    return taken


def test_time_goes_to_what_gains_and_follows_it_when_that_changes():
    ledger = Ledger()
    first, second = turns(ledger, {"a": 1, "b": 0}, 100), turns(ledger, {"a": 0, "b": 0.01}, 300)
    assert first["a"] > 90
    assert first["b"] > 0
    assert second["b"] > 2 * second["a"]


def test_a_toss_favours_the_way_that_gains_and_still_tries_the_other():
    toss, random, drawn = Toss(), np.random.default_rng(0), Counter()
    for _ in range(400):
        toss.note(way := toss.draw(random), float(way), 0.1)
        drawn[way] += 1
    assert 300 < drawn[True] < 390
