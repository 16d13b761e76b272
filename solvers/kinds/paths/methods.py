"""The methods for paths. Both run the same label search, `astar` on costs that include its bounds."""

from functools import partial
from typing import Any

from solvers.kinds.paths.all_nodes import AllNodesRun, solve_for_all_nodes
from solvers.kinds.paths.model import PathModel
from solvers.kinds.paths.network import build_network, guided
from solvers.kinds.paths.probes import Probes
from solvers.kinds.paths.sweep import solve_for_target
from solvers.search.run import Run


def start_run(model: PathModel, *arguments: Any) -> Run:
    return (AllNodesRun if model.problem.target is None else Run)(model, *arguments)


def _solve(model: PathModel, run: Run, is_guided: bool) -> None:
    run.enter("bounding")
    network = build_network(model, run)
    if isinstance(run, AllNodesRun):
        solve_for_all_nodes(network, run)
    else:
        with_bounds = guided(network, run)
        solve_for_target(with_bounds if is_guided else network, Probes(with_bounds, run), run)


astar, martins = partial(_solve, is_guided=True), partial(_solve, is_guided=False)
