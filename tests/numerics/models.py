"""Small seeded models in fractions, each with every vertex of its solutions, and awkward ways to write them down."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations, permutations, product
from random import Random

from tests.support.cases import Case

IDLE_BOUNDS = [10**7, 10**9, 2**31 - 1, 10**12, 10**15, 2**63 - 1, 2**63, None]


@dataclass
class Model:
    """Every objective is minimised. `points` are attainable, and among them is every corner of the attainable set."""

    variables: list  # of (type, min, max)
    rows: list  # of (coefficients by position, min, max)
    objectives: list  # of (coefficients by position, constant)
    points: list = field(default_factory=list)
    noise: Random | None = None  # moves the numbers by a last digit

    def problem(self):
        def written(value):
            if value is None or Fraction(value).denominator == 1:
                return None if value is None else int(value)
            if self.noise and len(repr(float(value))) < 10:
                return math.nextafter(float(value), self.noise.choice([-math.inf, math.inf]))
            assert Fraction(repr(float(value))) == value, "it has too many digits for JSON"
            return float(value)

        def terms(coefficients):
            return {f"x{j}": written(c) for j, c in coefficients.items()}

        return {
            "kind": "milp",
            "variables": [
                {"name": f"x{j}", "type": kind, "min": written(low), "max": written(high)}
                for j, (kind, low, high) in enumerate(self.variables)
            ],
            "objectives": [
                {"name": f"f{k}", "sense": "min", "terms": terms(coefficients), "constant": written(constant)}
                for k, (coefficients, constant) in enumerate(self.objectives)
            ],
            "constraints": [{"terms": terms(c), "min": written(a), "max": written(b)} for c, a, b in self.rows],
        }

    def case(self):
        return Case(self.problem(), [(None, point) for point in self.points])

    def values_at(self, x):
        return tuple(dot(coefficients, x) + constant for coefficients, constant in self.objectives)


def dot(coefficients, x):
    return sum(c * x[j] for j, c in coefficients.items())


def is_within(value, low, high):
    return (low is None or low <= value) and (high is None or value <= high)


def enumerated(model, wholes):
    """With the points at these values of the integers, which come first. At most two variables are continuous."""
    points = set()
    for whole in wholes:
        free = range(len(whole), len(model.variables))
        sides = [({j: 1}, *model.variables[j][1:]) for j in free] + model.rows
        fixed = [*whole, 0, 0]
        sides = [([c.get(j, 0) for j in free], dot(c, fixed), low, high) for c, low, high in sides]
        if not all(any(rates) or is_within(share, low, high) for rates, share, low, high in sides):
            continue
        lines = {
            (*rates, limit - share)
            for rates, share, *ends in sides
            for limit in ends
            if limit is not None and any(rates)
        }
        for rest in filter(None, map(_meeting_point, combinations(lines, len(free)))) if free else [()]:
            sums = (share + sum(map(math.prod, zip(rates, rest, strict=True))) for rates, share, _, _ in sides)
            if all(is_within(total, *side[2:]) for total, side in zip(sums, sides, strict=True)):
                points.add(model.values_at([*whole, *rest]))
    return replace(model, points=sorted(points))


def _meeting_point(lines):
    if len(lines) == 1:
        return (Fraction(lines[0][1]) / lines[0][0],)
    (a, b, e), (c, d, f) = lines
    return (Fraction(e * d - b * f) / det, Fraction(a * f - e * c) / det) if (det := a * d - b * c) else None


def general(random, continuous_objectives=1):
    """Any signs and relations. One row keeps it all small, so the variables' own upper bounds are idle."""
    integers, continuous = random.randint(1, 4), random.choice([0, 1, 2, 2] if continuous_objectives < 2 else [1, 2])
    size, total = integers + continuous, random.randint(3, 5)
    variables = [random.choice([("binary", 0, 1), ("integer", 0, None)]) for _ in range(integers)]
    variables += [("continuous", 0, None)] * continuous

    def coefficients(count):
        unit = Fraction(1, random.choice([1, 1, 10, 100]))
        return {j: c * unit for j in range(count) if (c := random.randint(-40, 99) * (random.random() < 0.8))}

    rows, inside = [(dict.fromkeys(range(size), 1), None, total)], [random.randint(0, 1) for _ in range(size)]
    for _ in range(random.randint(1, 3)):
        side = dot(row := coefficients(size), inside) + random.choice([0, 0, 0, 1, -1])
        rows.append((row, *random.choice([(None, side), (side, None), (side, None), (side, side)])))
    binaries = [j for j in range(integers) if variables[j][0] == "binary"]
    for switch in binaries[: random.randint(0, 2)]:
        big, row = 10 ** random.choice([4, 6, 7, 8, 9, 12]), coefficients(size)
        rows.append(({**row, switch: -big}, None, dot(row, inside) - random.randint(0, 30)))
    count = random.randint(continuous_objectives, 3)
    objectives = [(coefficients(size if k < continuous_objectives else integers), 0) for k in range(count)]
    ranges = (range(2 if kind == "binary" else total + 1) for kind, _, _ in variables[:integers])
    return enumerated(Model(variables, rows, objectives), (x for x in product(*ranges) if sum(x) <= total))


