"""How far a floating-point solver can be believed on a system, and what its author could write instead."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from schemas.errors import quote
from solvers.front.tolerances import NEGLIGIBLE_TERM, OBJECTIVE_SPAN_ALLOWANCE, WIDEST_SOUND_SPAN, WIDEST_TRUSTED_SPAN
from solvers.rational.system import System, Terms


class Span(NamedTuple):
    """How many times a row's largest coefficient is its smallest, and whose those are."""

    ratio: float = 1.0
    place: str = ""
    largest: int = 0
    smallest: int = 0

    @property
    def is_sound(self) -> bool:
        """Whether HiGHS's word is taken as it is."""
        return self.ratio < WIDEST_SOUND_SPAN

    @property
    def is_hopeless(self) -> bool:
        """Whether it is not taken even when it is confirmed."""
        return self.ratio >= WIDEST_TRUSTED_SPAN

    def advice(self, names: Sequence[str]) -> str:
        largest, smallest = (quote(names[j]) if names else f"item {j + 1}" for j in (self.largest, self.smallest))
        return (
            f"In {self.place}, the coefficient of {largest} dwarfs that of {smallest}. If it is a big-M or a penalty, "
            f"write the least that does the job, or give {smallest} a realistic max. If not, use units closer in size."
        )


def significant(terms: Terms, system: System) -> Terms:
    """Without the terms that stay far within the tolerance whatever their variables do, such as float noise on a 0."""
    sizes = list(map(abs, terms.values()))
    if not sizes or min(sizes) > (least := NEGLIGIBLE_TERM * min(max(sizes), 1)):
        return terms
    return {j: c for j, c in terms.items() if abs(c) * max(system.reach(j), 1) > least}


def widest_span(system: System, objectives: Iterable[tuple[str, Terms]] = ()) -> Span:
    """The objectives are those that are not taken exactly: their resolution makes up for a wider span."""
    spans = [_span("constraint", row.name, significant(row.terms, system), 1) for row in system.rows]
    spans += [
        _span("objective", name, significant(terms, system), OBJECTIVE_SPAN_ALLOWANCE) for name, terms in objectives
    ]
    return max(spans, default=Span())


def _span(what: str, name: str, terms: Terms, allowance: float) -> Span:
    sizes = list(map(abs, terms.values()))
    ratio = float(min(max(sizes) / min(sizes), 1e300)) / allowance if sizes else 1.0
    if ratio < WIDEST_SOUND_SPAN:
        return Span()
    largest, smallest = (list(terms)[sizes.index(pick(sizes))] for pick in (max, min))
    return Span(ratio, f"the {what} {quote(name)}", largest, smallest)
