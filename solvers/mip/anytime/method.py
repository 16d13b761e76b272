"""Method `anytime`."""

import time

from solvers.mip.anytime.board import Board, Operator
from solvers.mip.anytime.first_order import FirstOrder
from solvers.mip.anytime.local.operators import Annealer, Schedule, Starter
from solvers.mip.anytime.neighbourhoods import Ball, Crossover, Guided, Rounder
from solvers.mip.anytime.patches import Patcher
from solvers.mip.anytime.proving import Prover
from solvers.mip.anytime.relaxing import Relaxations, Relaxer
from solvers.mip.exact import zones
from solvers.mip.exact.zones import LinearModel
from solvers.search.run import Run
from solvers.search.scheduler import Scheduler
import os

def solve(model: LinearModel, run: Run) -> None:
    model.check()
    scheduler = Scheduler(run)
    board = Board(model.formulation, run, scheduler)
    relaxations = Relaxations(board)
    schedules = {"polish": Schedule(0.005, 0.02), "anneal": Schedule(0.06, 0.06), "melt": Schedule(0.6, 0.09)}
    workers = [worker for _ in range(run.threads) for worker in _team(board, relaxations, schedules) if worker.name not in os.environ.get('OFF','').split(',')]
    scheduler.share(workers, lambda: relaxations.is_hopeless, patience=10)
    scheduler.drain()
    zones.solve(model, run)


def _team(board: Board, relaxations: Relaxations, schedules) -> list[Operator]:
    program = board.program
    team: list[Operator] = [Relaxer(board, relaxations)]
    if not program.has_choices:
        return team
    team += [Starter(board), Rounder(board, "rounding", relaxations), FirstOrder(board, relaxations)]
    if (program.is_integer | (board.matrix.leanings != 0)).all():
        team += [Annealer(board, name, schedule) for name, schedule in schedules.items()]
    if board.is_continuous:
        team.append(Patcher(board, "patch"))
    team += [Guided(board, "guided", relaxations), Crossover(board, "crossover", relaxations), Ball(board, "ball", relaxations)]
    return [*team, Prover(board, relaxations)]
