"""Method `benson`. What floats cannot settle goes to the oracle of the other exact methods, one facet at a time."""

from contextlib import suppress

import numpy as np

from solvers.front.goals.supported import Supported
from solvers.kernels.jit import Floats2
from solvers.mip.benson.hull import FloatHull
from solvers.mip.benson.refiner import Refiner
from solvers.mip.benson.refining import DONE, STUCK
from solvers.mip.benson.surface import Surface
from solvers.mip.exact import zones
from solvers.mip.exact.oracle import Formulation, ModelOracle
from solvers.mip.highs_oracle import UnboundedQuery
from solvers.search.endings import Stopped
from solvers.search.facets import INEXACT_WEIGHT, settle_by_queries
from solvers.search.run import Run

UNSETTLED = "Some facets cannot be confirmed with these numbers, so corners may be missing. Use more even units."


def solve(model: zones.LinearModel, run: Run) -> None:
    """Zone search takes any other goal and any finite front, and names the cause if there is no front."""
    model.check()
    goal, is_infinite = run.goal, sum(axis.is_continuous for axis in model.axes) > 1
    if isinstance(goal, Supported) and is_infinite and not model.formulation.program.span.is_hopeless:
        with suppress(UnboundedQuery):
            if _Walk(model.formulation, run, goal).prove():
                return
        goal.adopted = None
    zones.solve(model, run)


class _Walk:
    def __init__(self, formulation: Formulation, run: Run, goal: Supported) -> None:
        self._formulation, self._program, self._run, self._goal = formulation, formulation.program, run, goal
        self._refiner = Refiner(self._program, run.ceiling, run.stop_flag)
        self._settle = settle_by_queries(ModelOracle(lambda _: formulation, run).solve)

    def prove(self) -> bool:
        """Return False if there is no solution to start from."""
        run, goal, believed = self._run, self._goal, self._run.trust.believed
        run.count("highs_solves", 0)
        run.enter("walking the hull")
        goal.adopted = hull = self._known_hull() if len(run.archive) else None
        if (x := run.call(self._refiner.start)) is None:
            return False
        run.forgo_zones()
        self._offer(x[None])
        goal.adopted = hull = hull or self._known_hull()
        while len(simplices := hull.open_simplices()):
            self._refiner.plan_pass(hull, simplices)
            while self._advance(hull) != DONE:
                pass
        if not (hull.conclude() and goal.has_every_corner()):
            raise Stopped("numerics", UNSETTLED)
        goal.is_proven = run.trust.believed is believed
        return True

    def _known_hull(self) -> FloatHull:
        """An earlier run's, with its proofs, unless the job has since lost one of its corners."""
        saved, self._goal.saved, tolerance = self._goal.saved, {}, self._program.tolerance
        if saved:
            self._goal.adopted = hull = FloatHull.resumed(Surface(**saved), tolerance)
            if self._goal.has_every_corner():
                return hull
        archive = self._run.archive
        points = archive.points()[archive.ids[archive.positions()].argsort()]
        hull = FloatHull.around(points[0], tolerance)
        hull.add(points[1:])
        return hull

    def _advance(self, hull: FloatHull) -> int:
        run, before = self._run, self._refiner.counts()
        outcome, solutions = self._refiner.advance(hull)
        for name, count in self._refiner.counts().items():
            run.count(name, count - before[name])
        self._offer(solutions)
        run.tick()
        if outcome == STUCK:
            self._consult_oracle(hull, self._refiner.give_up())
        return outcome

    def _consult_oracle(self, hull: FloatHull, simplex: int) -> None:
        run, normal = self._run, hull.surface.normals[simplex].copy()
        weights = normal / hull.units
        is_settled = self._settle(weights[None] * (INEXACT_WEIGHT / weights.max()))
        points = run.archive.points()
        hull.take_optimum(normal, points[(points @ weights).argmin()], is_settled)
        run.call(self._refiner.start, normal)

    def _offer(self, solutions: Floats2) -> None:
        """A point on a limit may be rounded to its other side."""
        if len(solutions):
            values = np.minimum(self._refiner.values_of(solutions), self._run.ceiling)
            self._run.offer(values, self._formulation.solutions_of(solutions))
