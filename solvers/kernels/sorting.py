"""Sorting inside kernels, where NumPy's sorts would allocate."""

from solvers.kernels.jit import Ints, subroutine


@subroutine
def sort_by_key(keys: Ints, items: Ints, start: int, end: int) -> None:
    """Shell sort keys[start:end] into rising order, moving the items with them."""
    stride = 1
    while 9 * stride < end - start:
        stride = 3 * stride + 1
    while stride > 0:
        for i in range(start + stride, end):
            key, item, hole = keys[i], items[i], i
            while hole >= start + stride and keys[hole - stride] > key:
                keys[hole], items[hole] = keys[hole - stride], items[hole - stride]
                hole -= stride
            keys[hole], items[hole] = key, item
        stride //= 3
