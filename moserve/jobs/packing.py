"""A few compact solutions as bytes.

The dense form is their entries, compressed. The sparse form is a bit for each entry that says whether it is 0, a bit
for each of the others that says whether it is whole, the whole ones in the narrowest type, and then the fractions.
"""

import struct
import zlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

FRACTION = np.dtype("<f8")
SIZES = struct.Struct("<QQ")  # the number of entries, and the length of what precedes the fractions
PROBED_BYTES = 1024


class Packed(NamedTuple):
    is_sparse: bool
    number_type: str  # of the dense form's entries, or of the sparse form's whole ones
    content: bytes


def pack(solutions: NDArray[Any]) -> Packed:
    entries = solutions.ravel()
    is_set = entries != 0
    numbers = entries[np.flatnonzero(is_set)]  # several times as fast as indexing by the flags
    is_whole = numbers == np.rint(numbers) if numbers.dtype.kind == "f" else np.ones(len(numbers), np.bool_)
    wholes, fractions = _narrowed(numbers[np.flatnonzero(is_whole)]), numbers[np.flatnonzero(~is_whole)]
    flags = np.packbits(is_set).tobytes() + np.packbits(is_whole).tobytes()
    if not len(fractions) and len(entries) * wholes.itemsize <= len(flags) + wholes.nbytes:
        return Packed(False, wholes.dtype.str, zlib.compress(entries.astype(wholes.dtype).tobytes(), 1))
    head = zlib.compress(flags + wholes.tobytes(), 1)
    tail = _compressed_if_repetitive(fractions.astype(FRACTION).tobytes())
    return Packed(True, wholes.dtype.str, SIZES.pack(len(entries), len(head)) + head + tail)


def unpack(packed: Packed, count: int) -> NDArray[Any]:
    """The `count` solutions, in the narrowest type that holds them."""
    if not packed.is_sparse:
        return np.frombuffer(zlib.decompress(packed.content), packed.number_type).reshape(count, -1)
    size, head_length = SIZES.unpack_from(packed.content)
    body = memoryview(packed.content)[SIZES.size :]
    is_set, rest = _flags(np.frombuffer(zlib.decompress(body[:head_length]), np.uint8), size)
    places = np.flatnonzero(is_set)
    is_whole, rest = _flags(rest, len(places))
    fractions = np.frombuffer(zlib.decompress(body[head_length:]), FRACTION)
    entries = np.zeros(size, FRACTION if len(fractions) else packed.number_type)
    entries[places[is_whole]], entries[places[~is_whole]] = rest.view(packed.number_type), fractions
    return entries.reshape(count, -1)


def _flags(content: NDArray[np.uint8], count: int) -> tuple[NDArray[np.bool_], NDArray[np.uint8]]:
    """The leading bits, and the bytes that follow them."""
    length = -(-count // 8)
    return np.unpackbits(content[:length], count=count).view(np.bool_), content[length:]


def _compressed_if_repetitive(content: bytes) -> bytes:
    """On a solver's arbitrary digits, zlib takes longer than all the rest and saves next to nothing."""
    probe = content[:PROBED_BYTES]
    return zlib.compress(content, 1 if 2 * len(zlib.compress(probe, 1)) < len(probe) else 0)


def _narrowed(wholes: NDArray[Any]) -> NDArray[Any]:
    """The same numbers in the smallest type that holds them."""
    largest = max(float(wholes.max(initial=0)), -float(wholes.min(initial=0)))
    fitting = (code for code in ("<i1", "<i2", "<i4") if largest <= np.iinfo(code).max)
    return wholes.astype(next(fitting, wholes.dtype.newbyteorder("<")))
