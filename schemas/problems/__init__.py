"""The kinds of problem."""

from typing import Any

from schemas.decoding import decode_bulk
from schemas.errors import InputError, listing, unknown
from schemas.problems.assignment import Assignment
from schemas.problems.base import Problem
from schemas.problems.covering_tour import CoveringTour
from schemas.problems.knapsack import Knapsack
from schemas.problems.milp import Milp
from schemas.problems.model import Model
from schemas.problems.path import PathProblem
from schemas.problems.stochastic_knapsack import StochasticKnapsack
from schemas.problems.time_windows import Orienteering
from schemas.problems.two_stage_knapsack import TwoStageKnapsack
from schemas.problems.vrptw import Vrptw

KINDS: dict[str, type[Problem]] = {
    problem_type.kind(): problem_type
    for problem_type in (
        Model,
        Milp,
        Assignment,
        Knapsack,
        PathProblem,
        StochasticKnapsack,
        TwoStageKnapsack,
        Vrptw,
        Orienteering,
        CoveringTour,
    )
}


def problem_type(kind: object, place: str) -> type[Problem]:
    if not isinstance(kind, str):
        raise InputError(f"{place}: the kind of problem is missing. Choose from: {listing(KINDS)}.")
    if kind.strip().lower() not in KINDS:
        raise unknown(place, "kind", kind, KINDS)
    return KINDS[kind.strip().lower()]


def decode_problem(document: dict[str, Any]) -> Problem:
    """The problem that a JSON object states, not yet validated."""
    return decode_bulk(document, problem_type(document.get("kind"), "problem.kind"), "problem")
