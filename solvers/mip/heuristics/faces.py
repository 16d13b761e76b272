"""Faces of the unit cube, and the backlog of those that have been cut off a relaxation but are not yet solved."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.kernels.jit import Floats


class Face(NamedTuple):
    """The points that have some 0-1 variables at given values."""

    literals: int  # bit 2j: variable j is 0; bit 2j + 1: it is 1

    @classmethod
    def of(cls, signs: Floats) -> Self:
        """A sign is -1 for a variable at 0, 1 for one at 1, and 0 for a free one."""
        bits = np.packbits(np.column_stack([signs < 0, signs > 0]), bitorder="little")
        return cls(int.from_bytes(bits.tobytes(), "little"))

    def signs(self, width: int) -> Floats:
        packed = np.frombuffer(self.literals.to_bytes(width // 4 + 1, "little"), np.uint8)
        bits = np.unpackbits(packed, count=2 * width, bitorder="little").astype(np.float64)
        return bits[1::2] - bits[::2]

    @property
    def fixed_count(self) -> int:
        return self.literals.bit_count()

    def holds(self, other: "Face") -> bool:
        return self.literals & other.literals == self.literals

    def joined(self, other: "Face") -> "Face":
        """The smallest face that holds both. A variable stays fixed only where they agree."""
        return Face(self.literals & other.literals)

    def merged(self, others: Iterable["Face"], fewest_fixed: int) -> "Face":
        """Joined with as many of the others as leave so many variables fixed, the nearest first."""
        face = self
        while others := [o for o in others if fewest_fixed <= face.joined(o).fixed_count < face.fixed_count]:
            face = max(map(face.joined, others), key=lambda joined: joined.fixed_count)
        return face


class Backlog:
    """Every face that was added lies in one that is solved, or in one that is open.

    An open face's bound is the relaxation's when it was cut off: later ones say nothing about it.
    """

    def __init__(self) -> None:
        self.open: dict[Face, float] = {}  # the oldest first
        self._solved: list[Face] = []

    @property
    def bound(self) -> float:
        return min(self.open.values(), default=EMPTY)

    def add(self, face: Face, bound: float) -> None:
        """Dominance: of two faces of which one holds the other, only the larger is kept."""
        if any(solved.holds(face) for solved in self._solved):
            return
        face = next((larger for larger in self.open if larger.holds(face)), face)
        self.open[face] = min([bound, *self._remove_within(face)])

    def settle(self, face: Face) -> None:
        """It holds nothing better than the incumbent."""
        self._remove_within(face)
        self._solved.append(face)

    def _remove_within(self, face: Face) -> list[float]:
        return [self.open.pop(smaller) for smaller in list(filter(face.holds, self.open))]
