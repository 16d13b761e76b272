"""Sharing time among kinds of work by what each has lately gained."""

import math
import time
from dataclasses import dataclass

from solvers.front.tolerances import TINY
from solvers.search.scheduler import TURN_S, Worker

MEMORY_TURNS = 5  # of a kind's own, over which its rate is averaged
MEMORY_SHARE = 0.2  # of the time so far: gains shrink as a search goes on, so older ones promise less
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
    is_spent: bool = False

    @property
    def rate(self) -> float:
        return 0.0 if self.is_spent else self.gain / (self.seconds + TURN_S / 2)


class Ledger:
    """It belongs to the run's thread."""

    def __init__(self) -> None:
        self.accounts: dict[str, Account] = {}
        self.worked_s, self._total_rate = 0.0, 0.0

    def credit(self, account: Account, gain: float) -> None:
        account.gain += gain
        self._total_rate = sum(other.rate for other in self.accounts.values())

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

    def rank(self, account: Account) -> float:
        """The kind that is farthest behind its share has the lowest."""
        share = account.least_share + account.rate / (self._total_rate + TINY)
        return (account.recent_s + account.running * account.turn_s) / share


class GainWorker(Worker):
    """All workers of one name share an account."""

    def __init__(self, ledger: Ledger, name: str, least_share: float) -> None:
        super().__init__(0.0)
        self.name, self._ledger = name, ledger
        self.account = ledger.accounts.setdefault(name, Account(least_share))
        self.account.running = 0

    def rank(self) -> float:
        return self._ledger.rank(self.account)

    def credit(self, gain: float) -> None:
        self._ledger.credit(self.account, gain)
