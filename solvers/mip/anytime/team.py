"""Which kinds of work a program gets, and when they hand over to zone search."""

import time

import numpy as np

from solvers.mip.anytime.aimed import suits_own_simplex
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.branching import Brancher
from solvers.mip.anytime.cutting import Cutter
from solvers.mip.anytime.diving import Diver
from solvers.mip.anytime.first_order import FirstOrder
from solvers.mip.anytime.memory import Memory
from solvers.mip.anytime.mending import Drafts, Mender
from solvers.mip.anytime.neighbourhoods import Ball, Crossover, Guided, Release, Rounder
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.patches import Patcher
from solvers.mip.anytime.proving import Ambition, CoreProver, Prover
from solvers.mip.anytime.relaxing import Relaxations, Relaxer
from solvers.mip.anytime.slices import Slicer, slices_of
from solvers.mip.anytime.tightening import has_switches, tightened
from solvers.mip.anytime.walking import SCHEDULES, Annealer, Starter
from solvers.mip.disjunctions import count_disjunctions
from solvers.mip.exact.oracle import Formulation
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.family import has_cpsat
from solvers.search.run import Run
from solvers.search.scheduler import Scheduler

DROUGHT_SHARE = 0.5  # of the time so far, without a new point
SEARCH_PER_OUTLOOK = 15  # seconds of search for each one spent on finding the pending zones
TIGHTENING_SHARE, LONGEST_TIGHTENING_S = 0.12, 8.0  # of the time limit, and at most
MOST_BRANCHED = 400  # integers, for the shared tree
FITTING_GAP = 0.2  # from here on, the values' sizes are known


class Team:
    def __init__(self, formulation: Formulation, run: Run) -> None:
        self._run, self._scheduler, self._started_at = run, Scheduler(run), time.monotonic()
        self._board = board = Board(formulation, run, self._scheduler)
        self._relaxations, self._is_fitted = Relaxations(board), False
        self._drafts = Drafts(board) if run.drafts and board.program.has_choices else None
        if disjunctions := count_disjunctions(board.program):
            run.count("disjunctions", disjunctions)
            run.part(Portfolio).uses_cpsat = has_cpsat()
        if run.part(Portfolio).uses_cpsat:
            run.part(Ambition).suit_cpsat(run.options.time_limit_s)
        if not board.memory.has_sought_cuts and has_switches(board.program):
            self._tighten()
        self._slices = slices_of(board.program)
        workers = (worker for _ in range(run.threads) for worker in self._one_of_each())
        self._workers = [worker for worker in workers if worker.name not in board.settings.left_out]

    def work(self) -> bool:
        """Return True when the gains dry up, and False when there is no more that it could ever do."""
        self._board.advanced_at = time.monotonic()
        self._scheduler.share(self._workers, self._is_done, SEARCH_PER_OUTLOOK)
        if not len(self._run.pending_zones()):
            return False
        self._scheduler.drain()
        return not self._relaxations.has_no_optimum

    def _tighten(self) -> None:
        """Meanwhile, the other threads look for first points."""
        board, run = self._board, self._run
        seconds = min(TIGHTENING_SHARE * run.options.time_limit_s, LONGEST_TIGHTENING_S, run.seconds_left())
        tightening = run.pool.submit(tightened, board.program, run.stop_flag, seconds)
        scouts = [*self._menders(), Relaxer(board, self._relaxations), Starter(board), Diver(board, self._relaxations)]
        self._scheduler.share(scouts, tightening.done)
        self._scheduler.drain()
        board.memory.has_sought_cuts = True
        if (tight := run.result_of(tightening)) is not board.program:
            run.count("cuts", len(tight.rows) - len(board.program.rows))
            board.remember(Memory(tight, has_sought_cuts=True))
            self._relaxations = Relaxations(board, repeats_ends=True)

    def _is_done(self) -> bool:
        board, now = self._board, time.monotonic()
        if not self._is_fitted and board.widest_gap < FITTING_GAP:
            self._is_fitted = True
            self._run.lattices.require_fit()
        least_s = board.settings.least_drought_s + 4 * self._relaxations.seconds
        is_dry = now - board.advanced_at > max(least_s, DROUGHT_SHARE * (now - self._started_at))
        return self._relaxations.has_no_optimum or (is_dry and self._is_proof_in_reach())

    def _is_proof_in_reach(self) -> bool:
        """Until it is, the team's own prover does better: it asks for less, and never waits on one zone."""
        run, board = self._run, self._board
        if not board.guides:  # if the relaxation fails, only zone search can say why, or do without it
            return not self._relaxations.is_too_slow and board.ledger.accounts[Relaxer.name].recent_s > 0
        if not any(worker.name == Prover.name and not worker.account.is_spent for worker in self._workers):
            return True
        return len(run.archive) > 0 and (len(run.ceiling) == 1 or run.part(Ambition).closes_zones)

    def _menders(self) -> list[Operator]:
        return [Mender(self._board, self._relaxations, self._drafts)] if self._drafts else []

    def _one_of_each(self) -> list[Operator]:
        """In the order of their first turns."""
        board, relaxations, program = self._board, self._relaxations, self._board.program
        team: list[Operator] = [Relaxer(board, relaxations)]
        if not program.has_choices:
            return team
        team += [*self._menders(), Starter(board), *(kind(board, relaxations) for kind in (FirstOrder, Diver, Rounder))]
        if (program.is_integer | (board.matrix.leanings != 0)).all():
            team += [Annealer(board, name) for name in SCHEDULES]
        if board.is_continuous:
            team.append(Patcher(board))
        if np.count_nonzero(program.is_integer & (program.lower < program.upper)) <= MOST_BRANCHED:
            team.append(Brancher(board, relaxations))
        team += [kind(board, relaxations) for kind in (Guided, Crossover, Ball)]
        team += [Slicer(board, relaxations, dimension, number) for number, dimension in enumerate(self._slices)]
        if board.has_many_cliques:
            team.append(Release(board, relaxations))
        if board.has_many_cliques and suits_own_simplex(board.tight):
            team.append(Cutter(board, relaxations))
        if program.is_whole and not self._run.part(Portfolio).uses_cpsat:
            team.append(CoreProver(board, relaxations))
        return [*team, Prover(board, relaxations)]
