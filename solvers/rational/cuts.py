"""Inequalities that every solution meets, and that put what can really flow in the place of a lazy big-M.

A switch is a 0-1 variable that forces some amounts to 0 when it is off. Such an amount is at most its own upper bound
times the switch. Along a chain of balance rows, as of stock from week to week, it is at most the demand down the chain
times the switch, plus what leaves the chain (path inequalities; Van Roy and Wolsey, 1985).
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from gmpy2 import mpq

from solvers.rational.system import ZERO, Constraint, Rational, System, Terms, add_multiple, is_finite

LONGEST_CHAIN = 24
MOST_OUTFLOWS = 8
MOST_INFLOWS = 8
MOST_SOURCES = 3


class Balance(NamedTuple):
    """inflows - outflows <= demand, where no variable and no demand is negative."""

    row: int
    inflows: Terms
    outflows: Terms
    demand: Rational

    def times(self, factor: Rational) -> "Balance":
        if factor == 1:
            return self
        inflows, outflows = ({j: factor * c for j, c in terms.items()} for terms in (self.inflows, self.outflows))
        return Balance(self.row, inflows, outflows, factor * self.demand)


def switch_cuts(system: System) -> Iterator[Constraint]:
    balances, switches = list(_balances(system)), dict[int, int]()
    for balance in balances:
        if len(balance.outflows) == 1 and not balance.demand:
            ((switch, big_m),) = balance.outflows.items()
            for j, rate in balance.inflows.items() if system.is_integer[switch] and system.upper[switch] == 1 else ():
                switches[j] = switch
                if is_finite(system.upper[j]) and rate * system.upper[j] < big_m:
                    yield _cut({j: mpq(1), switch: -system.upper[j]})
    for balance in balances:
        if not balance.demand and len(balance.outflows) <= MOST_SOURCES and switches.keys() & balance.outflows.keys():
            yield from _source_cuts(balance, system, switches)
    links = [b for b in balances if len(b.outflows) <= MOST_OUTFLOWS and len(b.inflows) <= MOST_INFLOWS]
    links = [link for link in links if system.rows[link.row].low == system.rows[link.row].high or link.demand]
    fed_by: defaultdict[int, list[Balance]] = defaultdict(list)
    for link in links:
        for j in link.inflows:
            fed_by[j].append(link)
    for link in links:
        if not switches.keys().isdisjoint(link.inflows):
            yield from _path_cuts(link, fed_by, switches)


def _balances(system: System) -> Iterator[Balance]:
    for i, row in enumerate(system.rows):
        if all(system.lower[j] >= 0 for j in row.terms):
            rising, falling = ({j: sign * c for j, c in row.terms.items() if sign * c > 0} for sign in (1, -1))
            if is_finite(row.high) and row.high >= 0 and rising:
                yield Balance(i, rising, falling, row.high)
            if is_finite(row.low) and row.low <= 0 and falling:
                yield Balance(i, falling, rising, -row.low)


def _source_cuts(balance: Balance, system: System, switches: dict[int, int]) -> Iterator[Constraint]:
    """An amount that the row's other side feeds can use only what is not switched, until a switch is on."""
    for j in (j for j in balance.inflows if is_finite(system.upper[j])):
        terms = {j: balance.inflows[j]}
        for source, rate in balance.outflows.items():
            allowed = {switches[source]: balance.inflows[j] * system.upper[j]} if source in switches else {source: rate}
            add_multiple(terms, mpq(-1), allowed)
        yield _cut(terms)


def _path_cuts(link: Balance, fed_by: dict[int, list[Balance]], switches: dict[int, int]) -> Iterator[Constraint]:
    """For each end of the chain, two cuts: on the switched inflows of its first row, and on those of all its rows.

    If a switch is on, then from the first row that has one, the rows add up to the cut. Otherwise the inflows are 0.
    """
    chain, carried, leaving = [link], set[int](), Terms()
    while True:
        add_multiple(leaving, mpq(-1), link.outflows)
        for sources in (chain[:1], chain)[: len(chain)] if link.demand else ():
            terms, demand = dict(leaving), sum((each.demand for each in chain), ZERO)
            for source in sources:
                for j in (source.inflows.keys() - carried) & switches.keys():
                    add_multiple(terms, mpq(1), {j: source.inflows[j]})
                    add_multiple(terms, mpq(1), {switches[j]: -demand})
                demand -= source.demand
            yield _cut(terms)
        rows = {each.row for each in chain}
        onwards = ((j, b) for j in link.outflows for b in fed_by.get(j, ()) if b.row not in rows and j not in carried)
        step = max(onwards, key=lambda way: way[1].demand > 0, default=None)
        if step is None or len(chain) == LONGEST_CHAIN:
            return
        carrier, following = step
        add_multiple(leaving, mpq(1), {carrier: link.outflows[carrier]})
        chain.append(link := following.times(link.outflows[carrier] / following.inflows[carrier]))
        carried.add(carrier)


def _cut(terms: Terms) -> Constraint:
    return Constraint("a cut", terms, -math.inf, ZERO)