def covering(random):
    """Nothing but the objectives keeps the variables small."""
    size, has_slack = random.randint(3, 4), random.random() < 0.6
    known = [0] * size
    for j in random.choices(range(size), k=2):
        known[j] += 1
    rows = []
    for is_equation in (True, False, False):
        row = {j: c for j in range(size) if (c := random.randint(-300, 500) * (random.random() < 0.75))}
        side = dot(row, known)
        rows.append((row, side, side) if is_equation else (row, side - random.randint(0, 200), None))
    objectives = [({j: random.randint(8, 30) for j in range(size)}, 0) for _ in range(random.randint(1, 2))]
    if has_slack:
        rows[1] = ({**rows[1][0], size: 1}, rows[1][1] + 10, None)
        objectives[0][0][size] = 3
    model = Model([("integer", 0, None)] * size + [("continuous", 0, None)] * has_slack, rows, objectives)
    most = max(model.values_at([*known, 10])) // 8  # with more, the known solution is better on every objective
    return enumerated(
        model, (x for x in product(range(most + 1), repeat=size) if sum(x) <= most and dot(rows[0][0], x) == rows[0][1])
    )


def schedule(random, jobs=None, big=None):
    """Jobs on one machine, with one lazy big-M for their order and for being late."""
    jobs, big = jobs or random.randint(2, 4), big or 10 ** random.choice([3, 5, 6, 7, 8, 9, 10, 12])
    kind, unit = random.choice([("integer", 1), ("continuous", 1), ("continuous", Fraction(1, 10))])
    ready, length = ([random.randint(low, 14) * unit for _ in range(jobs)] for low in (0, 1))
    due = [start + time + random.randint(0, 4 * jobs) * unit for start, time in zip(ready, length, strict=True)]
    rows = [({j: 1, jobs + j: -big}, None, due[j] - length[j]) for j in range(jobs)]
    for before, (i, j) in enumerate(combinations(range(jobs), 2), 2 * jobs):
        rows += [({i: 1, j: -1, before: big}, None, big - length[i]), ({j: 1, i: -1, before: -big}, None, -length[j])]
    variables = [(kind, start, None) for start in ready] + [("binary", 0, 1)] * (jobs + math.comb(jobs, 2))
    objectives = [({first + j: random.randint(1, 9) for j in range(jobs)}, 0) for first in (0, jobs)]
    model = Model(variables, rows, objectives)
    for order in permutations(range(jobs)):
        starts, clock = [0] * jobs, 0
        for j in order:
            starts[j] = max(clock, ready[j])
            clock = starts[j] + length[j]
        model.points.append(model.values_at(starts + [starts[j] + length[j] > due[j] for j in range(jobs)]))
    return model


def fixed_charge(random):
    """Suppliers of one good, each with a lazy big-M. Those that are open are used from the cheapest up."""
    count, scale = random.randint(2, 5), random.choice([1, 1, 1000, 10**6])
    limits = [Fraction(random.randint(1000, 9000), 100) * scale for _ in range(count)]
    demand, big = Fraction(random.randint(2000, 12000), 100) * scale, scale * 10 ** random.choice([3, 5, 6, 7, 9])
    prices, fees = ([Fraction(random.randint(1, 999), 100) * s for _ in range(count)] for s in (1, 10 * scale))
    rows = [(dict.fromkeys(range(count), 1), demand, demand)]
    rows += [({j: 1, count + j: -big}, None, 0) for j in range(count)]
    is_capped = [random.random() < 0.7 for _ in range(count)]
    variables = [("continuous", 0, limit if capped else None) for limit, capped in zip(limits, is_capped, strict=True)]
    risk = {count + j: random.randint(1, 9) for j in range(count)}
    model = Model(variables + [("binary", 0, 1)] * count, rows, [(dict(enumerate(prices + fees)), 0), (risk, 0)])
    for is_open in product((0, 1), repeat=count):
        amounts = [0] * count
        for j in sorted(range(count), key=prices.__getitem__):
            amounts[j] = is_open[j] * min(demand - sum(amounts), limits[j] if is_capped[j] else demand)
        if sum(amounts) == demand:
            model.points.append(model.values_at([*amounts, *is_open]))
    return model


