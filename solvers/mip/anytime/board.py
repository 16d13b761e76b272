"""What the kinds of work share, and the one gate through which their solutions and bounds reach the run."""

import time
from collections import defaultdict
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from solvers.front.bounds import EMPTY, Evidence
from solvers.front.tolerances import FLOAT_MARGIN
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Floats, Floats2, Ints, Ints2
from solvers.mip.anytime.guides import Guide
from solvers.mip.anytime.local.matrix import Matrix, matrix_of
from solvers.mip.anytime.memory import MEMORIES, Memory
from solvers.mip.anytime.outlook import MOST_FEW_VALUES, MOST_RANGE_PER_SCALE, Aim, Efforts, Outlook
from solvers.mip.anytime.settings import AnytimeSettings
from solvers.mip.anytime.sifting import advances_of
from solvers.mip.anytime.tangents import Tangent
from solvers.mip.exact.oracle import Formulation
from solvers.search.endings import Stopped
from solvers.search.gains import GainWorker, Ledger
from solvers.search.run import Run
from solvers.search.scheduler import Scheduler

ARCHIVE_BYTES = 80 * 2**20
MOST_ZONES = 20_000
WIDEST_CREDITED_GAP = 0.3
CATCHING_UP_SHARE, LONGEST_CATCHING_UP_S = 0.8, 5.0  # of the time limit, and at most
CAUGHT_UP_S = 1.0  # without a new point
LARGEST_CREDITED_ADVANCE = 0.15  # the first points of a search would otherwise outweigh all later ones


def gain_of(advances: Floats) -> float:
    return float((advances.clip(max=LARGEST_CREDITED_ADVANCE) ** 2).sum())


