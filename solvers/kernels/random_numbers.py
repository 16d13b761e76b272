"""Random numbers for kernels, from a state that the caller owns, so that threads do not change a seeded run."""

import math

import numpy as np

from solvers.kernels.jit import Ints, inline, or_in_python
from solvers.kernels.translating import wrapped

STEP, FIRST_MIXER, SECOND_MIXER = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
SCRAMBLER = 0x2545F4914F6CDD1D


def new_rng(random: np.random.Generator) -> Ints:
    return random.integers(2**62, size=1)


@or_in_python(lambda word: wrapped(word * SCRAMBLER))
@inline
def scrambled(word: int) -> int:
    """For hashing: the high bits depend on all of the word's."""
    return word * SCRAMBLER


def _uniform_in_python(rng: Ints) -> float:
    rng[0] = wrapped(rng[0] + STEP)
    bits = rng[0] % 2**64
    bits = (bits ^ bits >> 30) * FIRST_MIXER % 2**64
    bits = (bits ^ bits >> 27) * SECOND_MIXER % 2**64
    return (bits >> 11) * 2.0**-53


@or_in_python(_uniform_in_python)
@inline
def uniform(rng: Ints) -> float:
    """From 0 up to 1, by SplitMix64 (Steele, Lea and Flood, 2014)."""
    bits = np.uint64(rng[0]) + np.uint64(STEP)
    rng[0] = np.int64(bits)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(FIRST_MIXER)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(SECOND_MIXER)
    return float(np.int64(bits >> np.uint64(11)) * 2.0**-53)


@inline
def below(rng: Ints, count: int) -> int:
    return int(uniform(rng) * count)


@inline
def standard_normal(rng: Ints) -> float:
    return math.sqrt(-2 * math.log(1 - uniform(rng))) * math.cos(2 * math.pi * uniform(rng))
