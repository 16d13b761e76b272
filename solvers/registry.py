"""Which methods solve which kind. Entries name their code, so that reading this imports no solver."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from schemas.errors import unknown
from schemas.options import Options
from schemas.problems.base import Problem


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    entry: str  # a function of (model, run)


@dataclass(frozen=True)
class Family:
    model: str  # builds the model from the problem
    generator: str  # a function of (size, objectives, random)
    methods: tuple[Method, ...]  # the first is what auto takes
    limits: tuple[str, ...]


FAMILIES = {
    "milp": Family(
        model="milp.model:MilpModel",
        generator="milp.generator:generate",
        methods=(
            Method("zones", "Exact. One HiGHS solve for each unsearched zone, widest first.", "milp.zones:solve"),
        ),
        limits=(
            "Objectives and constraints must be linear.",
            "With continuous variables in two or more objectives the front is infinite: the job ends at its gap.",
            "An objective whose coefficients span more than 8 digits gets a tiny certified gap instead of a proof.",
        ),
    ),
    "assignment": Family(
        model="assignment.model:AssignmentModel",
        generator="assignment.generator:generate",
        methods=(
            Method(
                "slabs",
                "Exact and compiled. Lists the assignments close to each weighted-sum optimum.",
                "assignment.slabs:solve",
            ),
        ),
        limits=(
            "Fronts grow fast: about 25,000 points for 3 objectives at 50 rows. With 4 or more, ask for a gap.",
            "Totals of more than 13 significant digits are rounded, and get a tiny certified gap instead of a proof.",
        ),
    ),
}


def choose_method(problem: Problem, options: Options) -> Method:
    methods = {method.name: method for method in FAMILIES[problem.kind()].methods}
    if options.method == "auto":
        return next(iter(methods.values()))
    if options.method not in methods:
        raise unknown("$.method", f"{problem.kind()} method", options.method, ["auto", *methods])
    return methods[options.method]


def load(entry: str) -> Callable[..., Any]:
    """Import what an entry names. This is when its kernels are compiled, or read from the cache."""
    module, name = entry.split(":")
    loaded: Callable[..., Any] = getattr(import_module(f"solvers.{module}"), name)
    return loaded
