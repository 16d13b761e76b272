"""Noticing when kernels are compiled rather than read from the cache."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_compiling(callback: Callable[[], object]) -> Iterator[None]:
    """Call back just before each compilation. This imports Numba, so choose its cache folder first."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            callback()

        def on_end(self, _: object) -> None:
            """Only the start matters."""

    with event.install_listener("numba:compile", Listener()):
        yield
