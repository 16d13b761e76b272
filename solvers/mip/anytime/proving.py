"""Bounds from trees. Each query asks for only as much as has lately been within reach, and no zone is waited on."""

import time
from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.front.tolerances import FLOAT_MARGIN
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Floats2, Ints2
from solvers.kernels.threads import per_thread
from solvers.mip.anytime.board import Board, gain_of
from solvers.mip.anytime.cores import Cores, minimise_in
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import deliver
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.exact.oracle import ProgramOracle
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.highs_oracle import UnboundedQuery
from solvers.mip.rows import LARGEST_EXACT_SUM
from solvers.search.endings import Overflow, Stopped
from solvers.search.queries import Oracle, Query
from solvers.search.weights import moderate_weights

LEFT_SHARES = (0.85, 0.7, 0.55, 0.35, 0.0)  # of a zone's gap, that a query may leave
REACHES = (np.inf, 0.4, 0.2, 0.1, 0.05, 0.0)  # beyond the corner, so that one bound serves many zones
CORE_SHARE = 0.4  # of the variables, at most
CORE_GROWTH = 1.2
CORE_PRECEDENCE_S = 1.0  # after a core has been settled, for which the whole program is left alone
CPSAT_PATIENCE_SHARE, MOST_CPSAT_PATIENCE_S = 1 / 6, 10.0  # of the time limit, and at most


@dataclass
class Ambition:
    level: int = 1  # among LEFT_SHARES
    patience_s: float = 0.7
    core_size: float = 600.0
    core_patience_s: float = 0.4
    core_settled_at: float = -np.inf

    @property
    def closes_zones(self) -> bool:
        return not LEFT_SHARES[self.level]

    def suit_cpsat(self, time_limit_s: float) -> None:
        """All that it has learnt is lost with a query that is given up, so it gets few and whole ones."""
        patience_s = min(CPSAT_PATIENCE_SHARE * time_limit_s, MOST_CPSAT_PATIENCE_S)
        self.level, self.patience_s = len(LEFT_SHARES) - 1, max(self.patience_s, patience_s)

    def adapt(self, seconds: float, is_settled: bool) -> None:
        if not is_settled:
            self.patience_s *= 1.1 if self.level else 1.3
            self.level = max(self.level - 1, 0)
        elif seconds < self.patience_s / 2:
            self.level = min(self.level + 1, len(LEFT_SHARES) - 1)


