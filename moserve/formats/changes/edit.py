"""One entry of `change`, and what its value makes of an old one."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from schemas.clock_times import clock_minutes, clock_text
from schemas.errors import InputError, quote
from schemas.infinities import SPELLINGS
from schemas.noise import document_without_noise
from schemas.numbers import Exact, exact, plain
from schemas.text import counted, full_figure

EVERY = "*"
MOST_STEPS = 24

_NUMBER = r"(?:\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})"
_PERCENTAGE = re.compile(rf"([-+−]?)\s*({_NUMBER})\s*%")
_SHIFT = re.compile(rf"([-+−])\s*(?:({_NUMBER})|(\S+:\S+))")  # by minutes, or by hours and minutes


@dataclass
class Edit:
    path: str
    value: Any
    made: list[tuple[Any, Any]] = field(default_factory=list)  # each old value that it has met, and the new one
    refusal: InputError | None = None  # where it was raised within a model's run
    reads_infinity: bool = False  # whether "Infinity" in place of a number is one
    is_about_clock: bool = False  # whether it changes times that may be written as "08:30"

    @property
    def place(self) -> str:
        return f"$.change[{quote(self.path)}]"

    @property
    def steps(self) -> list[str]:
        if len(steps := self.path.strip().split(".")) > MOST_STEPS:
            raise self.fault(f"the path has more than {MOST_STEPS} parts.")
        return steps

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def applied_to(self, old: Any) -> Any:
        """Among many entries, an empty one stays so under a relative change."""
        if old is None and self._is_relative() and EVERY in self.steps:
            return None
        self.made.append((old, new := self._new_value(old)))
        return new

    def in_words(self) -> str:
        (old, new), *others = self.made
        if others:
            return f"{self.path}: {_shown(self.value)} in {counted(len(self.made), 'place')}"
        return f"{self.path}: {_shown(new)}" + ("" if old is None else f" (was {_shown(old)})")

    def _factor(self) -> Fraction | None:
        parts = _PERCENTAGE.fullmatch(self.value.strip()) if isinstance(self.value, str) else None
        return 1 + Fraction(parts[2]) / (100 if parts[1] == "+" else -100) if parts and parts[1] else None

    def _shift(self) -> Exact | None:
        """In minutes. Only for a clock time: elsewhere "-30" is a number."""
        parts = _SHIFT.fullmatch(self.value.strip()) if self.is_about_clock and isinstance(self.value, str) else None
        if not parts or (minutes := Fraction(parts[2]) if parts[2] else clock_minutes(parts[3])) is None:
            return None
        return exact(minutes) * (1 if parts[1] == "+" else -1)

    def _is_relative(self) -> bool:
        return self._factor() is not None or self._shift() is not None

    def _new_value(self, old: Any) -> Any:
        if not self.is_about_clock or not isinstance(self.value, str):
            return self._new_plain_value(old)
        if clock_minutes(self.value) is not None:
            return self.value.strip()
        minutes = clock_minutes(old) if isinstance(old, str) else old
        if (shift := self._shift()) is None:
            new = self._new_plain_value(minutes)
        elif isinstance(minutes, int | float) and is_number(minutes):
            new = plain(exact(minutes) + shift)
        else:
            raise self.fault(f"{self.value} is relative, but this has no time yet. Give the new value itself.")
        return clock_text(new) if isinstance(old, str) and isinstance(new, int) and new >= 0 else new

    def _new_plain_value(self, old: Any) -> Any:
        if (factor := self._factor()) is not None:
            return self._scaled(old, factor)
        if not isinstance(self.value, str) or not (old is None or is_number(old)):
            return document_without_noise({"": self.value}, {})[""]
        text = self.value.strip()
        if self.reads_infinity and text in SPELLINGS and old is not None:
            return SPELLINGS[text]
        if (minutes := clock_minutes(text)) is not None:
            return minutes
        if re.fullmatch(rf"-?{_NUMBER}", text):
            return plain(Fraction(text))
        if (share := _PERCENTAGE.fullmatch(text)) and old is not None and 0 <= old <= 1:
            return plain(Fraction(share[2]) / 100)
        if old is None and not share:
            return self.value
        raise self.fault(f'expected a number, or a change with its sign such as "+10%", got {quote(self.value)}.')

    def _scaled(self, old: Any, factor: Fraction) -> Any:
        if isinstance(old, list):
            return [None if entry is None else self._scaled(entry, factor) for entry in old]
        if not is_number(old):
            held = "has no value that is written as a number" if old is None else f"is {quote(old)}, which is no number"
            raise self.fault(f"{self.value} is relative, but this {held}. Give the new value itself.")
        return old * factor if isinstance(old, Fraction) else plain(exact(old) * factor)


def leading_names(steps: Sequence[str]) -> Iterator[tuple[str, Sequence[str]]]:
    """A name may hold dots itself. Each way to read one from the start, the longest first, with the steps after it."""
    return ((".".join(steps[:count]), steps[count:]) for count in range(len(steps), 0, -1))


def is_number(value: object) -> bool:
    """A finite one."""
    return math.isfinite(value) if isinstance(value, float) else type(value) in (int, Fraction)


def _shown(value: Any) -> str:
    if is_number(value):
        return full_figure(plain(value))
    return value if isinstance(value, str) and len(value) < 20 else quote(value)