class Board:
    """Any thread may read it and submit to it."""

    outlook: Outlook

    def __init__(self, formulation: Formulation, run: Run, scheduler: Scheduler) -> None:
        self.formulation, self.program, self.run, self.scheduler = formulation, formulation.program, run, scheduler
        self.settings = run.part(AnytimeSettings)
        self.ledger, self.seeds = run.part(Ledger), np.random.SeedSequence(run.options.seed + run.archive.next_id)
        program = self.program
        self.remember(MEMORIES.get(formulation) or Memory(program))
        self.is_continuous = program.objectives[:, ~program.is_integer].any(axis=1).sum() > 1
        self.widest_gap = np.inf
        self.efforts: defaultdict[str, Efforts] = defaultdict(Efforts)
        self.advanced_at = time.monotonic()
        catching_up_s = min(CATCHING_UP_SHARE * run.seconds_left(), LONGEST_CATCHING_UP_S) if run.drafts else 0.0
        self._catches_up_until = self.advanced_at + catching_up_s
        self._zones: Ints2 | None = None
        reaches = (program.upper - program.lower).clip(1, 100)
        self._rough_scale = abs(program.objectives) @ reaches / program.units / 10  # until two points differ

    @cached_property
    def matrix(self) -> Matrix:
        return matrix_of(self.program)

    @cached_property
    def has_many_cliques(self) -> bool:
        """Whether nearly all the integers are in one."""
        rows, is_integer = self.program.rows, self.program.is_integer & (self.program.lower < self.program.upper)
        return len(np.unique(rows.columns[self.matrix.is_clique[rows.row_of_entry]])) > 0.9 * is_integer.sum()

    def is_catching_up(self) -> bool:
        """After a change, plans come before proofs for as long as they keep improving."""
        return time.monotonic() < min(self._catches_up_until, self.advanced_at + CAUGHT_UP_S)

    def remember(self, memory: Memory) -> None:
        """While no work is under way. Its `tight` program has the cuts, for whatever solves relaxations."""
        self.memory = MEMORIES[self.formulation] = memory
        self.tight, self.guides = memory.tight, memory.guides

    def look_at(self, zones: Ints2) -> None:
        """Renew the outlook, on the run's thread."""
        run, archive = self.run, self.run.archive
        if zones is self._zones and (len(self.outlook.points) or not len(archive)):
            return
        zones = zones if zones is not self._zones else run.pending_zones()
        self._zones, positions = zones, archive.positions()
        points = archive.values[positions].astype(np.float64)
        scale = self._scale(points)
        gaps = run.gaps(zones, scale=scale)
        self.widest_gap = gaps.max(initial=0)
        has_few_values = (self.program.tolerance == 0) & (scale <= MOST_FEW_VALUES)
        resolution = self._resolution(float(np.median(gaps)) if len(gaps) else 0.0, len(zones))
        self.outlook = Outlook(
            points, archive.solutions, positions, zones, gaps, run.ceiling, scale, has_few_values, resolution
        )

    def solution(self, outlook: Outlook, point: int) -> Floats:
        return self.formulation.variables_of(outlook.solutions[outlook.positions[point]])

    def values_of(self, variables: Floats2) -> Floats2:
        return variables @ self.program.objectives.T / self.program.units

    def nearest_guide(self, aim: Aim) -> Guide | None:
        """The one that lies deepest in the zone."""
        if not (guides := list(self.guides)):
            return None
        return guides[int(aim.depths(np.array([guide.values for guide in guides])).argmax())]

    def tangents(self) -> list[Tangent]:
        return [*(guide.tangent for guide in list(self.guides)), *list(self.memory.edge_tangents)]

    def submit(self, finder: GainWorker, variables: Floats2) -> None:
        """Offer those that are solutions, and far enough ahead of the known ones."""
        program, advances = self.program, self.outlook.advances(self.values_of(variables))
        if not advances.any():
            return
        variables = variables[advances > 0]
        finder.submitted += gain_of(advances)
        variables = np.where(program.is_integer, np.rint(variables), variables).clip(program.lower, program.upper) + 0.0
        variables = variables[[program.rows.first_violated(x) is None for x in variables]]
        with suppress(Stopped):  # values too large to compare are for the exact search to report
            if len(variables):
                program.require_whole_floats(abs(variables).max(axis=0))
                solutions = self.formulation.solutions_of(variables)
                self.scheduler.post(partial(self._admit, finder, program.evaluate(variables), solutions))

    def submit_tangent(self, finder: GainWorker, tangent: Tangent, aim: Aim) -> None:
        if tangent.value > -EMPTY:
            self.scheduler.post(partial(self._bound, finder, tangent, aim))

    def gap_of(self, aim: Aim) -> float:
        """As it is now, on the run's thread."""
        box = np.where(aim.corner >= self.run.ceiling, UNBOUNDED, aim.box)
        return float(self.run.gaps(box[None], scale=aim.scale)[0])

    def offer_bound(self, weights: Ints, value: float, box: Ints | None, evidence: Evidence) -> None:
        """On the run's thread."""
        handles = self.run.offer_bound(weights, value, box, evidence)
        if evidence is Evidence.WORD:
            self.run.count("highs_solves")
            self.run.trust.check(self.run.archive.points(), handles)

    def gain_of_bound(self, before: float, after: float) -> float:
        """In the same currency as the square of a point's advance. The widest zones make the gap that users see."""
        worth = 4.0 if before > 0.8 * self.widest_gap else 0.4
        before, after = min(before, WIDEST_CREDITED_GAP), min(after, WIDEST_CREDITED_GAP)
        return worth * (before - after) * before

    def _admit(self, finder: GainWorker, values: Ints2, solutions: Floats2) -> None:
        run, scale = self.run, self.outlook.scale
        advances = advances_of(values / scale, run.archive.points() / scale, self.outlook.resolution)
        advances[(values > run.ceiling).any(axis=1)] = 0
        if advances.any() and run.offer(values[advances > 0], solutions[advances > 0]):
            finder.credit(gain_of(advances))
            run.count(f"{finder.name}_points", int(np.count_nonzero(advances)))
            self.advanced_at = time.monotonic()

    def _bound(self, finder: GainWorker, tangent: Tangent, aim: Aim) -> None:
        """On an axis with a hard limit, the bound also holds without that axis, within the limit."""
        run, (weights, value, *_, evidence), before = self.run, tangent, self.gap_of(aim)
        if evidence > run.trust.believed:
            return
        self.offer_bound(weights, value, None, evidence)
        if (weights * aim.is_hard).any() and (weights * ~aim.is_hard).any():
            spent = weights * np.where(aim.is_hard, aim.corner, 0)
            rest = np.floor(value - spent.sum() - FLOAT_MARGIN * abs(spent).sum())
            self.offer_bound(weights * ~aim.is_hard, rest, np.where(aim.is_hard, aim.box, UNBOUNDED), evidence)
        finder.credit(self.gain_of_bound(before, after := self.gap_of(aim)))
        if not self.program.has_choices and after < before / 2:
            self.advanced_at = time.monotonic()

    def _scale(self, points: Floats2) -> Floats:
        """The points' ranges, and while those may be far too narrow, the guides' too."""
        known = np.vstack([points, *(guide.values for guide in list(self.guides) if len(points) < 4 * points.shape[1])])
        ranges = np.ptp(known, axis=0) if len(known) else np.zeros(points.shape[1])
        if len(known) == len(points) > 0:
            ranges = np.clip(self.run.scale(), ranges / MOST_RANGE_PER_SCALE, ranges)
        return np.where(ranges > self.program.tolerance + 0.5, ranges, self._rough_scale.clip(min=1))

    def _resolution(self, gap: float, zone_count: int) -> float:
        """A continuous front is thinned to what the gap needs, and any front to what the archive can hold."""
        run, freedom = self.run, max(len(self.run.ceiling) - 1, 1)
        room = ARCHIVE_BYTES / max(run.archive.solutions[:1].nbytes, 1)
        fullness = max(len(run.archive) / room, zone_count / MOST_ZONES)
        crowding = fullness**4 * (len(run.archive) + 1) ** (-1 / freedom) / freedom if fullness > 0.5 else 0.0
        coarsest = 0.004 + 0.02 / (1 + self.ledger.worked_s)  # the first points will soon be replaced
        needed = max(min(gap / 12, coarsest), run.target_gap / 4) * freedom**1.5
        return max(crowding, needed * self.is_continuous)
