"""Noticing when kernels are compiled rather than read from the cache."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_compiling(on_start: Callable[[], object], on_end: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Call back around each compilation; they may nest. This imports Numba, so choose its cache folder first."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            on_start()

        def on_end(self, _: object) -> None:
            on_end()

    with event.install_listener("numba:compile", Listener()):
        yield