def transport(random):
    """Balanced to the cent, so that one equation is redundant, or else off by a cent."""
    count, size = random.randint(2, 5), 10 ** random.choice([4, 9, 11, 12])
    needs = [Fraction(random.randint(size // 10, size), 100) for _ in range(count)]
    first, error = Fraction(random.randint(1, int(100 * sum(needs)) - 1), 100), Fraction(random.random() < 0.15, 100)
    rows = [({j: 1, count + j: 1}, need, need) for j, need in enumerate(needs)]
    for start, supply in ((0, first), (count, sum(needs) - first + error)):
        rows.append((dict.fromkeys(range(start, start + count), 1), supply, supply))
    costs = {j: random.randint(1, 30) for j in range(2 * count)}
    model, amounts = Model([("continuous", 0, None)] * 2 * count, rows, [(costs, 0)]), [0] * count
    for j in sorted(range(count), key=lambda j: costs[j] - costs[count + j]):
        amounts[j] = min(needs[j], first - sum(amounts))
    rest = [need - amount for need, amount in zip(needs, amounts, strict=True)]
    return replace(model, points=[] if error else [model.values_at(amounts + rest)])


def either_or(random):
    """Options that each cap a free amount, so that the relaxation's values are as large as the big-M."""
    count, big, low = random.randint(2, 5), 10 ** random.choice([4, 6, 8, 9, 12]), random.choice([0, None, -(10**15)])
    caps, costs = [Fraction(random.randint(1000, 1100), 100) for _ in range(count)], random.sample(range(20), count)
    rows = [(dict.fromkeys(range(1, count + 1), 1), 1, 1)]
    rows += [({0: 1, j: big}, None, cap + big) for j, cap in enumerate(caps, 1)]
    objectives = [({0: -1}, 0), (dict(enumerate(costs, 1)), 0)]
    points = [(-cap, cost) for cap, cost in zip(caps, costs, strict=True)]
    return Model([("continuous", low, None)] + [("binary", 0, 1)] * count, rows, objectives, points)


def times(number, factor):
    return None if number is None else number * factor


def with_idle_bounds(model, random):
    idle = [(kind, low, random.choice(IDLE_BOUNDS) if high is None else high) for kind, low, high in model.variables]
    largest = max(
        (abs(limit) for _, *limits in model.rows for limit in limits if limit is not None and limits[0] == limits[1]),
        default=0,
    )
    return replace(
        model,
        variables=[
            new if (new[2] or 0) > 100 * largest else old for new, old in zip(idle, model.variables, strict=True)
        ],
    )


def with_scaled_rows(model, random):
    factors = [Fraction(10) ** random.randint(-9, 9) for _ in model.rows]
    rows = [
        ({j: c * factor for j, c in row.items()}, times(low, factor), times(high, factor))
        for (row, low, high), factor in zip(model.rows, factors, strict=True)
    ]
    return replace(model, rows=rows)


def with_scaled_columns(model, random):
    units = [Fraction(10) ** random.randint(-9, 9) if kind == "continuous" else 1 for kind, _, _ in model.variables]

    def scaled(coefficients):
        return {j: c * units[j] for j, c in coefficients.items()}

    pairs = zip(model.variables, units, strict=True)
    return replace(
        model,
        variables=[
            (kind, times(low, 1 / Fraction(unit)), times(high, 1 / Fraction(unit))) for (kind, low, high), unit in pairs
        ],
        rows=[(scaled(row), low, high) for row, low, high in model.rows],
        objectives=[(scaled(coefficients), constant) for coefficients, constant in model.objectives],
    )


def with_redundant_equations(model, random):
    total, side = {}, 0
    for row, low, _ in (row for row in model.rows if row[1] is not None and row[1] == row[2]):
        factor = random.choice([1, 2, -3, Fraction(1, 10)])
        total, side = {j: total.get(j, 0) + factor * row.get(j, 0) for j in total | row}, side + factor * low
    return replace(model, rows=[*model.rows, (total, side, side)]) if total else model


def with_shifted_objectives(model, random):
    """By a constant, or as Pyomo does it, by a continuous variable that is fixed at 1."""
    shifts, one = (
        [random.choice([-1, 1]) * 10 ** random.choice([0, 3, 6, 9]) for _ in model.objectives],
        len(model.variables),
    )
    points = [tuple(y + shift for y, shift in zip(point, shifts, strict=True)) for point in model.points]
    pairs = list(zip(model.objectives, shifts, strict=True))
    if random.random() < 0.5:
        return replace(model, objectives=[(c, constant + shift) for (c, constant), shift in pairs], points=points)
    variable, rows = random.choice([(("continuous", 1, 1), []), (("continuous", 0, None), [({one: 1}, 1, 1)])])
    objectives = [({**c, one: shift}, constant) for (c, constant), shift in pairs]
    return Model([*model.variables, variable], model.rows + rows, objectives, points)


def with_float_noise(model, random):
    return replace(model, noise=Random(random.random()))


FAMILIES = [general, covering, schedule, general, fixed_charge, transport, either_or]
DISGUISES = [
    with_redundant_equations,
    with_shifted_objectives,
    with_idle_bounds,
    with_scaled_columns,
    with_scaled_rows,
    with_float_noise,
]


def disguised(model, random):
    for disguise in DISGUISES:
        if random.random() < 0.45:
            model = disguise(model, random)
    return model
