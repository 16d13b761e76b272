"""The compiled searches as kinds of work."""

import time
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from solvers.front.tolerances import TIE_BREAK, TINY
from solvers.kernels.jit import Floats
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.crossing import Crossing
from solvers.mip.anytime.local.annealing import BLOCK, LEAST, TAKEN, anneal, new_trail, start_trail
from solvers.mip.anytime.local.feasibility import reach_feasibility
from solvers.mip.anytime.local.moves import new_walk
from solvers.mip.anytime.operator import Operator
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.patches import deliver
from solvers.search.gains import Toss

FIRST_MOVES = 20_000
COOLING = 3.0  # from the first temperature to the last before the quench
STAGES = 6
MOST_SWEEPS = 20_000
FIRST_BLOCK_S = 0.001
SEARCH_PER_START = 6
HOTTEST = 10.0
MOST_SOFTENED = 64
NEARBY_POINTS = 40
NARROW_GAP, GUIDED_SHARE = 0.25, 0.3  # within the one, so many runs start from a guide


class Walker(Operator):
    def __init__(self, board: Board) -> None:
        super().__init__(board)
        rows, self.matrix, self.walk = self.program.rows, board.matrix, new_walk(self.program, self.random)
        sizes = np.bincount(rows.row_of_entry, abs(rows.coefficients), len(rows))
        self.unit_weights = np.append(np.diff(rows.starts) / (sizes + TINY), np.zeros(len(self.program.units)))

    def costs_for(self, aim: Aim) -> Floats:
        return (aim.weights + TIE_BREAK / aim.scale) / self.program.units @ self.program.objectives

    def rounded_guide(self, aim: Aim) -> Floats:
        """Or without one, each variable as near to 0 as it can be."""
        program, guide = self.program, self.board.nearest_guide(aim)
        x = guide.x if guide else np.zeros(len(program.lower))
        rounded = np.floor(x + self.random.uniform(0.3, 0.7, len(x)))
        return np.where(program.is_integer, rounded, x).clip(program.lower, program.upper)


