"""The simplex method in exact arithmetic, on a sparse tableau. Bounds may be infinite, and integrality is ignored.

The variables are the system's, then one for each row's sum. A non-basic variable may rest anywhere within its bounds
(Dutertre and de Moura, 2006), so that a huge bound is never visited without need.
"""

import math
from collections.abc import Callable, Sequence
from itertools import count

from solvers.front.tolerances import GUESSED_TIGHT
from solvers.rational.system import (
    ZERO,
    Bound,
    Rational,
    System,
    Terms,
    add_multiple,
    dot,
    is_finite,
    range_of_single,
    without_fixed,
)

GREEDY_PIVOTS = 100  # that gain nothing; after them Bland's rule, which is slower but cannot cycle


class Interrupted(Exception):
    pass


class UnboundedBelow(Exception):
    pass


def minimise(
    system: System,
    costs: Terms,
    must_stop: Callable[[], bool],
    guess: Sequence[float] | None = None,
    tie_break: Terms | None = None,
) -> list[Rational] | None:
    """An optimum, or None if there is no solution. A guess at it, such as a floating-point solver's, saves pivots."""
    tableau = _Tableau(system, must_stop)
    if tableau.is_crossed:
        return None
    if guess is not None:
        tableau.move_towards(guess)
    if not tableau.make_feasible():
        return None
    if not tableau.optimise(costs):
        raise UnboundedBelow
    if tie_break:
        tableau.keep_optimal()
        tableau.optimise(tie_break)
    return tableau.values[: len(system.lower)]


class _Tableau:
    def __init__(self, system: System, must_stop: Callable[[], bool]) -> None:
        self._must_stop, self._lower, self._upper = must_stop, list(system.lower), list(system.upper)
        self._rows: dict[int, Terms] = {}  # each basic variable, as a sum of non-basic ones
        self._reduced: Terms = {}
        self.is_crossed = False
        for stated in system.rows:
            row = without_fixed(stated, system.lower, system.upper)
            if len(row.terms) > 1:
                self._rows[len(self._lower)] = dict(row.terms)
                self._lower.append(row.low)
                self._upper.append(row.high)
            elif row.terms:
                j, low, high = range_of_single(row)
                self._lower[j], self._upper[j] = max(low, self._lower[j]), min(high, self._upper[j])
            else:
                self.is_crossed |= not row.low <= 0 <= row.high
        self.is_crossed |= any(low > high for low, high in zip(self._lower, self._upper, strict=True))
        self.values = [min(max(ZERO, low), high) for low, high in zip(self._lower, self._upper, strict=True)]
        self._update_basic_values()

    def move_towards(self, guess: Sequence[float]) -> None:
        """Take the guess's active bounds, and swap the variables between their bounds for rows that are tight."""
        places = [*guess, *(sum(float(c) * guess[j] for j, c in terms.items()) for terms in self._rows.values())]
        active = {j: bound for j, place in enumerate(places) if (bound := self._bound_at(j, place)) is not None}
        for basic in sorted(active.keys() & self._rows.keys(), key=lambda basic: len(self._rows[basic])):
            if (entering := next((j for j in self._rows[basic] if j not in active), None)) is not None:
                self._pivot(basic, entering)
        for j, bound in active.items():
            self.values[j] = bound
        self._update_basic_values()

    def make_feasible(self) -> bool:
        """Return False if a row shows that it cannot be."""
        values, lower, upper = self.values, self._lower, self._upper
        for turn in count():
            if not (broken := [j for j in self._rows if not lower[j] <= values[j] <= upper[j]]):
                break
            is_greedy = turn < GREEDY_PIVOTS
            leaving = min(broken, key=lambda j: len(self._rows[j])) if is_greedy else min(broken)
            row, is_low = self._rows[leaving], values[leaving] < lower[leaving]
            if not (able := [j for j, rate in row.items() if self._can_move(j, is_low == (rate > 0))]):
                return False
            entering = max(able, key=lambda j: abs(row[j])) if is_greedy else min(able)
            self._move(entering, ((lower if is_low else upper)[leaving] - values[leaving]) / row[entering])
            self._pivot(leaving, entering)
        return True

    def optimise(self, costs: Terms) -> bool:
        """From a feasible point. Return False if the cost falls without end."""
        self._reduced, stalls = {}, 0
        for j, cost in costs.items():
            add_multiple(self._reduced, cost, self._rows.get(j, {j: 1}))
        while able := [j for j, cost in self._reduced.items() if self._can_move(j, cost < 0)]:
            entering = max(able, key=lambda j: abs(self._reduced[j])) if stalls < GREEDY_PIVOTS else min(able)
            direction = 1 if self._reduced[entering] < 0 else -1
            distance, leaving = self._first_block(entering, direction)
            if not is_finite(distance):
                return False
            self._move(entering, direction * distance)
            if leaving != entering:
                self._pivot(leaving, entering)
            stalls = 0 if distance else stalls + 1
        return True

    def keep_optimal(self) -> None:
        """Fix whatever would raise the cost by moving."""
        for j in self._reduced:
            self._lower[j] = self._upper[j] = self.values[j]

    def _first_block(self, entering: int, direction: int) -> tuple[Bound, int]:
        """How far the variable can move, and which one then meets its bound."""
        rates = {basic: direction * row[entering] for basic, row in self._rows.items() if entering in row}
        blocks = (
            ((limit - self.values[j]) / rate, j)
            for j, rate in (rates | {entering: direction}).items()
            if is_finite(limit := (self._upper if rate > 0 else self._lower)[j])
        )
        return min(blocks, default=(math.inf, entering))

    def _bound_at(self, j: int, place: float) -> Rational | None:
        nearest = min(self._lower[j], self._upper[j], key=lambda bound: abs(float(bound) - place))
        is_active = self._lower[j] == self._upper[j] or abs(float(nearest) - place) <= GUESSED_TIGHT * (1 + abs(place))
        return nearest if is_active and is_finite(nearest) else None

    def _can_move(self, j: int, is_up: bool) -> bool:
        return bool(self.values[j] < self._upper[j] if is_up else self.values[j] > self._lower[j])

    def _move(self, nonbasic: int, step: Rational) -> None:
        self.values[nonbasic] += step
        for basic, row in self._rows.items():
            if nonbasic in row:
                self.values[basic] += step * row[nonbasic]

    def _pivot(self, leaving: int, entering: int) -> None:
        if self._must_stop():
            raise Interrupted
        row = self._rows.pop(leaving)
        inverse = 1 / row.pop(entering)
        solved = {j: -inverse * rate for j, rate in row.items()} | {leaving: inverse}
        for other in (*self._rows.values(), self._reduced):
            if entering in other:
                add_multiple(other, other.pop(entering), solved)
        self._rows[entering] = solved

    def _update_basic_values(self) -> None:
        for basic, row in self._rows.items():
            self.values[basic] = dot(row, self.values)
