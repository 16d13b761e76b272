"""What a caller, such as a test, may change about method `anytime`."""

from typing import NamedTuple


class AnytimeSettings(NamedTuple):
    tries_proof_first: bool = True  # on a small program
    turn_s: float = 0.05  # for which a kind of work goes on to further aims
    least_drought_s: float = 0.3  # without a new point, before zone search is tried
    left_out: frozenset[str] = frozenset()  # kinds of work, by name
