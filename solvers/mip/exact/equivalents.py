"""Option `all_solutions` for integer programs: the other solutions of each point."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from schemas.options import MOST_ALTERNATIVES
from solvers.front.archive import Solutions
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Ints
from solvers.mip.exact.oracle import Formulation, ProgramOracle
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.program import Program
from solvers.search.queries import Findings, Query
from solvers.search.run import Run


def list_equivalents(run: Run, formulate: Callable[[Ints], Formulation]) -> None:
    if not run.options.all_solutions or not run.trust.can_certify:
        return
    archive, positions = run.archive, run.goal.answer()

    def others_of(position: int) -> Solutions:
        point, formulation = archive.values[position], formulate(archive.values[position])
        known = formulation.variables_of(archive.solutions[position])
        others = _Equivalents(formulation.program, point, run).besides(known)
        return formulation.solutions_of(np.array(others)) if others else archive.solutions[:0]

    run.enter("listing equivalent solutions")
    for position, others in zip(positions, run.map(others_of, positions), strict=True):
        run.offer_alternatives(position, others)


class _Equivalents:
    """Keeps domains that hold one known solution each. A domain in which another turns up is split between the two."""

    def __init__(self, program: Program, point: Ints, run: Run) -> None:
        self._program, self._point, self._portfolio = program, point, run.part(Portfolio)
        self._stop_flag, self._believed = run.stop_flag, run.trust.believed
        self._count = program.structure.decision_count if program.structure else len(program.lower)

    def besides(self, known: Floats) -> list[Floats]:
        """Up to one more than the cap, which tells that it was reached."""
        others: list[Floats] = []
        domains = [(self._program.lower, self._program.upper, known)]
        while domains and len(others) <= MOST_ALTERNATIVES and not self._stop_flag[0]:
            lower, upper, known = domains.pop()
            parts = (self._any_in(*part) for part in _parts_without(lower, upper, known, self._count))
            if (other := next((x for x in parts if x is not None), None)) is not None:
                others.append(other)
                j = int((other != known).argmax())
                low, high = (known, other) if known[j] < other[j] else (other, known)
                domains += [(lower, _with(upper, j, low[j]), low), (_with(lower, j, low[j] + 1), upper, high)]
        return others

    def _any_in(self, lower: Floats, upper: Floats, row: Floats, limit: int) -> Floats | None:
        """A solution of the point within these bounds for which row @ x <= limit."""
        whole, findings, box = self._program, Findings(), np.append(self._point, limit)
        objectives, units, tolerance = (
            np.vstack([whole.objectives, row]),
            np.append(whole.units, 1),
            np.append(whole.tolerance, 0),
        )
        program = replace(whole, lower=lower, upper=upper, objectives=objectives, units=units, tolerance=tolerance)
        query = Query(np.append(np.ones_like(self._point), 0), box, accepts=self._believed, report=findings)
        ProgramOracle(program, self._portfolio, self._stop_flag).minimise(query)
        return next((x for y, x in zip(findings.values, findings.solutions, strict=True) if (y <= box).all()), None)


def _parts_without(lower: Floats, upper: Floats, x: Floats, count: int) -> Iterator[tuple[Floats, Floats, Floats, int]]:
    """Bounds and a row, for parts of the domain that together hold all that differs from x in the first variables."""
    for j in np.flatnonzero((lower < x) & (x < upper) & (np.arange(len(x)) < count)).tolist():
        yield lower, _with(upper, j, x[j] - 1), np.zeros_like(x), UNBOUNDED
        yield _with(lower, j, x[j] + 1), upper, np.zeros_like(x), UNBOUNDED
        lower, upper = _with(lower, j, x[j]), _with(upper, j, x[j])
    # Every variable now stands at a bound, so any move shows in one sum.
    outwards = (x == upper).astype(np.float64) - (x == lower)
    outwards[count:] = 0
    if outwards.any():
        yield lower, upper, outwards, int(outwards @ x) - 1


def _with(bounds: Floats, j: int, value: float) -> Floats:
    changed = bounds.copy()
    changed[j] = value
    return changed