class Starter(Walker):
    """Works only while there is no solution."""

    name = "feasibility"
    needs_points = False
    least_share = 0.3

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._moves = FIRST_MOVES

    def is_ready(self) -> bool:
        return not len(self.board.outlook.points) and not self.account.running

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        walk, deadline = self.walk, self.deadline(1.0)
        walk.x[:], walk.weights[:] = self.rounded_guide(aim), self.unit_weights
        costs = self.costs_for(aim)
        walk.costs[:] = 0.1 * costs / (abs(costs).max() + TINY) * self.program.is_integer
        for _ in range(self._moves // FIRST_MOVES):
            if reach_feasibility(self.matrix, walk, self.unit_weights, FIRST_MOVES, self.stop_flag):
                deliver(self, walk.x[None], aim)
                return
            if time.monotonic() > deadline:
                return
        self._moves *= 2


@dataclass
class Schedule:
    rounds: int  # each from the best so far
    seconds: float
    heat: float  # the uphill moves in a sweep that are wanted, for each variable that is above its lower bound
    temperature: float = 0.3  # that has given this heat, relative to a typical cost
    is_calibrated: bool = False
    block_s: Floats = field(default_factory=lambda: np.full(STAGES, FIRST_BLOCK_S))  # by stage
    confining: Toss = field(default_factory=Toss)  # whether to keep to a hole


SCHEDULES = {"polish": (1, 0.005, 0.015), "shake": (8, 0.008, 0.055), "anneal": (1, 0.25, 0.06)}


class Schedules(dict[str, Schedule]):
    """As they have been adapted, by name."""


class Annealer(Walker):
    needs_points = False

    def __init__(self, board: Board, name: str) -> None:
        self.name = name
        super().__init__(board)
        self._schedule = board.run.part(Schedules).setdefault(name, Schedule(*SCHEDULES[name]))
        program, self._trail = self.program, new_trail(len(self.program.lower), self.random)
        self._movers = np.flatnonzero((program.lower < program.upper) & (self.matrix.leanings == 0)).astype(np.int32)
        longest = np.argsort(-np.diff(program.rows.starts))[:MOST_SOFTENED]
        self._softened = longest[~self.matrix.is_clique[longest]].astype(np.int32)

    def is_ready(self) -> bool:
        return len(self._movers) > 0 and (len(self.board.outlook.points) > 0 or bool(self.board.guides))

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        board, schedule, start, submitted = self.board, self._schedule, time.monotonic(), self.submitted
        best = board.solution(outlook, self.random.choice(aim.neighbours)) if aim.neighbours else None
        if board.guides and aim.gap < NARROW_GAP and self.random.random() < GUIDED_SHARE:
            best = None
        self._pose(aim, is_confined := aim.is_hole and schedule.confining.draw(self.random))
        for _ in range(schedule.rounds):
            if (found := self._anneal(self.rounded_guide(aim) if best is None else best)) is None:
                break
            best = found if best is None or is_confined else Crossing(board, best, found).best_child(aim)
        if best is not None:
            deliver(self, best[None], aim)
            nearby = outlook.near(aim.neighbours[0], NEARBY_POINTS) if aim.neighbours else np.empty(0, np.int64)
            for point in {*aim.neighbours, *self.random.permutation(nearby)[: schedule.rounds // 2]}:
                board.submit(self, Crossing(board, best, board.solution(outlook, point)).children(aim, self.random))
        if aim.is_hole:
            schedule.confining.note(is_confined, self.submitted - submitted, time.monotonic() - start)

    def _anneal(self, x: Floats) -> Floats | None:
        schedule, start, self.walk.x[:] = self._schedule, time.monotonic(), x
        start_trail(self.matrix, self.walk, self._trail)
        seconds = schedule.seconds if schedule.is_calibrated else schedule.seconds / 8
        self._cool(min(max(seconds, SEARCH_PER_START * (time.monotonic() - start)), self.board.run.seconds_left()))
        return self._trail.best.copy() if self._trail.sums[LEAST] < np.inf else None

    def _cool(self, seconds: float) -> None:
        """Each stage gets the same time. The best solution counts only from the quench on, or it might be the start."""
        schedule, trail, sweep = self._schedule, self._trail, len(self._movers) / BLOCK
        heats, temperatures = [], schedule.temperature * np.geomspace(1, 1 / COOLING, STAGES)
        for stage, (first, last) in enumerate(pairwise([*temperatures, 0.0])):
            blocks = round(min(seconds / STAGES / schedule.block_s[stage], MOST_SWEEPS / STAGES * sweep)) + 1
            start, trail.state[TAKEN], trail.sums[LEAST] = time.monotonic(), 0, np.inf
            by_block = np.linspace(first, last, blocks)
            anneal(self.matrix, self.walk, trail, self._movers, self._softened, by_block, self.stop_flag)
            schedule.block_s[stage] = (time.monotonic() - start) / blocks
            heats.append((trail.state[TAKEN] + 0.1) * sweep / blocks)
        is_up = (self.walk.x > self.program.lower)[self._movers]
        shortfall = schedule.heat * (min(is_up.sum(), (~is_up).sum()) + len(is_up) / 100) / np.mean(heats[1:])
        schedule.temperature = min(schedule.temperature * min(max(shortfall, 0.05), 20) ** 0.25, HOTTEST)
        schedule.is_calibrated |= 0.6 < shortfall < 1.6 or schedule.temperature == HOTTEST

    def _pose(self, aim: Aim, is_confined: bool) -> None:
        """If it is confined, leaving the middle of the zone is penalised."""
        walk, program, costs = self.walk, self.program, self.costs_for(aim)
        sizes = abs(costs[self._movers])
        typical = np.quantile(sizes, 0.5) + abs(costs).sum() / len(sizes) / 8 + TINY
        walk.costs[:], walk.weights[:] = costs / typical, 2 * self.unit_weights
        is_limited = np.isfinite(aim.corner) & (aim.is_hard | is_confined)
        limits = np.where(is_limited, aim.corner - aim.hollow * aim.scale * ~aim.is_hard, np.inf)
        walk.upper[len(program.rows) :] = limits * program.units
        walk.weights[len(program.rows) :] = np.where(aim.is_hard, 2, 0.5) / aim.scale / program.units / typical
