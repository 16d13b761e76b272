"""From a problem and its options to a method, a model and a run."""

from collections.abc import Callable
from typing import Any

from schemas.options import Options
from schemas.problems.base import Problem
from solvers.channel import Saved, Supervisor
from solvers.core.run import Run
from solvers.milp.recognition import recognise
from solvers.milp.translation import translate
from solvers.registry import FAMILIES, choose_method, load


def prepare(
    problem: Problem, options: Options, supervisor: Supervisor, saved: Saved
) -> tuple[Callable[[Any, Run], None], Any, Run]:
    searched = options.with_preference(problem)
    method = choose_method(searched, options)
    family = FAMILIES[method.solves_as or problem.kind()]
    if method.solves_as and (recast := recognise(searched, method.solves_as)):
        model, supervisor, saved = translate(recast, load(family.model)(recast.problem), supervisor, saved)
    else:
        model = load(family.model)(searched)
    return load(method.entry), model, load(family.run)(model, options, options.target_gap(problem), supervisor, saved)
