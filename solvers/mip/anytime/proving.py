"""Bounds from trees. Each query asks for only as much as has lately been within reach, and no zone is waited on."""

import time
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.front.tolerances import FLOAT_MARGIN
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Floats, Ints, Ints2
from solvers.kernels.threads import per_thread
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import deliver
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.exact.oracle import ProgramOracle
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.restriction import Restriction
from solvers.mip.highs_oracle import UnboundedQuery
from solvers.search.endings import Overflow, Stopped
from solvers.search.queries import Query
from solvers.search.scheduler import Steps
from solvers.search.weights import moderate_weights

LEFT_SHARES = (0.85, 0.7, 0.55, 0.35, 0.0)  # of a zone's gap, that a query may leave
REACHES = (np.inf, 0.4, 0.2, 0.1, 0.05, 0.0)  # beyond the corner, so that one bound serves many zones
FIRST_PATIENCE_S = 0.7
WORTHWHILE_FIXING = 0.7  # of the columns that stay free


@dataclass
class Ambition:
    level: int = 1
    patience_s: float = FIRST_PATIENCE_S

    def adapt(self, seconds: float, is_settled: bool) -> None:
        if not is_settled:
            self.patience_s *= 1.1 if self.level else 1.3
            self.level = max(self.level - 1, 0)
        elif seconds < self.patience_s / 2:
            self.level = min(self.level + 1, len(LEFT_SHARES) - 1)


class Prover(Operator):
    phase = "proving"
    least_share = 0.12
    evenness = 0.1

    def __init__(self, board: Board, relaxations: Relaxations) -> None:
        super().__init__(board, "tree")
        self._relaxations, self._ambition, self._portfolio = relaxations, board.run.part(Ambition), board.run.part(Portfolio)
        self.account.least_share = 2.0 if self._portfolio.uses_cpsat else self.least_share
        self._oracle = per_thread(partial(ProgramOracle, board.tight, self._portfolio, self.stop_flag))

    def is_ready(self) -> bool:
        """A tree starts with the relaxation."""
        return bool(self.board.guides) and not self._relaxations.is_too_slow and self._relaxations.seconds < self._ambition.patience_s

    def turn(self) -> Steps:
        outlook = self.board.outlook
        aim = self.next_aim(outlook)
        self.query = self._query_for(aim, outlook)
        return self._settle(self.query, aim, self.board.gap_of(aim))

    def _query_for(self, aim: Aim, outlook: Outlook) -> Query:
        """The widest box in which no known point stands in the way of the gap that is asked for."""
        program, is_traded = self.program, aim.is_traded
        left = LEFT_SHARES[self._ambition.level] * min(aim.gap, 1.0)
        left = max(left, 0.9 * self.board.run.working_gap)
        weights = moderate_weights(aim.weights * aim.scale, aim.scale, program.largest_weights())
        if not is_traded.any():
            return Query(weights, aim.box)
        inner = aim.corner - np.maximum(np.floor(left * aim.scale), program.tolerance) * is_traded
        level = float(weights[is_traded] @ inner[is_traded])
        rivals = outlook.points[outlook.points @ weights < level + 0.25 * left * (weights @ aim.scale)]
        wider = (np.where(is_traded, aim.corner + reach * aim.scale, aim.corner) for reach in REACHES[: len(REACHES) * (left > 0)])
        corner = next((box for box in wider if not (rivals <= box).all(axis=1).any()), inner)
        return Query(weights, np.minimum(corner, UNBOUNDED).astype(np.int64), cutoff=level)

    def _settle(self, query: Query, aim: Aim, before: float) -> Steps:
        board, start = self.board, time.monotonic()
        query.deadline, query.patience_s = self.deadline(self._ambition.patience_s), 0.0
        part = self._core(query, aim) if self.program.is_whole and not self._portfolio.uses_cpsat else None
        report, found = query.report, list[Floats]()

        def relay(values: Ints2, variables: Floats) -> None:
            report(values, board.formulation.solutions_of(variables))
            found.extend(variables)

        query.report = relay
        try:
            self._minimise_in(part, query) if part else self._oracle().minimise(query)
        except Overflow as overflow:
            board.post(partial(_raise, overflow))
        except UnboundedQuery:
            self._relaxations.has_no_optimum = True
        except Stopped:  # zone search will report it, once the heuristics have had their time
            self.account.is_spent = True
        self._ambition.adapt(time.monotonic() - start, query.is_settled)
        board.run.count("solves")
        board.run.count("tree_aims")
        board.post(partial(self._credit, aim, before, bool(found)))
        if found and board.is_continuous:
            deliver(self, np.array(found[-1:]), aim)
        yield from ()

    def _credit(self, aim: Aim, before: float, has_found: bool) -> None:
        after = self.board.gap_of(aim)
        self.credit(self.board.gain_of_bound(before, min(after, before / 2) if has_found and after < before else after))

    def _core(self, query: Query, aim: Aim) -> Restriction | None:
        """Without the variables that reduced costs fix for every solution that the query still wants."""
        program, box = self.program, np.where(query.box < UNBOUNDED, query.box, np.inf)
        self._relaxations.guide_for(self, aim, self._ambition.patience_s / 8)
        tangents = [tangent for tangent in self.board.tangents() if not tangent.evidence]
        rooms = np.array([_most(tangent.weights, box, query) - tangent.value for tangent in tangents])
        depths = rooms / np.array([tangent.weights @ aim.scale for tangent in tangents])
        is_free, x = program.lower < program.upper, program.lower.copy()
        for i in np.argsort(depths)[:12].tolist():
            is_fixed: Flags = is_free & (abs(tangents[i].reduced_costs) > max(rooms[i], 0))
            x[is_fixed] = np.where(tangents[i].reduced_costs < 0, program.upper, program.lower)[is_fixed]
            is_free &= ~is_fixed
        is_worthwhile = 0 < is_free.mean() < WORTHWHILE_FIXING and np.isfinite(x[~is_free]).all()
        return Restriction.of(program, is_free, x) if is_worthwhile else None

    def _minimise_in(self, part: Restriction, query: Query) -> None:
        origin = np.rint(part.origin).astype(np.int64)
        shift = int(query.weights @ origin)
        inner = replace(
            query,
            box=np.where(query.box < UNBOUNDED, query.box - origin, UNBOUNDED),
            cutoff=query.cutoff - shift,
            report=lambda values, variables: query.report(values + origin, part.expanded(variables)),
            on_bound=lambda bound, evidence: query.raise_bound(bound + shift, evidence),
        )
        ProgramOracle(part.program, self._portfolio, self.stop_flag).minimise(inner)
        query.is_settled = inner.is_settled
        self.board.run.count("tree_cols", len(part.columns))


def _raise(error: Exception) -> None:
    raise error


def _most(weights: Ints, box: Floats, query: Query) -> float:
    """The most that weights @ y can be within the box and the cutoff."""
    most = float(weights[weights > 0] @ box[weights > 0])
    if query.cutoff < EMPTY and (query.weights > 0).any():
        share = float((weights[query.weights > 0] / query.weights[query.weights > 0]).min())
        rest = (weights - share * query.weights).clip(min=0)
        most = min(most, share * query.cutoff + float(rest[rest > 0] @ box[rest > 0]))
    return most + FLOAT_MARGIN * abs(most)
