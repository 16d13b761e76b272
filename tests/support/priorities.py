"""The goal `priorities` on a list of points, in fractions and independently of the product."""

from fractions import Fraction

from tests.support.cases import decimal


def slack_of(tolerance, best):
    return abs(best) * Fraction(tolerance[:-1]) / 100 if isinstance(tolerance, str) else decimal(tolerance)


def ranked_positions(names, order):
    return [names.index(name) for name in dict.fromkeys([*order, *names])]


def by_priorities(points, names, signs, order=(), tolerances=None):
    """The point that they pick, and the best value at each level."""
    ranked, bests = ranked_positions(names, order), []
    allowed = [[sign * decimal(value) for sign, value in zip(signs, point, strict=True)] for point in points]
    for k in ranked:
        best = min(costs[k] for costs in allowed)
        slack = 0 if k == ranked[-1] else slack_of((tolerances or {}).get(names[k], 0), best)
        allowed = [costs for costs in allowed if costs[k] <= best + slack]
        bests.append(signs[k] * best)
    chosen = min(allowed, key=lambda costs: [costs[k] for k in ranked])
    return tuple(float(sign * cost) for sign, cost in zip(signs, chosen, strict=True)), bests


def random_priorities(random, points, names, signs):
    """Many of the tolerances reach exactly to a point, or miss it by a hair."""
    order, tolerances = random.sample(names, random.randint(0, len(names))), {}
    for level, k in enumerate(ranked_positions(names, order)):
        best = by_priorities(points, names, signs, order, tolerances)[1][level]
        distance = abs(decimal(random.choice(sorted(points))[k]) - best)
        percent = f"{float(100 * distance / abs(best or 1)):.6f}%"
        edges = [float(distance), float(distance * Fraction(999, 1000)), percent]
        if tolerance := random.choice([0, 2.5, "10%", "50%", "250%", *edges, *edges]):
            tolerances[names[k]] = tolerance
    return {"goal": "priorities", "order": order, "tolerances": tolerances}
