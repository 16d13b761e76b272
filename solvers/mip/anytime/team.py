"""Which kinds of work a program gets, and when they hand over to zone search."""

import time

from solvers.mip.anytime.board import Board
from solvers.mip.anytime.diving import Diver
from solvers.mip.anytime.first_order import FirstOrder
from solvers.mip.anytime.local.operators import SCHEDULES, Annealer, Starter
from solvers.mip.anytime.neighbourhoods import Ball, Crossover, Guided, Release, Rounder
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.patches import Patcher
from solvers.mip.anytime.proving import Ambition, CoreProver, Prover
from solvers.mip.anytime.relaxing import Relaxations, Relaxer
from solvers.mip.anytime.shared_tree import Brancher, Tree
from solvers.mip.anytime.tightening import has_switches, tightened
from solvers.mip.disjunctions import count_disjunctions
from solvers.mip.exact.oracle import Formulation
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.family import has_cpsat
from solvers.search.run import Run
from solvers.search.scheduler import Scheduler

LEAST_DROUGHT_S = 0.3
DROUGHT_SHARE = 0.5  # of the time so far, without a new point
SEARCH_PER_OUTLOOK = 15  # seconds of search for each one spent on finding the pending zones
TIGHTENING_S = 1.0
FITTING_GAP = 0.2  # from here on, the values' sizes are known


class Team:
    def __init__(self, formulation: Formulation, run: Run) -> None:
        self._run, self._scheduler, self._started_at = run, Scheduler(run), time.monotonic()
        self._board = Board(formulation, run, self._scheduler)
        if has_switches(formulation.program):
            run.enter("tightening big-Ms")
            self._board.tight = run.call(tightened, formulation.program, run.stop_flag, TIGHTENING_S)
            run.count("cuts", len(self._board.tight.rows) - len(formulation.program.rows))
        self._tree = Tree(self._board)
        self._relaxations, self._is_fitted = Relaxations(self._board), False
        if disjunctions := count_disjunctions(formulation.program):
            run.count("disjunctions", disjunctions)
            run.part(Portfolio).uses_cpsat = has_cpsat()
        self._workers = [worker for _ in range(run.threads) for worker in self._one_of_each()]

    def work(self) -> bool:
        """Return True when the gains dry up, and False when there is no more that it could ever do."""
        self._board.advanced_at = time.monotonic()
        self._scheduler.share(self._workers, self._is_done, SEARCH_PER_OUTLOOK)
        if not len(self._run.pending_zones()):
            return False
        self._scheduler.drain()
        return not self._relaxations.has_no_optimum

    def _is_done(self) -> bool:
        board, now = self._board, time.monotonic()
        if not self._is_fitted and board.widest_gap < FITTING_GAP:
            self._is_fitted = True
            self._run.lattices.require_fit()
        least_s = LEAST_DROUGHT_S + 4 * self._relaxations.seconds
        is_dry = now - board.advanced_at > max(least_s, DROUGHT_SHARE * (now - self._started_at))
        return self._relaxations.has_no_optimum or (is_dry and self._is_proof_in_reach())

    def _is_proof_in_reach(self) -> bool:
        """Until it is, the team's own prover does better: it asks for less, and never waits on one zone."""
        run, prover = self._run, self._board.ledger.accounts.get("tree")
        is_alone = prover is None or prover.is_spent or len(run.ceiling) == 1
        return len(run.archive) > 0 and (is_alone or run.part(Ambition).closes_zones)

    def _one_of_each(self) -> list[Operator]:
        """In the order of their first turns."""
        board, relaxations, program = self._board, self._relaxations, self._board.program
        team: list[Operator] = [Relaxer(board, relaxations)]
        if not program.has_choices:
            return team
        team += [
            Starter(board),
            FirstOrder(board, relaxations),
            Diver(board, relaxations),
            Rounder(board, "rounding", relaxations),
        ]
        if (program.is_integer | (board.matrix.leanings != 0)).all():
            team += [Annealer(board, name) for name in SCHEDULES]
        if board.is_continuous:
            team.append(Patcher(board, "patch"))
        kinds = {"guided": Guided, "crossover": Crossover, "ball": Ball}
        if board.has_many_cliques:
            kinds["release"] = Release
        team += [
            Brancher(board, relaxations, self._tree),
            *(kind(board, name, relaxations) for name, kind in kinds.items()),
        ]
        if program.is_whole and not board.run.part(Portfolio).uses_cpsat:
            team.append(CoreProver(board, relaxations))
        import os

        return [w for w in [*team, Prover(board, relaxations)] if w.name not in os.environ.get("OFF", "").split(",")]
