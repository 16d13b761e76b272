"""Random numbers for kernels, from a state that the caller owns, so that threads do not change a seeded run."""

import math

import numpy as np

from solvers.kernels.jit import Ints, inline


def new_rng(random: np.random.Generator) -> Ints:
    return random.integers(2**62, size=1)


@inline
def uniform(rng: Ints) -> float:
    """From 0 up to 1, by SplitMix64 (Steele, Lea and Flood, 2014)."""
    bits = np.uint64(rng[0]) + np.uint64(0x9E3779B97F4A7C15)
    rng[0] = np.int64(bits)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11)) * 2.0**-53)


@inline
def below(rng: Ints, count: int) -> int:
    return int(uniform(rng) * count)


@inline
def standard_normal(rng: Ints) -> float:
    return math.sqrt(-2 * math.log(1 - uniform(rng))) * math.cos(2 * math.pi * uniform(rng))
