"""The methods for paths. Both run the same label search, `astar` on costs that include its bounds."""

from schemas.options import Options
from solvers.kinds.paths.all_nodes import AllNodesRun, solve_for_all_nodes
from solvers.kinds.paths.model import PathModel
from solvers.kinds.paths.network import build_network, guided
from solvers.kinds.paths.probes import Probes
from solvers.kinds.paths.sweep import solve_for_target
from solvers.kinds.paths.target_run import TargetRun
from solvers.search.channel import Saved, Supervisor

PathRun = TargetRun | AllNodesRun


def start_run(model: PathModel, options: Options, target_gap: float, supervisor: Supervisor, saved: Saved) -> PathRun:
    if model.problem.target is None:
        return AllNodesRun(model, options, supervisor, saved)
    return TargetRun(model, options, target_gap, supervisor, saved)


def astar(model: PathModel, run: PathRun) -> None:
    _solve(model, run, is_guided=True)


def martins(model: PathModel, run: PathRun) -> None:
    _solve(model, run, is_guided=False)


def _solve(model: PathModel, run: PathRun, is_guided: bool) -> None:
    run.enter("bounding")
    network = build_network(model, run)
    if isinstance(run, AllNodesRun):
        solve_for_all_nodes(network, run)
    else:
        with_bounds = guided(network, run)
        solve_for_target(with_bounds if is_guided else network, Probes(with_bounds, run), run)
