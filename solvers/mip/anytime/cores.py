"""Reduced-cost fixing for programs of whole numbers. In a narrow zone, few of their variables can move at all."""

from dataclasses import replace

import numpy as np

from solvers.front.bounds import Evidence
from solvers.front.tolerances import FLOAT_MARGIN, LARGEST_EXACT_VALUE, LARGEST_TRUSTED_COEFFICIENT
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Ints
from solvers.mip.anytime.outlook import Aim
from solvers.mip.anytime.tangents import Tangent
from solvers.mip.exact.oracle import ProgramOracle
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.program import Program
from solvers.mip.restriction import Restriction
from solvers.search.queries import Query

MOST_TANGENTS = 10
LARGEST_FIXED_SUM = LARGEST_EXACT_VALUE / LARGEST_TRUSTED_COEFFICIENT


class Cores:
    """What the tangents nearest to one zone say of each variable."""

    def __init__(self, program: Program, tangents: list[Tangent], aim: Aim) -> None:
        depths = {i: tangent.depth(aim.corner, aim.scale, aim.is_hard) for i, tangent in enumerate(tangents)}
        usable = [i for i, depth in depths.items() if tangents[i].evidence is Evidence.PROOF and depth < UNBOUNDED]
        self._program, self._aim = program, aim
        self._tangents = [(tangents[i], depths[i]) for i in sorted(usable, key=depths.__getitem__)[:MOST_TANGENTS]]

    def depth_for(self, size: int) -> float:
        """From this far inside the zone's corner on, at most so many variables are free."""
        depths = np.where(self._program.lower < self._program.upper, np.inf, -np.inf)
        for tangent, depth in self._tangents:
            slope = max(float(tangent.weights @ (self._aim.scale * self._aim.is_traded)), 1.0)
            depths = np.minimum(depths, depth - abs(tangent.reduced_costs) / slope)
        return float(-np.partition(-depths, size)[size])

    def within(self, box: Ints) -> Restriction | None:
        """It holds every solution in the box. None if the fixed variables' values are too large to be exact."""
        program = self._program
        is_free, x = program.lower < program.upper, program.lower.copy()
        for tangent, _ in self._tangents:
            terms = tangent.weights * np.where(box < UNBOUNDED, box, 0.0)
            room = terms.sum() - tangent.value + FLOAT_MARGIN * abs(terms).sum()
            is_fixed = is_free & (abs(tangent.reduced_costs) > max(room, 0))
            x[is_fixed] = np.where(tangent.reduced_costs < 0, program.upper, program.lower)[is_fixed]
            is_free &= ~is_fixed
        return Restriction.of(program, is_free, x) if abs(x[~is_free]).sum() < LARGEST_FIXED_SUM else None


def minimise_in(part: Restriction, portfolio: Portfolio, stop_flag: Ints, query: Query) -> None:
    """Answer a query on a restriction that holds every solution in its box."""
    origin = np.rint(part.origin).astype(np.int64)
    shift = float(query.weights.astype(np.float64) @ origin)
    inner = replace(
        query,
        box=np.where(query.box < UNBOUNDED, query.box - origin, UNBOUNDED),
        cutoff=query.cutoff - shift,
        report=lambda values, variables: query.report(values + origin, part.expanded(variables)),
        on_bound=lambda bound, evidence: query.raise_bound(bound + shift, evidence),
    )
    ProgramOracle(part.program, portfolio, stop_flag).minimise(inner)
    query.is_settled = inner.is_settled
