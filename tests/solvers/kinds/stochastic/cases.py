"""Small random problems with awkward data, and their fronts by brute force."""

import math
from fractions import Fraction
from itertools import combinations, product
from random import Random
from statistics import NormalDist

import numpy as np

from schemas.problems import decode_problem
from solvers.judging import judge_of
from solvers.judging.scenarios import Scenarios

NORMAL = NormalDist()


def signs_of(document):
    return np.array([1 if objective["sense"] == "min" else -1 for objective in document["objectives"]])


def efficient(points, signs):
    kept = []
    for point in sorted({tuple(value * sign for value, sign in zip(p, signs.tolist(), strict=True)) for p in points}):
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in kept):
            kept.append(point)
    return {tuple(float(value * sign) for value, sign in zip(point, signs.tolist(), strict=True)) for point in kept}


def assert_covers(points, others, signs, reach=0.0):
    """Each of the others is matched or beaten, up to the precision of a penalty."""
    held = np.array(sorted(points)) * signs
    for other in others:
        assert (held <= np.array(other) * signs + reach + 1e-8).all(axis=1).any(), f"{other} is not covered"


def assert_solutions_hold(recorder):
    for values, solution in recorder.solutions():
        assessment = judge_of(recorder.problem).assess(solution)
        assert assessment.violations == []
        assert np.allclose(assessment.values, values, rtol=1e-11, atol=1e-7)


def validated(document):
    problem = decode_problem(document)
    problem.validate()
    return problem


