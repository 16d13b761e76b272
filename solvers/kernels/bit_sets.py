"""Sets as the bits of 64-bit words."""

import numpy as np
from numba.cpython.unsafe import numbers

from solvers.kernels.jit import Flags2, Ints2, inline, or_in_python
from solvers.kernels.translating import wrapped

WORD = 64

leading_zeros = or_in_python(lambda word: WORD - (word % 2**WORD).bit_length())(numbers.leading_zeros)
trailing_zeros = or_in_python(lambda word: (word & -word or 2**WORD).bit_length() - 1)(numbers.trailing_zeros)


def packed(flags: Flags2) -> Ints2:
    """Each row as words."""
    padded = np.zeros((len(flags), -(-flags.shape[1] // WORD) * WORD), np.bool_)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<i8")


@inline
def lowest_bit(word: int) -> int:
    return trailing_zeros(word)


@or_in_python(lambda word: wrapped(word & word - 1))
@inline
def without_lowest(word: int) -> int:
    """Python's own integers would borrow past the sign bit, and never come to 0."""
    return word & word - 1
