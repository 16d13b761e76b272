"""What every solution must have, or may not, beside a kind's own rules."""

from collections.abc import Iterable
from typing import NamedTuple

from schemas.errors import listing, quote


class Condition(NamedTuple):
    decision: str  # in the user's words
    is_required: bool

    def __str__(self) -> str:
        return f"{'required' if self.is_required else 'excluded'} {self.decision}"

    def breach(self) -> str:
        return f"{quote(self.decision)} is {'required, but missing' if self.is_required else 'excluded'}."


def conditions_of(required: Iterable[str], excluded: Iterable[str]) -> list[Condition]:
    """Each once."""
    stated = [*(Condition(words, True) for words in required), *(Condition(words, False) for words in excluded)]
    return list(dict.fromkeys(stated))


def breaches(conditions: Iterable[Condition], taken: Iterable[str]) -> list[str]:
    present = set(taken)
    return [condition.breach() for condition in conditions if (condition.decision in present) != condition.is_required]


def opposed(conditions: list[Condition]) -> list[Condition]:
    """Those whose opposite is stated too."""
    stated = set(conditions)
    return [each for each in conditions if Condition(each.decision, not each.is_required) in stated]


def contradiction(conditions: list[Condition]) -> str | None:
    both = [words for words, is_required in opposed(conditions) if is_required]
    return f"No plan can have what is both required and excluded: {listing(both)}." if both else None


def given(conditions: Iterable[Condition]) -> str:
    """A sentence to append to the news that nothing is feasible."""
    named = listing(map(str, conditions))
    return named and f" The conditions are: {named}."
