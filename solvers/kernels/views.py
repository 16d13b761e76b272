"""Arrays as interpreted kernels see them: their entries are Python's own numbers, which are quick and never narrow."""

from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray


class RowViews(dict[int, Any]):
    """An array of two or more dimensions. A row's view is made on first use, and from then on found without a call."""

    __slots__ = ("array", "shape")

    def __init__(self, array: NDArray[Any]) -> None:
        self.array, self.shape = array, array.shape

    def __missing__(self, index: int) -> Any:
        return self.setdefault(index, view_of(self.array[int(index)]))

    def __setitem__(self, index: int, row: Any) -> None:
        self.array[int(index)] = row

    def __array__(self, *_: object, **__: object) -> NDArray[Any]:
        return self.array

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))


def view_of(array: NDArray[Any]) -> Any:
    return array.data if array.ndim == 1 else RowViews(array)


def slice_of(view: Any, start: int | None, stop: int | None, step: int | None) -> Any:
    return view[start:stop:step] if type(view) is memoryview else RowViews(view.array[start:stop:step])
