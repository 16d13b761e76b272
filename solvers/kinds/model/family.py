"""The methods for the kind `model` are those for `milp`."""

from dataclasses import replace

from solvers.kinds.milp import family as milp

FAMILIES = {
    "model": replace(
        milp.FAMILIES["milp"],
        model="kinds.model.model:StructuredModel",
        generator="kinds.model.generator:generate",
        limits=("It is solved as a milp: describe that kind for the methods and limits.",),
    )
}
