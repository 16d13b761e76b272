"""Seeded `milp` models of the sort that planners bring: in natural units, and too large to prove in seconds."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise, product
from random import Random
from typing import Any

Json = dict[str, Any]
Terms = dict[str, float]
Place = tuple[float, float]

LAZY_BIG_M = 1_000_000


class _Draft:
    """A model that is being written, from its objectives' senses by name."""

    def __init__(self, **senses: str) -> None:
        self._objectives: dict[str, Json] = {f: {"name": f, "sense": s, "terms": {}} for f, s in senses.items()}
        self._variables: list[Json] = []
        self._constraints: list[Json] = []

    def variable(self, name: str, kind: str, most: float | None = None, **shares: float) -> str:
        """The shares are its coefficients, by objective."""
        self._variables.append({"name": name, "type": kind, "max": most})
        for objective, share in shares.items():
            self._objectives[objective]["terms"][name] = round(share, 2)
        return name

    def require(self, terms: Terms, least: float | None = None, most: float | None = None) -> None:
        self._constraints.append({"terms": {v: round(c, 3) for v, c in terms.items()}, "min": least, "max": most})

    def document(self) -> Json:
        objectives = list(self._objectives.values())
        return {
            "kind": "milp",
            "variables": self._variables,
            "objectives": objectives,
            "constraints": self._constraints,
        }


def _scattered(random: Random, count: int, side: float) -> list[Place]:
    return [(random.uniform(0, side), random.uniform(0, side)) for _ in range(count)]


def _neighbours(places: Sequence[Place], nearest: int) -> set[tuple[int, int]]:
    """The pairs, in order, in which one place is among the nearest to the other."""
    ranks = [sorted(range(len(places)), key=lambda j: math.dist(place, places[j])) for place in places]
    return {(min(i, j), max(i, j)) for i, ranked in enumerate(ranks) for j in ranked[1 : nearest + 1]}


def shifts(random: Random, tours: int = 2500, skills: int = 3) -> Json:
    """How many agents of a call centre work each weekly tour. Short and shifting days are cheap, but tiring."""
    model, week = _Draft(wages="min", fatigue="min"), 7 * 24
    on_duty: dict[tuple[int, int], Terms] = defaultdict(dict)
    for t in range(tours):
        usual, length, drift = random.randrange(24), random.randint(4, 9), random.randint(0, 4)
        starts = [24 * day + usual + random.randint(-drift, drift) for day in random.sample(range(7), 5)]
        hours = sorted({(start + h) % week for start in starts for h in range(length + 1) if h != 4})  # 4 is the break
        nights = sum(hour % 24 < 6 for hour in hours)
        wages = (len(hours) + 0.25 * nights) * random.uniform(17, 19) * (1.3 - 0.08 * drift)
        fatigue = 0.2 * nights + (1 + drift) * random.uniform(1.5, 3.5)
        agents = model.variable(f"agents[{t}]", "integer", 6, wages=wages, fatigue=fatigue)
        for hour in hours:
            on_duty[t % skills, hour][agents] = 1
    for (_, hour), terms in sorted(on_duty.items()):
        calls = (14 - 10 * math.cos(2 * math.pi * (hour - 2) / 24)) * (1 if hour < 5 * 24 else 0.6)
        model.require(terms, least=math.ceil(calls * random.uniform(0.8, 1.2)))
    return model.document()


def freight(random: Random, towns: int = 30, consignments: int = 40) -> Json:
    """Which lanes a carrier runs, and how each consignment travels on them: euros against tonne-hours under way."""
    model, places = _Draft(euros="min", tonne_hours="min"), _scattered(random, towns, 900)
    tonnes = [round(random.uniform(4, 60), 1) for _ in range(consignments)]
    # A line through all towns, from west to east and able to carry everything, keeps the model feasible.
    by_longitude = sorted(range(towns), key=places.__getitem__)
    trunk = {(min(pair), max(pair)) for pair in pairwise(by_longitude)}
    outflow: dict[tuple[int, int], Terms] = defaultdict(dict)
    for pair in sorted(_neighbours(places, 5) | trunk):
        km, speed = math.dist(places[pair[0]], places[pair[1]]), random.uniform(45, 90)
        for a, b in (pair, pair[::-1]):
            runs = model.variable(f"runs[{a},{b}]", "binary", euros=400 + km * speed * random.uniform(0.1, 0.16))
            load: Terms = {}
            for k in range(consignments):
                flow = model.variable(f"flow[{a},{b},{k}]", "continuous", euros=0.04 * km, tonne_hours=1.5 + km / speed)
                load[flow], outflow[k, a][flow], outflow[k, b][flow] = 1, 1, -1
            model.require(load | {runs: -LAZY_BIG_M}, most=0)
            if pair not in trunk:
                model.require(load, most=random.randrange(80, 260, 20))
    for k, amount in enumerate(tonnes):
        supplies = dict(zip(random.sample(range(towns), 2), (amount, -amount), strict=True))
        for town in range(towns):
            model.require(outflow[k, town], supplies.get(town, 0), supplies.get(town, 0))
    return model.document()


