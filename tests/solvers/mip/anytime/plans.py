"""Tiny versions of planners' models, each with its points by brute force over the integers, in fractions."""

import math
from fractions import Fraction
from itertools import combinations, product

from gmpy2 import mpq

from solvers.rational.simplex import minimise
from solvers.rational.system import Constraint, System, add_multiple, bound_of, fraction
from tests.numerics.models import Model, dot, is_within

BINARY, AMOUNT = ("binary", 0, 1), ("continuous", 0, None)
LAZY_BIG_M = 10_000
TILTS = [(1, 0), (20, 1), (3, 1), (1, 1), (1, 3), (1, 20), (0, 1)]


def system_of(model):
    lower, upper = ([bound_of(v[side], end) for v in model.variables] for side, end in ((1, -math.inf), (2, math.inf)))
    rows = [
        Constraint("row", {j: mpq(c) for j, c in terms.items()}, bound_of(low, -math.inf), bound_of(high, math.inf))
        for terms, low, high in model.rows
    ]
    return System(lower, upper, [kind != "continuous" for kind, _, _ in model.variables], rows)


def solutions(model, costs):
    """For all values of the integers, which come first, an optimum of each of these costs."""
    system, ranges = system_of(model), [range(a, b + 1) for kind, a, b in model.variables if kind != "continuous"]
    for whole in product(*ranges):
        if len(whole) == len(model.variables):
            if all(is_within(dot(terms, whole), low, high) for terms, low, high in model.rows):
                yield whole
            continue
        lower, upper = ([*map(mpq, whole), *bounds[len(whole) :]] for bounds in (system.lower, system.upper))
        for terms in costs:
            if (x := minimise(System(lower, upper, system.is_integer, system.rows), terms, lambda: False)) is None:
                break
            yield tuple(map(fraction, x))


def solved(model):
    costs = [{} for _ in TILTS]
    for terms, weights in zip(costs, TILTS, strict=True):
        for weight, (objective, _) in zip(weights, model.objectives, strict=False):
            add_multiple(terms, mpq(weight), {j: mpq(c) for j, c in objective.items()})
    model.points = sorted({model.values_at(x) for x in solutions(model, costs)})
    return model


def priced(random, columns, low=1, high=30):
    return {j: random.randint(low, high) for j in columns}, 0


def lot_sizes(random, weeks=5):
    setup, make, stock = (range(k * weeks, (k + 1) * weeks) for k in range(3))
    kept, rows = random.choice([1, 1, Fraction(3, 4)]), []
    for w in range(weeks):
        demand = random.choice([0, 3, 8, 14])
        rows.append(
            ({make[w]: random.choice([1, 2]), stock[w]: -1} | ({stock[w - 1]: kept} if w else {}), demand, demand)
        )
        rows.append(({make[w]: 1, setup[w]: -LAZY_BIG_M}, None, 0))
    cost = (
        priced(random, setup, 20, 90)[0] | priced(random, make, 1, 4)[0]
        if random.random() < 0.5
        else priced(random, setup)[0]
    )
    return Model([BINARY] * weeks + [AMOUNT] * 2 * weeks, rows, [(cost, 0), priced(random, stock, 1, 5)])


def lanes(random, towns=4, count=6):
    """Two consignments on a network with cycles. Sometimes a lane pays to be used."""
    arcs = [(t, (t + 1) % towns) for t in range(towns)]
    arcs += [pair[::-1] for pair in random.sample(list(combinations(range(towns), 2)), count - towns)]
    flows = [range(count * (k + 1), count * (k + 2)) for k in range(2)]
    rows = [({flows[0][a]: 1, flows[1][a]: 1, a: -LAZY_BIG_M}, None, 0) for a in range(count)]
    for flow in flows:
        amount = random.randint(2, 9)
        supplies = dict(zip(random.sample(range(towns), 2), (amount, -amount), strict=True))
        for town in range(towns):
            terms = {flow[a]: 1 if arc[0] == town else -1 for a, arc in enumerate(arcs) if town in arc}
            rows.append((terms, supplies.get(town, 0), supplies.get(town, 0)))
    hours = priced(random, [*flows[0], *flows[1]], 1, 6)
    if random.random() < 0.3:
        rows.append(({flows[0][0]: 1}, None, 25))
        hours[0][flows[0][0]] = -30
    cost = priced(random, range(count), 10, 60)[0] | (
        priced(random, flows[0], 1, 3)[0] if random.random() < 0.5 else {}
    )
    return Model([BINARY] * count + [AMOUNT] * 2 * count, rows, [(cost, 0), hours])


