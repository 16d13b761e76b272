"""Other libraries' models as problems of the kind `milp`. A library's reader is imported when its model arrives."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from moserve.api.libraries.milp import Goal, Loader, MilpWriter, ModelError
from moserve.client.connection import Json

__all__ = ["Goal", "Loader", "ModelError", "translate"]

LIBRARIES = ("pyomo", "pulp", "linopy", "highspy")


def translate(model: object, goals: list[Goal], options: Json) -> tuple[Json, Loader]:
    """The problem, and the way back for its solutions. A model's own defaults are added to `options`."""
    packages = (ancestor.__module__.partition(".")[0] for ancestor in type(model).__mro__)
    library = next((package for package in packages if package in LIBRARIES), None)
    if library is None:
        raise TypeError(
            f"Cannot solve a {type(model).__name__}. Give a Pyomo, PuLP, linopy or highspy model, a problem dict, "
            "or a file's path."
        )
    milp = MilpWriter(options)
    with _collector_paused():
        load = import_module(f"{__name__}.from_{library}").read(model, goals, milp)
    return milp.problem(), load


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and no cycles, and each collection would walk through the whole model."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
