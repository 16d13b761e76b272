"""How much work and memory an evaluation may take."""

from collections.abc import Callable, Iterator, Sequence
from operator import length_hint
from typing import Any

import psutil
from msgspec import Struct

from schemas.limits import LARGEST_EVALUATION_BYTES, MEGABYTE, MOST_ITEMS, MOST_STEPS
from solvers.modelling.runtime.faults import Fault

CHECKS_PER_BUDGET = 20_000
CHECKS_PER_FORECAST = 40
HOPELESS = 3  # budgets' worth of steps that a loop is forecast to need
STRIKES = 2  # forecasts in a row, as one heavy turn of a loop says little
_REMEDY = "Loop over fewer combinations: group rows in a dict first, rather than filter them in an inner loop."


class Loop(Struct):
    """A loop that is running, or a function's call. Its variables lie in the frame, at these slots."""

    names: Sequence[tuple[str, int]]
    frame: list[Any]
    turns: Iterator[Any] | None = None
    seen: tuple[int, int] | None = None  # the steps spent and the turns left, at the last forecast
    strikes: int = 0


class Budget:
    def __init__(self, steps: int = MOST_STEPS, check_cancelled: Callable[[], None] = lambda: None) -> None:
        self.spent = 0
        self.loops: list[Loop] = []  # the outermost first
        self._steps, self._check_cancelled = steps, check_cancelled
        self._checks = self._check_at = 0
        self._most_bytes: int | None = None

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self._check_at:
            self._check()

    def make(self, count: int, what: str) -> None:
        """Call this before making a value of so many items."""
        require_few(count, what)
        self.spend(count)

    def _check(self) -> None:
        self._checks, self._check_at = self._checks + 1, self.spent + self._steps // CHECKS_PER_BUDGET
        self._check_cancelled()
        if self.spent > self._steps:
            raise Fault(f"the model takes more than {self._steps:,} steps, which is the limit. {_REMEDY}")
        if self._checks % CHECKS_PER_FORECAST == 0:
            self._check_memory()
            for loop in self.loops:
                self._forecast(loop)

    def _forecast(self, loop: Loop) -> None:
        """Refuse a loop that would pass the limit by far, without waiting until it does."""
        left = length_hint(loop.turns)
        if loop.seen and left < loop.seen[1]:
            needed = (self.spent - loop.seen[0]) * left // (loop.seen[1] - left)
            loop.strikes = loop.strikes + 1 if needed > HOPELESS * self._steps else 0
            if loop.strikes == STRIKES:
                raise Fault(f"this would take about {needed:.0e} steps, and the limit is {self._steps:,}. {_REMEDY}")
        if not loop.seen or left != loop.seen[1]:
            loop.seen = self.spent, left

    def _check_memory(self) -> None:
        used = psutil.Process().memory_info().rss
        allowed = min(LARGEST_EVALUATION_BYTES, psutil.virtual_memory().total // 2)
        self._most_bytes = self._most_bytes or used + allowed
        if used > self._most_bytes:
            raise Fault(f"the model's values take more than {allowed // MEGABYTE:,} MB, which is the limit.")


def require_few(count: int, what: str) -> None:
    if count > MOST_ITEMS:
        raise Fault(f"this {what} would be longer than {MOST_ITEMS:,}, which is the limit.")