class Prover(Operator):
    """Asks the oracle of zone search."""

    name = "tree"
    phase = "proving"
    needs_points = False
    least_share = 0.06
    evenness, retreat = 0.1, 0.9

    def __init__(self, board: Board, relaxations: Relaxations) -> None:
        super().__init__(board)
        self._relaxations = relaxations
        self._ambition, self._portfolio = board.run.part(Ambition), board.run.part(Portfolio)
        self._oracle = per_thread(partial(ProgramOracle, board.tight, self._portfolio, self.stop_flag))
        self.account.least_share = 2.0 if self._portfolio.uses_cpsat else self.least_share

    def take_on(self, zones: Ints2) -> None:
        """CP-SAT does not wait, as it is also the best at finding plans."""
        if self._portfolio.uses_cpsat or not self.board.is_catching_up():
            super().take_on(zones)

    def is_ready(self) -> bool:
        """A tree starts with the relaxation, and then takes several times as long. Cores are far smaller."""
        board, ambition = self.board, self._ambition
        is_quick = 3 * self._relaxations.seconds < ambition.patience_s + board.ledger.worked_s / 50
        return bool(board.guides) and is_quick and time.monotonic() > ambition.core_settled_at + CORE_PRECEDENCE_S

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        guide, ambition = self.board.nearest_guide(aim), self._ambition
        if guide and guide.suits_highs(self.program):
            left = max(LEFT_SHARES[ambition.level] * min(aim.gap, 1.0), 0.9 * self.board.run.working_gap)
            query = self._widened(self._query(aim, left), aim, left, outlook.points)
            ambition.adapt(self._answer(query, aim, self._oracle().minimise, ambition.patience_s), query.is_settled)

    def _query(self, aim: Aim, left: float) -> Query:
        """If it is settled, the zone holds a new point, or its gap is no more than what is `left`."""
        weights = moderate_weights(aim.weights * aim.scale, aim.scale, self.program.largest_weights())
        margins = np.maximum(np.floor(left * aim.scale), self.program.tolerance) * aim.is_traded
        query = Query(weights, aim.box - margins.clip(max=UNBOUNDED).astype(np.int64))
        if aim.is_traded.any():
            terms = weights[aim.is_traded].astype(np.float64) * query.box[aim.is_traded]
            is_exact = abs(terms).sum() < LARGEST_EXACT_SUM / 2
            query.cutoff = float(terms.sum() + (not is_exact) * FLOAT_MARGIN * abs(terms).sum())
        return query

    def _widened(self, query: Query, aim: Aim, left: float, points: Floats2) -> Query:
        """To the widest box in which no known point is in the way of the cutoff."""
        rivals = points[points @ query.weights < query.cutoff + left / 4 * (query.weights @ aim.scale)]
        for reach in REACHES if left and aim.is_traded.any() else ():
            corner = np.where(aim.is_traded, aim.corner + reach * aim.scale, aim.corner)
            if not (rivals <= corner).all(axis=1).any():
                query.box = np.minimum(corner, UNBOUNDED).astype(np.int64)
                break
        return query

    def _answer(self, query: Query, aim: Aim, oracle: Oracle, patience_s: float) -> float:
        """Return the seconds that it took. The bounds rest on every solution that is met, so none is sifted out."""
        board, start, found = self.board, time.monotonic(), list[Floats]()
        board.scheduler.connect(query)
        self._portfolio.has_solutions |= len(board.outlook.points) > 0
        outlook, report, query.deadline = board.outlook, query.report, self.deadline(patience_s)
        query.patience_s = min(patience_s, board.run.seconds_left() / 2)

        def relay(values: Ints2, variables: Floats2) -> None:
            report(values, board.formulation.solutions_of(variables))
            found.extend(variables)

        query.report = relay
        try:
            oracle(query)
        except Overflow as overflow:
            board.scheduler.post(partial(_raise, overflow))
        except UnboundedQuery:
            self._relaxations.has_no_optimum = True
        except Stopped:  # zone search will report it, once the heuristics have had their time
            self.account.is_spent = True
        seconds = time.monotonic() - start
        board.run.count("solves")
        advances = outlook.advances(board.values_of(np.array(found[::-1]))) if found else np.empty(0)
        board.scheduler.post(partial(self._credit, aim, advances))
        if found and board.is_continuous:
            deliver(self, np.array(found[-1:]), aim)
        return seconds

    def _credit(self, aim: Aim, advances: Floats) -> None:
        """A bound earns nothing while the gap is very wide, but the points do."""
        after = self.board.gap_of(aim)
        after = min(after, aim.gap / 2) if len(advances) and after < aim.gap else after
        self.credit(max(self.board.gain_of_bound(aim.gap, after), gain_of(advances)))


class CoreProver(Prover):
    """For whole programs: it takes as much of a zone as reduced costs leave few enough variables for."""

    name = "core"
    evenness, retreat = 0.3, 0.5
    least_share = 0.15

    def is_ready(self) -> bool:
        return bool(self.board.guides) and len(self.board.outlook.points) > 0

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        board, ambition = self.board, self._ambition
        if not aim.is_traded.any():
            return
        self._relaxations.guide_for(self, aim, ambition.core_patience_s / 2)
        cores, most = Cores(board.tight, board.tangents(), aim), CORE_SHARE * len(self.program.lower)
        left = cores.depth_for(round(min(ambition.core_size, most)))
        if left > LEFT_SHARES[0] * min(aim.gap, 1.0):
            ambition.core_size = min(ambition.core_size * CORE_GROWTH**0.05, most)
            ambition.core_patience_s *= 1 + 0.005 * (ambition.core_size < most)
            return
        query = self._query(aim, max(left, 0.0))
        if part := cores.within(query.box):
            oracle = partial(minimise_in, part, self._portfolio, self.stop_flag)
            seconds = self._answer(query, aim, oracle, ambition.core_patience_s)
            if query.is_settled:
                ambition.core_size *= CORE_GROWTH if seconds < ambition.core_patience_s / 2 and left > 0 else 1
                board.advanced_at = ambition.core_settled_at = time.monotonic()  # zone search would be slower
            else:
                ambition.core_size = len(part.columns) / CORE_GROWTH
                ambition.core_patience_s *= 1.05


def _raise(error: Exception) -> None:
    raise error
