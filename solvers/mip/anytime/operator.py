"""A kind of work that is aimed at one zone after another."""

import time
from contextlib import suppress
from functools import partial

import numpy as np

from solvers.kernels.jit import Ints2
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.search.endings import Stopped
from solvers.search.gains import GainWorker
from solvers.search.scheduler import Steps

IDLE_S, MOST_IDLE_AIMS = 0.001, 5


class Operator(GainWorker):
    phase = "searching"
    evenness, retreat = 1.0, 0.85  # see `Outlook.next_aim`
    needs_points = True

    def __init__(self, board: Board) -> None:
        super().__init__(board.ledger)
        self.board, self.program, self.stop_flag = board, board.program, board.run.stop_flag
        self.random = np.random.default_rng(board.seeds.spawn(1)[0])
        self._efforts = board.efforts[self.name]

    def is_ready(self) -> bool:
        return not self.needs_points or len(self.board.outlook.points) > 0

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        raise NotImplementedError

    def take_on(self, zones: Ints2) -> None:
        self.board.look_at(zones)
        if len(self.board.outlook.corners) and not self.account.is_spent and self.is_ready():
            self.account.running += 1
            self.steps = self.turn()

    def next_aim(self, outlook: Outlook) -> Aim:
        return outlook.next_aim(self._efforts, self.random, self.evenness, self.retreat)

    def turn(self) -> Steps:
        """It ends early if there seems to be nothing to do, and is then charged as if it had not."""
        end, idle_aims = time.monotonic() + self.board.settings.turn_s, 0
        while not self.stop_flag[0] and len((outlook := self.board.outlook).corners):
            aim, start = self.next_aim(outlook), time.monotonic()
            with suppress(Stopped):  # a solver's failure on one small program says nothing of the next
                self.work_on(aim, outlook)
            idle_aims = idle_aims + 1 if time.monotonic() - start < IDLE_S else 0
            if time.monotonic() >= end or idle_aims == MOST_IDLE_AIMS:
                break
        yield from ()

    def charge(self, seconds: float) -> None:
        self.board.scheduler.post(partial(self._end_turn, max(seconds, self.board.settings.turn_s)))

    def _end_turn(self, seconds: float) -> None:
        self.account.running -= 1
        self.board.ledger.charge(self.account, seconds)

    def deadline(self, seconds: float) -> float:
        return time.monotonic() + min(seconds, self.board.run.seconds_left())
