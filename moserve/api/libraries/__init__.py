"""Other libraries' models as problems of the kind `milp`. A library's reader is imported when its model arrives."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Context, localcontext
from importlib import import_module

from moserve.api.libraries.milp import Goal, Loader, MilpWriter, ModelError
from moserve.client.connection import Json

__all__ = ["Goal", "Loader", "ModelError", "require_names", "translate"]

LIBRARIES = ("pyomo", "pulp", "linopy", "highspy")


def translate(model: object, goals: list[Goal]) -> tuple[Json, Loader]:
    """The problem, and the way back for its solutions."""
    if (library := _library_of(model)) is None:
        raise TypeError(
            f"Cannot solve a {type(model).__name__}. Give a Pyomo, PuLP, linopy or highspy model, a problem dict, "
            "or a file's path."
        )
    milp = MilpWriter()
    with _collector_paused(), localcontext(Context()):  # the user's own decimals may have few digits
        load = import_module(f"{__name__}.from_{library}").read(model, goals, milp)
    return milp.problem(), load


def require_names(arguments: Json) -> None:
    """A library's expression is the likeliest mistake in a what-if, and JSON's own error would not say what to do."""
    for field in ("add", "keep", "avoid"):
        parts = [arguments.get(field)]
        for part in parts:
            if library := _library_of(part):
                raise TypeError(
                    f"{field} holds an object of {library}. Refer to variables by name, as in "
                    'add="x[1] + x[2] <= 1" or keep={"variables": {"x[1]": 1}}.'
                )
            if isinstance(part, dict):
                parts += [*part, *part.values()]
            elif isinstance(part, list | tuple):
                parts += part


def _library_of(value: object) -> str | None:
    packages = (ancestor.__module__.partition(".")[0] for ancestor in type(value).__mro__)
    return next((package for package in packages if package in LIBRARIES), None)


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
