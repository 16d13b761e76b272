"""Sharing time among kinds of work by what each has lately gained."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.front.tolerances import TINY
from solvers.search.scheduler import TURN_S, Worker

MEMORY_TURNS = 5  # of a kind's own, over which its rate is averaged
MEMORY_SHARE = 0.2  # of the time so far: gains shrink as a search goes on, so older ones promise less
WASTEFUL_SHARE = 0.04  # of all kinds' rates together
TOLERATED_WASTE = 0.015  # of the time so far, at which a kind's least share is halved
LEAST_TOSSED_SHARE = 0.15
LEAST_MEMORY_S = 0.3


@dataclass
class Account:
    """One kind of work. Gains are in any unit that all kinds share."""

    least_share: float  # that it gets even if it gains nothing, since its time may come
    gain: float = 0.0
    seconds: float = 0.0  # that the gain took
    recent_s: float = 0.0
    turn_s: float = TURN_S
    running: int = 0
    wasted_s: float = 0.0  # while others gained far more
    is_spent: bool = False

    @property
    def rate(self) -> float:
        return 0.0 if self.is_spent else self.gain / (self.seconds + TURN_S / 2)


class Ledger:
    """It belongs to the run's thread."""

    def __init__(self) -> None:
        self.accounts: dict[str, Account] = {}
        self.worked_s = self._total_rate = self._total_square = 0.0

    def credit(self, account: Account, gain: float) -> None:
        account.gain += gain
        self._total_rate = sum(other.rate for other in self.accounts.values())
        self._total_square = sum(other.rate**2 for other in self.accounts.values())

    def charge(self, account: Account, seconds: float) -> None:
        self.worked_s += seconds
        fading = math.exp(-seconds / max(MEMORY_SHARE * self.worked_s, LEAST_MEMORY_S))
        for other in self.accounts.values():
            other.recent_s *= math.sqrt(fading)
            other.gain *= fading
            other.seconds *= math.sqrt(fading)
        account.gain *= 1 - 1 / MEMORY_TURNS
        account.seconds = (account.seconds + seconds) * (1 - 1 / MEMORY_TURNS)
        account.recent_s, account.turn_s = account.recent_s + seconds, seconds
        self.credit(account, 0.0)
        is_wasted = account.rate <= WASTEFUL_SHARE * self._total_rate
        account.wasted_s = account.wasted_s + seconds if is_wasted else account.wasted_s / 2

    def rank(self, account: Account) -> float:
        """The kind that is farthest behind its share has the lowest. Shares go by the squares of the rates."""
        waste = account.wasted_s / (TOLERATED_WASTE * self.worked_s + TURN_S)
        share = account.least_share / (1 + waste) + account.rate**2 / (self._total_square + TINY)
        return (account.recent_s + account.running * account.turn_s) / share


class GainWorker(Worker):
    """All workers of one name share an account."""

    name: str
    least_share = 0.03

    def __init__(self, ledger: Ledger) -> None:
        super().__init__(0.0)
        self._ledger, self.account = ledger, ledger.accounts.setdefault(self.name, Account(self.least_share))
        self.account.running = 0
        self.submitted = 0.0  # the gain that it has hoped for, which its own thread can see at once

    def rank(self) -> float:
        return self._ledger.rank(self.account)

    def credit(self, gain: float) -> None:
        self._ledger.credit(self.account, gain)


class Toss:
    """A choice between two ways to do the same work. Each gets time by what it has lately gained. Threads share it."""

    def __init__(self) -> None:
        self._gains, self._seconds, self._turns = np.zeros(2), np.full(2, TURN_S), np.ones(2)

    def draw(self, random: np.random.Generator) -> bool:
        rates = self._gains / self._seconds + TINY
        chances = (rates / rates.sum()).clip(min=LEAST_TOSSED_SHARE) * self._turns / self._seconds
        return bool(random.random() * chances.sum() < chances[1])

    def note(self, way: bool, gain: float, seconds: float) -> None:
        for totals, amount in ((self._gains, gain), (self._seconds, seconds), (self._turns, 1)):
            totals *= 1 - 1 / (3 * MEMORY_TURNS)
            totals[int(way)] += amount
