"""The distribution of greatest entropy on independent items whose expected loads and slacks fill the rows.

It is the linear relaxation at a temperature: an item's log-odds are its reduced cost over the temperature, negated, and
a row's slack is exponential. The prices minimise a smooth convex function, so Newton's method finds them.
"""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import LEAST_RELATIVE_TEMPERATURE, NEWTON_DECREMENT, WIDEST_ENSEMBLE_VARIANCE
from solvers.kernels.jit import Floats, Floats2

MOST_NEWTON_STEPS, MOST_HALVINGS = 80, 30
LARGEST_FALL, LARGEST_RISE = 0.9, 4.0  # of a price in one step, relative to itself
COOLING = 0.6
LEAST_TEMPERATURE = 0.02  # in steps of the cost; below it, only ties are left
LOG_COUNT = 8.0  # of the solutions that a cooled ensemble is to hold: the best of them are about optimal
LEAST_SELECTION = 4.0  # by which cooling lowers that, so that costs matter where solutions are few anyway
EXPONENTIAL_DEFICIT = 0.42  # of entropy, against a normal distribution with the same variance


class Instance(NamedTuple):
    """Minimise costs @ x over the 0-1 vectors with x @ weights <= limits, in whole numbers."""

    costs: Floats
    weights: Floats2  # by item, then row
    limits: Floats

    @property
    def room(self) -> Floats:
        """Half a unit more makes a whole slack behave as a continuous one, and gives an equation an interior."""
        return self.limits + 0.5


class Ensemble(NamedTuple):
    temperature: float
    units: Floats  # by row: the inverse of its mean slack
    log_odds: Floats  # by item, of its being chosen


def chances_of(log_odds: Floats) -> Floats:
    return (1 + np.tanh(log_odds / 2)) / 2


def entropies_of(log_odds: Floats) -> Floats:
    return np.logaddexp(0, -abs(log_odds)) + abs(log_odds) * chances_of(-abs(log_odds))


def fitted(instance: Instance, temperature: float, units: Floats, ease: float = 1.0) -> Ensemble | None:
    """From a guess at the units. An ease above 1 widens the slacks. Return None if the rows seem to leave no room."""
    gains, weights, room = -instance.costs / temperature, instance.weights, instance.room

    def free_energy(prices: Floats) -> float:
        return float(np.logaddexp(0, gains - weights @ prices).sum() + prices @ room - ease * np.log(prices).sum())

    prices = units * ease
    energy = free_energy(prices)
    for _ in range(MOST_NEWTON_STEPS):
        log_odds = gains - weights @ prices
        gradient = prices * (room - chances_of(log_odds) @ weights) - ease
        hessian = _load_covariance(weights * prices, log_odds) + ease * np.eye(len(room))
        if hessian.max() > WIDEST_ENSEMBLE_VARIANCE:
            break
        fall = np.linalg.solve(hessian, gradient)
        if gradient @ fall < NEWTON_DECREMENT:
            return Ensemble(temperature, prices / ease, log_odds)
        fall /= max(1, fall.max() / LARGEST_FALL, -fall.min() / LARGEST_RISE)
        trials = (prices * (1 - fall / 2**halvings) for halvings in range(MOST_HALVINGS))
        if (lower := next((trial for trial in trials if free_energy(trial) < energy), None)) is None:
            break
        prices, energy = lower, free_energy(lower)
    return None


def cooled(instance: Instance) -> Ensemble | None:
    """The ensemble at the temperature at which few solutions are left."""
    temperature = max(float(abs(instance.costs).mean()), 1.0)
    coldest = max(LEAST_TEMPERATURE, LEAST_RELATIVE_TEMPERATURE * temperature)
    if not (warm := fitted(instance, temperature, 1 / (1 + np.linalg.norm(instance.weights, axis=0)))):
        return None
    warm_count = _log_count(instance, warm)
    target = min(LOG_COUNT, warm_count - LEAST_SELECTION)
    while warm.temperature > coldest and (cold := _scaled(instance, warm, COOLING)):
        if (cold_count := _log_count(instance, cold)) < target:
            return _scaled(instance, warm, COOLING ** ((warm_count - target) / (warm_count - cold_count))) or warm
        warm, warm_count = cold, cold_count
    return warm


def _scaled(instance: Instance, ensemble: Ensemble, factor: float) -> Ensemble | None:
    return fitted(instance, ensemble.temperature * factor, ensemble.units / factor)


def _load_covariance(weights: Floats2, log_odds: Floats) -> Floats2:
    chances = chances_of(log_odds)
    return weights.T * (chances * (1 - chances)) @ weights


def _log_count(instance: Instance, ensemble: Ensemble) -> float:
    """An estimate of the feasible draws: all draws, less what it takes to land within the slacks."""
    spreads = np.linalg.eigvalsh(_load_covariance(instance.weights * ensemble.units, ensemble.log_odds)).clip(min=0)
    landing = np.log1p(spreads) / 2 + EXPONENTIAL_DEFICIT * spreads / (1 + spreads)
    return float(entropies_of(ensemble.log_odds).sum() - landing.sum())