def pairings(random, legs=5, count=12):
    columns = [{leg} for leg in range(legs)] + [
        set(random.sample(range(legs), random.randint(2, 3))) for _ in range(count - legs)
    ]
    least = random.choice([1, None])
    rows = [({j: 1 for j, column in enumerate(columns) if leg in column}, least, 1) for leg in range(legs)]
    low, high = (1, 60) if least else (-60, -1)
    return Model([BINARY] * count, rows, [priced(random, range(count), low, high) for _ in range(random.randint(2, 3))])


def conflicts(random, count=11):
    """Conflicts that are written pair by pair, so that the relaxation takes a half of everything."""
    rows = [(dict.fromkeys(pair, 1), None, 1) for pair in combinations(range(count), 2) if random.random() < 0.55]
    return Model([BINARY] * count, rows, [priced(random, range(count), -60, -20) for _ in range(random.randint(2, 3))])


def coverage(random, sites=6, towns=5):
    """Whether a town is reached follows from the sites."""
    rows = [({sites + t: 1} | dict.fromkeys(random.sample(range(sites), 2), -1), None, 0) for t in range(towns)]
    people = priced(random, range(sites, sites + towns), -900, -50)
    return Model([BINARY] * (sites + towns), rows, [priced(random, range(sites), 100, 400), people])


def rota(random, staff=3, shifts=3):
    """The most shifts for one person is an objective with few values."""
    most, works = staff * shifts, [range(n * shifts, (n + 1) * shifts) for n in range(staff)]
    rows = [({work[s]: 1 for work in works}, random.randint(1, 2), None) for s in range(shifts)]
    rows += [(dict.fromkeys(work, 1) | {most: -1}, None, 0) for work in works]
    objectives = [priced(random, range(most), 100, 300), priced(random, range(most), 0, 80), ({most: 1}, 0)]
    return Model([BINARY] * most + [("integer", 0, shifts)], rows, objectives)


def vans(random, count=3, parcels=3):
    """One 0-1 variable switches several others."""
    loads = [range(count + v * parcels, count + (v + 1) * parcels) for v in range(count)]
    rows = [({load[p]: 1 for load in loads}, 1, 1) for p in range(parcels)]
    for van, load in enumerate(loads):
        rows.append((priced(random, load, 2, 6)[0] | {van: -random.choice([9, LAZY_BIG_M])}, None, 0))
    width = count * (parcels + 1)
    return Model([BINARY] * width, rows, [priced(random, range(count), 20, 90), priced(random, range(count, width))])


def budgets(random, count=6):
    """Two funds in cents, which dwarf the choices beside them."""
    total, funds = 10 ** random.randint(9, 12), (count, count + 1)
    rows = [(priced(random, random.sample(range(count), 4), 2, 9)[0], random.randint(5, 8), None) for _ in range(2)]
    rows.append((dict.fromkeys(funds, 1), total, None))
    objectives = [(priced(random, range(count), 1, 50)[0] | {fund: random.randint(1, 3)}, 0) for fund in funds]
    return Model([BINARY] * count + [("continuous", 0, total)] * 2, rows, objectives)


PLANS = [lot_sizes, lanes, pairings, coverage, rota, vans]
