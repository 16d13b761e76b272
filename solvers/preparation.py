"""From a problem and its options to a method, a model and a run."""

from collections.abc import Callable
from typing import Any

from schemas.options import Options
from schemas.problems.base import Problem
from solvers.kinds.milp.recognition import recognise
from solvers.registry import FAMILIES, choose_method, load
from solvers.search.channel import Saved, Supervisor
from solvers.search.recasting import rescale, translate
from solvers.search.recomputing import Recomputing
from solvers.search.run import Run


def prepare(
    problem: Problem, options: Options, supervisor: Supervisor, saved: Saved
) -> tuple[Callable[[Any, Run], None], Any, Run]:
    searched = options.with_preference(problem)
    method = choose_method(searched, options)
    family = FAMILIES[method.solves_as or problem.kind()]
    recast = recognise(searched, method.solves_as) if method.solves_as else None
    model = load(family.model)(recast.problem if recast else searched)
    if recast:
        rescale(recast, model)
    if any(axis.rounding for axis in model.axes):
        supervisor = Recomputing(supervisor, problem, model.axes)
    if recast:
        supervisor, saved = translate(recast, model, supervisor, saved)
    return load(method.entry), model, load(family.run)(model, options, options.target_gap(problem), supervisor, saved)