def project(random: Random, tasks: int = 70, trades: int = 4, leeway: int = 40) -> Json:
    """On which day each task of a building site starts: fines for lateness against hours of hired labour."""
    model = _Draft(fines="min", hired_hours="min")
    starts: list[dict[str, int]] = []  # each task's variables, with their days
    lengths = [random.randint(2, 9) for _ in range(tasks)]
    busy: dict[tuple[int, int], Terms] = defaultdict(dict)
    for j, length in enumerate(lengths):
        before = random.sample(range(max(j - 25, 0), j), 2) if j >= 8 else []
        first = max((min(starts[i].values()) + lengths[i] for i in before), default=0)
        due, fine = first + random.randint(0, 8), random.uniform(40, 600)
        days = range(first, first + leeway)
        starts.append({model.variable(f"start[{j},{d}]", "binary", fines=fine * max(d - due, 0)): d for d in days})
        model.require(dict.fromkeys(starts[j], 1), 1, 1)
        for i in before:
            model.require({**starts[j], **{name: -day for name, day in starts[i].items()}}, least=lengths[i])
        for trade in random.sample(range(trades), 2):
            hours = random.randint(12, 80) / 2
            for (name, day), offset in product(starts[j].items(), range(length)):
                busy[trade, day + offset][name] = hours
    for (trade, day), terms in sorted(busy.items()):
        hired = model.variable(f"hired[{trade},{day}]", "continuous", hired_hours=1)
        model.require(terms | {hired: -1}, most=52.5)
    return model.document()


def forest(random: Random, stands: int = 600, decades: int = 5) -> Json:
    """When each stand is felled, never together with a neighbour: value, old habitat lost, and the swing in yield."""
    model = _Draft(present_value="max", habitat_lost="min", swing="min")
    yields: list[Terms] = [{} for _ in range(decades)]
    for s in range(stands):
        hectares, age, fertility = random.uniform(3, 25), random.uniform(30, 130), random.uniform(300, 650)
        price, rarity = random.uniform(35, 60), random.uniform(0.1, 1)
        for d in range(decades):
            volume = round(hectares * fertility * (1 - math.exp(-(age + 10 * d) / 45)) ** 3, 1)
            value = (price * volume - 1800 * hectares) / 1.03 ** (10 * d) / 1000
            habitat = hectares * rarity * sum(age + 10 * later >= 80 for later in range(d, decades + 1))
            yields[d][model.variable(f"fell[{s},{d}]", "binary", present_value=value, habitat_lost=habitat)] = volume
        model.require({f"fell[{s},{d}]": 1 for d in range(decades)}, most=1)
    for pair, d in product(sorted(_neighbours(_scattered(random, stands, 1), 4)), range(decades)):
        model.require({f"fell[{s},{d}]": 1 for s in pair}, most=1)
    lowest, swing = model.variable("lowest", "continuous"), model.variable("swing", "continuous", swing=1)
    model.require({lowest: 1}, least=150 * stands)  # the sawmill's contract, in cubic metres
    for terms in yields:
        model.require(terms | {lowest: -1}, least=0)
        model.require(terms | {lowest: -1, swing: -1}, most=0)
    return model.document()


def feed(random: Random, goods: int = 30, recipes: int = 4, weeks: int = 13, nutrients: int = 4) -> Json:
    """What a feed mill buys, in large lots or not at all, and how it blends that: euros against tonnes of CO2."""
    model = _Draft(euros="min", co2="min")
    contents = [[round(random.uniform(1, 30), 1) for _ in range(goods)] for _ in range(nutrients)]  # in per cent
    for g in range(goods):
        footprint, lot = random.uniform(0.2, 1.8), random.randrange(150, 500, 25)
        price = random.uniform(330, 420) - 90 * footprint
        for w in range(weeks):
            ordered = model.variable(f"order[{g},{w}]", "binary", euros=random.uniform(900, 2500))
            bought = model.variable(f"buy[{g},{w}]", "continuous", euros=random.gauss(price, 12), co2=footprint)
            model.require({bought: 1, ordered: -lot}, least=0)
            model.require({bought: 1, ordered: -3 * lot}, most=0)
            uses = [model.variable(f"use[{g},{r},{w}]", "continuous") for r in range(recipes)]
            kept = model.variable(f"keep[{g},{w}]", "continuous", euros=6.5)
            carried = {f"keep[{g},{w - 1}]": 0.97} if w else {}  # the rest spoils
            model.require({bought: 1, kept: -1} | carried | dict.fromkeys(uses, -1), 0, 0)
    for r in range(recipes):
        known_blend = random.sample(range(goods), 5)  # which meets the recipe, so that the model is feasible
        for w in range(weeks):
            uses, tonnes = [f"use[{g},{r},{w}]" for g in range(goods)], random.randrange(40, 160)
            model.require(dict.fromkeys(uses, 1), tonnes, tonnes)
            for content in contents:
                target = tonnes * sum(content[g] for g in known_blend) / len(known_blend)
                model.require(dict(zip(uses, content, strict=True)), round(0.9 * target, 1), round(1.1 * target, 1))
    return model.document()


MODELS: dict[str, Callable[[Random], Json]] = {
    build.__name__: build for build in (shifts, freight, project, forest, feed)
}
