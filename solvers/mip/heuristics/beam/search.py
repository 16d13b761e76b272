"""Beams on one instance. Each has its own core, order and noise, and learns from earlier ones what slack to leave."""

import math
from collections import deque

import numpy as np

from solvers.front.tolerances import LEAST_RELATIVE_TEMPERATURE
from solvers.kernels.jit import Bits, Bits2, Floats, Ints
from solvers.mip.heuristics.beam.ensemble import Ensemble, Instance, cooled, entropies_of, fitted
from solvers.mip.heuristics.beam.levels import plan_levels
from solvers.mip.heuristics.beam.sweep import decisions_of, empty_beam, sweep

DOUBT = 6.0  # an item with longer log-odds is not searched
LARGEST_CORE, CORE_PER_ROOT_OF_NODES = 1500, 4  # ordering takes time by the square of the core
TEMPERATURE_NOISE = 0.15
MOST_TRIES = 4

# Early levels have few likely nodes. The width grows as a power of the entropy decided, up to a share of all.
WIDENING_POWER, WIDENING_SHARE = 4, 0.7
NARROWEST, MOST_ENTRIES = 16, 2**21  # the latter in width times rows, which keeps a level in the cache

# The narrower a beam is for its instance, the wider the slacks that it must aim at.
RECALLED_BEAMS, IMITATED_BEAMS = 12, 3
LEAST_EASE, EASE_NOISE = 0.85, 0.2
EASING, MOST_FAILURES = 1.5, 5
WARMING_POWER = 1 / 3  # the temperature rises with the ease


class _Easing:
    """Draws the factor on the mean slacks: near those that did best of late, and ever larger while beams fail."""

    def __init__(self) -> None:
        self._outcomes: deque[tuple[float, float]] = deque(maxlen=RECALLED_BEAMS)  # costs and log-eases
        self._failures = 0

    def draw(self, random: np.random.Generator) -> float:
        imitated = [log_ease for _, log_ease in sorted(self._outcomes)[:IMITATED_BEAMS]] or [0.0]
        leap = (random.random() * min(self._failures, MOST_FAILURES)) ** 2  # often short: ease is no help for equations
        ease = random.lognormal(np.mean(imitated), EASE_NOISE) * EASING**leap
        return float(min(max(ease, LEAST_EASE), 1 / LEAST_RELATIVE_TEMPERATURE))

    def learn(self, ease: float, costs: Floats) -> None:
        self._failures = 0 if len(costs) else self._failures + 1
        if len(costs):
            self._outcomes.append((float(costs.min()), math.log(ease)))


class BeamSearch:
    """Threads may share one."""

    def __init__(self, instance: Instance, stop_flag: Ints, most_solutions: int = 8) -> None:
        self._instance, self._stop_flag, self._most_solutions = instance, stop_flag, most_solutions
        self._cooled, self._easing = cooled(instance), _Easing()

    def search(self, nodes: int, random: np.random.Generator) -> Bits2:
        """Run a beam of about so many nodes. Return its best feasible solutions, in order; there may be none."""
        if not (base := self._cooled):
            return np.empty((0, len(self._instance.costs)), np.int8)
        ease = self._easing.draw(random)
        warming = ease**WARMING_POWER * random.lognormal(0, TEMPERATURE_NOISE)
        ensemble = fitted(self._instance, base.temperature * warming, base.units / warming / ease, ease)
        solutions = self._sweep(ensemble or base, nodes, random)
        self._easing.learn(ease, solutions @ self._instance.costs)
        return solutions

    def insist(self, nodes: int, random: np.random.Generator) -> Bits2:
        """Search again, a few times, while nothing is found."""
        for _ in range(MOST_TRIES):
            if len(found := self.search(nodes, random)):
                break
        return found

    def _sweep(self, ensemble: Ensemble, nodes: int, random: np.random.Generator) -> Bits2:
        costs, weights, limits = self._instance
        core, outside = _split(ensemble.log_odds, nodes, random)
        room = (self._instance.room - outside @ weights) * ensemble.units
        log_odds = ensemble.log_odds[core].clip(-DOUBT, DOUBT)
        levels = plan_levels(costs[core], weights[core] * ensemble.units, room, log_odds, random)
        beam = empty_beam(levels, _widths(entropies_of(log_odds[levels.items]), nodes, len(levels.first_excess)))
        count, last = sweep(levels, beam, self._stop_flag), len(core) % 2
        feasible = np.flatnonzero((beam.excesses[last, :count] > -1).all(axis=1))
        leaves = feasible[np.argsort(beam.costs[last, feasible])[: self._most_solutions]]
        solutions = np.tile(outside, (len(leaves), 1))
        solutions[:, core] = decisions_of(levels, beam, leaves)
        return solutions[(solutions @ weights <= limits).all(axis=1)]  # the beam's own slacks are rounded


def _split(log_odds: Floats, nodes: int, random: np.random.Generator) -> tuple[Ints, Bits]:
    """The core, and the choice among the other items. Any of those that are in doubt are drawn by their odds."""
    is_doubtful = abs(log_odds) < DOUBT
    size = min(int(is_doubtful.sum()), LARGEST_CORE, CORE_PER_ROOT_OF_NODES * math.isqrt(nodes))
    core = np.argsort(abs(log_odds))[: max(size, 1)]
    outside = (log_odds + is_doubtful * random.logistic(size=len(log_odds)) > 0).astype(np.int8)
    outside[core] = 0
    return core, outside


def _widths(entropies: Floats, nodes: int, lanes: int) -> Ints:
    profile = (entropies.cumsum() / entropies.sum() / WIDENING_SHARE).clip(max=1) ** WIDENING_POWER
    return (profile * min(nodes / profile.sum(), MOST_ENTRIES / lanes)).astype(np.int64).clip(min=NARROWEST)
