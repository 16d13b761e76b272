"""What the heuristics share: an incumbent and a bound, and a turn for each weighted sum."""

import time
from collections.abc import Callable

import numpy as np

from solvers.front.bounds import EMPTY, Evidence
from solvers.front.tolerances import INTEGRALITY, LARGEST_SOUND_BOUND
from solvers.kernels.jit import Flags, Floats, Floats2
from solvers.mip.exact.oracle import Formulation
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.exact.zones import LinearModel, explain_emptiness
from solvers.mip.heuristics.faces import Face
from solvers.mip.highs_oracle import UnboundedQuery
from solvers.mip.program import Program
from solvers.mip.relaxation import Relaxation
from solvers.search.endings import Stopped
from solvers.search.queries import Query
from solvers.search.run import Run
from solvers.search.scheduler import Scheduler
from solvers.search.weights import random_weights

SUMS_PER_OBJECTIVE = 8
FACE_SHARE = 1 / 40  # of a weighted sum's time


class Search:
    """One heuristic's work on one weighted sum, which is minimised."""

    def __init__(self, formulation: Formulation, query: Query, run: Run) -> None:
        self.program, self.query, self.stop_flag = formulation.program, query, run.stop_flag
        self.iterations, self.random = run.options.iterations, np.random.default_rng(run.options.seed)
        self.is_binary = self.program.is_integer & (self.program.lower == 0) & (self.program.upper == 1)
        self.best: float = EMPTY
        self.incumbent: Floats | None = None
        self.face_s = FACE_SHARE * min(query.deadline - time.monotonic(), run.options.time_limit_s)
        self._formulation, self.portfolio = formulation, Portfolio()
        self._tolerance = float(query.weights @ self.program.tolerance.astype(np.float64))
        bounds = np.nan_to_num([self.program.lower, self.program.upper], posinf=0, neginf=0)
        is_trusted = self.program.is_trusted_with(query.weights) and abs(bounds).max() < LARGEST_SOUND_BOUND
        self._evidence = Evidence.WORD if is_trusted else Evidence.GUESS
        if not self.program.span.is_sound:
            self._evidence = Evidence.GUESS
            query.on_doubt(self.program.span.advice(self.program.names))

    @property
    def is_over(self) -> bool:
        is_proven = self.query.bound >= self.best - self._tolerance
        return bool(is_proven or self.stop_flag[0] or time.monotonic() > self.query.deadline)

    def relaxation_of(self, program: Program) -> Relaxation:
        """The program must have the same objectives."""
        relaxation = Relaxation(program, self.query.box, self.stop_flag)
        relaxation.aim(self.query.weights)
        return relaxation

    def offer(self, solutions: Floats2) -> None:
        """Any that break a row are passed over."""
        self.take(solutions[[self.program.rows.first_violated(x) is None for x in solutions]])

    def take(self, solutions: Floats2) -> None:
        """These must be feasible."""
        if not len(solutions):
            return
        values = self.program.evaluate(solutions)
        self.query.report(values, self._formulation.solutions_of(solutions))
        sums = np.where((values <= self.query.box).all(axis=1), values @ self.query.weights.astype(np.float64), EMPTY)
        if sums.min() < self.best:
            self.best, self.incumbent = float(sums.min()), solutions[sums.argmin()]

    def report_bound(self, bound: float) -> None:
        """The bound holds for every solution that is better than the incumbent."""
        self.query.raise_bound(min(bound, self.best), self._evidence)

    def fractional(self, x: Floats) -> Flags:
        return self.program.is_integer & (abs(x - np.rint(x)) > INTEGRALITY)

    def face_of(self, x: Floats) -> Face:
        return Face.of(np.where(self.is_binary & ~self.fractional(x), 2 * np.rint(x) - 1, 0))


def run_heuristic(heuristic: Callable[[Search], None], model: LinearModel, run: Run) -> None:
    """With several objectives, the time is shared among weighted sums: each objective alone, then mixtures."""
    model.check()
    formulation, count = model.formulation, len(model.axes)
    program, sums = formulation.program, count + SUMS_PER_OBJECTIVE * (count - 1)
    scheduler, turn_s = Scheduler(run), run.options.time_limit_s * run.threads / sums if count > 1 else np.inf
    run.enter("searching")
    try:
        for part in (slice(count), slice(count, None)):  # the extremes give the mixtures their scale
            weights = random_weights(run.scale(), program.largest_weights(), sums - count, run.options.seed)[part]
            queries = (Query(row, run.ceiling, deadline=time.monotonic() + turn_s) for row in weights)
            scheduler.solve(lambda query: heuristic(Search(formulation, query, run)), queries)
    except UnboundedQuery:
        raise Stopped("converged", "An objective may be unbounded. The method auto will say which.") from None
    if len(run.pending_zones()):
        raise Stopped("converged")
    explain_emptiness(model, run)