def quadratic(seed, size=None, count=None):
    random = Random(seed)
    size, count = size or random.randint(1, 10), count or random.randint(1, 4)
    top, density, divisor = random.choice([3, 50]), random.choice([0, 0.3, 1]), random.choice([1, 1, 10])
    means = [random.randint(0, random.choice([4, 30])) / divisor for _ in range(size)]
    variances = [random.choice([0, 1, 9, 40]) / divisor for _ in range(size)] if seed % 3 else [0] * size

    def objective(k):
        sense = random.choice(["max", "max", "min"])

        def value():
            return random.randint(-top // 2, top) * (1 if sense == "max" else -1) / divisor

        pairs = [[value() if j > i and random.random() < density else 0 for j in range(size)] for i in range(size)]
        return {"name": f"f{k}", "sense": sense, "values": [value() for _ in range(size)], "pair_values": pairs}

    risk = {"penalty": random.choice([0.5, 7, 900])} if seed % 2 else {"probability": random.choice([0.5, 0.8, 0.99])}
    return {
        "kind": "stochastic_knapsack",
        "mean": means,
        "variance": variances,
        "capacity": round(sum(means) * random.choice([0, 0.3, 0.5, 0.5, 0.8, 2]), 1),
        "per_unit_weight": random.random() < 0.3,
        "objectives": [objective(k) for k in range(count)],
        **risk,
    }


def quadratic_points(document):
    """Every allowed set of items, with its values."""
    means = [Fraction(str(mean)) for mean in document["mean"]]
    factors = means if document.get("per_unit_weight") else None
    points = {}
    for chosen in product((False, True), repeat=len(means)):
        items = [item for item, is_packed in enumerate(chosen) if is_packed]
        room = Fraction(str(document["capacity"])) - sum(means[item] for item in items)
        deviation = math.sqrt(sum(Fraction(str(document["variance"][item])) for item in items))
        if "probability" in document and room < NORMAL.inv_cdf(document["probability"]) * deviation:
            continue
        overload = max(-room, 0)
        if deviation:
            overload = Fraction(deviation * NORMAL.pdf(room / deviation) - room * NORMAL.cdf(-room / deviation))
        penalty = Fraction(str(document.get("penalty", 0))) * overload
        points[tuple(str(item + 1) for item in items)] = tuple(
            sum(Fraction(str(o["values"][i])) * (factors[i] if factors else 1) for i in items)
            + sum(
                Fraction(str(o["pair_values"][i][j])) * (factors[i] + factors[j] if factors else 1)
                for i, j in combinations(items, 2)
                if o["pair_values"][i][j]
            )
            + (penalty if o["sense"] == "min" else -penalty)
            for o in document["objectives"]
        )
    return points


def quadratic_front(document):
    return efficient(quadratic_points(document).values(), signs_of(document))


def two_stage(seed):
    random = Random(seed)
    bags, is_orderly = random.randint(1, 3), seed % 2
    size = random.randint(1, 7 - bags)

    def objective(k):
        values = [random.randint(1, 20) for _ in range(size)]
        if is_orderly:
            rest = {"late_values": [value / 2 for value in values], "removal_costs": [value + 1 for value in values]}
            return {"name": f"f{k}", "sense": "max", "values": values, **rest}
        rows = {key: [random.randint(-9, 9) for _ in values] for key in ("values", "late_values", "removal_costs")}
        return {"name": f"f{k}", "sense": random.choice(["min", "max"]), **rows}

    chances = random.choice([[1], [0.8, 0.2], [0.5, 0.3, 0.2], [1 / 3] * 3])
    weights = {"scenarios": [{"probability": p, "weights": random.choices(range(9), k=size)} for p in chances]}
    if seed % 5 == 0:
        normal = {"mean": random.choices(range(1, 9), k=size), "variance": random.choices([0, 1, 4], k=size)}
        weights = {**normal, "scenario_count": 3, "scenario_seed": seed}
    return {
        "kind": "two_stage_knapsack",
        "capacities": random.choices([0, 6, 9, 9, 12.5], k=bags),
        "probability": random.choice([0.5, 0.8] if seed % 5 == 0 else [0, 0.2, 0.5, 0.8, 1]),
        "objectives": [objective(k) for k in range(random.randint(1, 3))],
        **weights,
    }


def two_stage_front(document):
    return efficient((point for _, point in two_stage_points(document)), signs_of(document))


def two_stage_points(document):
    """Every safe first stage, as each item's bag or 0, with the values of each recourse that may be efficient."""
    scenarios, signs = Scenarios(validated(document)).outcomes, signs_of(document)
    capacities, objectives = document["capacities"], document["objectives"]
    chances = [Fraction(scenario.probability).limit_denominator(100) for scenario in scenarios]
    bags = range(1, len(capacities) + 1)

    def load(weights, places, bag):
        return sum(weight for weight, place in zip(weights, places, strict=True) if place == bag)

    def is_safe(places, bag):
        if "mean" in document:
            reserve = NORMAL.inv_cdf(document["probability"]) * math.sqrt(load(document["variance"], places, bag))
            return load(document["mean"], places, bag) + reserve <= capacities[bag - 1]
        fits = [load(scenario.weights, places, bag) <= capacities[bag - 1] for scenario in scenarios]
        return sum(c for c, fit in zip(chances, fits, strict=True) if fit) >= Fraction(str(document["probability"]))

    def recourses(places, weights):
        fitting = [bag for bag in bags if load(weights, places, bag) <= capacities[bag - 1]]
        options = [[place] if place in fitting else [place, 0] if place else [0, *fitting] for place in places]
        for after in product(*options):
            if all(load(weights, after, bag) <= capacities[bag - 1] for bag in bags):
                changed = [i for i, place in enumerate(places) if after[i] != place]
                yield [
                    sum(o["late_values"][i] if after[i] else -o["removal_costs"][i] for i in changed)
                    for o in objectives
                ]

    for places in product(range(len(capacities) + 1), repeat=len(objectives[0]["values"])):
        if all(is_safe(places, bag) for bag in bags):
            totals = [[sum(v for v, place in zip(o["values"], places, strict=True) if place) for o in objectives]]
            for chance, scenario in zip(chances, scenarios, strict=True):
                gains = efficient(recourses(places, scenario.weights), signs)
                totals = [
                    [t + chance * Fraction(g) for t, g in zip(total, gain, strict=True)]
                    for total in totals
                    for gain in gains
                ]
            yield from ((places, tuple(total)) for total in totals)
