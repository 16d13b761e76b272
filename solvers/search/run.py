"""The one object that a method is given: it offers points and bounds to it, and asks it what is left to do."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from threading import Lock, Thread
from typing import Any, Protocol, Self, TypeVar, runtime_checkable

import numpy as np

from schemas.jobs import Ending
from schemas.options import MOST_ALTERNATIVES, Options
from solvers.front.archive import Solutions
from solvers.front.axes import Axis
from solvers.front.bounds import EpsilonBound, Evidence
from solvers.front.checkpoint import restore_checkpoint, save_checkpoint
from solvers.front.goals.choice import goal_for
from solvers.front.scanning import GAP_PRECISION
from solvers.front.zones import Zones
from solvers.kernels.boxtree import BoxTree
from solvers.kernels.jit import Flags, Floats, Ints, Ints2
from solvers.kernels.threads import default_threads
from solvers.search.channel import Saved, Supervisor
from solvers.search.endings import Stopped
from solvers.search.family import ZoneCap
from solvers.search.publisher import Publisher
from solvers.search.refitting import LatticeReview
from solvers.search.trust import Trust
from solvers.search.verdict import verdict

T = TypeVar("T")
R = TypeVar("R")
Values = float | Floats | Ints

TICK_S = 0.05
STRAGGLER_S = 0.15  # HiGHS can miss a stop for minutes, and the result must not wait for that
QUEUED_PER_THREAD = 16
FOCUS_SHARE = 0.04  # of each range


class Model(Protocol):
    """A problem turned into integers to minimise."""

    @property
    def axes(self) -> Sequence[Axis]: ...

    @property
    def worst(self) -> Ints | None:
        """A point that no solution is worse than, if one is known."""

    @property
    def solution_type(self) -> type[np.generic]: ...

    def evaluate(self, solutions: Solutions) -> Ints2: ...


@runtime_checkable
class Settling(Protocol):
    """A model whose solutions can be better than a solver takes them for."""

    def settled(self, values: Ints2, solutions: Solutions) -> tuple[Ints2, Solutions]:
        """The same solutions, with their true values."""


class Run:
    """Only `count` is thread-safe: a method's threads hand their results to the thread that was given the run.

    `archive` is for reading. `frontier` belongs to this folder, and methods go through the run instead.
    """

    def __init__(
        self, model: Model, options: Options, gap: float, supervisor: Supervisor, saved: Saved, parts: Iterable[object]
    ) -> None:
        self.options, self.target_gap, self.stop_flag = options, gap, supervisor.stop_flag
        self.threads = options.threads or default_threads()
        self.pool = ThreadPoolExecutor(self.threads)
        self.parts: dict[type, Any] = {type(part): part for part in parts}
        self.goal = goal_for(options, model.axes, model.worst, self.threads)
        self.frontier = frontier = self.goal.frontier
        self.archive, self.ceiling, self.has_ceiling = frontier.archive, frontier.ceiling, frontier.has_ceiling
        self.objective_count = frontier.objective_count  # any further axis is a preference
        frontier.zones = Zones(len(model.axes), *self.part(ZoneCap))
        self.working_gap = 0.0  # zones this narrow are left alone
        self.region: Zones | None = None  # if set, zones outside it are never pending
        self._supervisor, self._counting = supervisor, Lock()
        self.trust = Trust(self.goal)
        self.lattices = LatticeReview(model, frontier)
        self._publisher = Publisher(self.goal, self.trust, self.lattices.is_too_coarse, supervisor, saved)
        self._settle = model.settled if isinstance(model, Settling) else None
        self._listed: dict[int, bool] = {}  # for all_solutions: by id, whether a point's list met the cap
        self.drafts = deque(() if saved.drafts is None else saved.drafts)
        self._restore(model, saved)
        self._focus = self.archive.points()[self.archive.ids[self.archive.positions()] == saved.focus]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop_flag[0] = 1
        closing = Thread(target=partial(self.pool.shutdown, cancel_futures=True), daemon=True)
        closing.start()
        closing.join(STRAGGLER_S)
        self._supervisor.stragglers.append(closing)

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """Call the function on the run's threads, ticking meanwhile. The results come in order."""
        queue: deque[Future[R]] = deque()
        for item in items:
            queue.append(self.pool.submit(function, item))
            if len(queue) > QUEUED_PER_THREAD * (self.threads - 1):  # one thread means one core
                yield self.result_of(queue.popleft())
        while queue:
            yield self.result_of(queue.popleft())

    def call(self, function: Callable[..., R], *arguments: object) -> R:
        """Call a long kernel, ticking meanwhile."""
        return self.result_of(self.pool.submit(function, *arguments))

    def result_of(self, future: Future[R]) -> R:
        """Wait for work on the run's pool, ticking meanwhile."""
        while wait([future], TICK_S).not_done:
            self.tick()
        self.tick()
        return future.result()

    def offer(self, values: Ints2, solutions: Solutions, proven: Flags | None = None) -> int:
        """Offer feasible solutions, flagging those known to be non-dominated. Return how many were new."""
        last_id = self.archive.next_id - 1
        values, solutions = self._settle(values, solutions) if self._settle else (values, solutions)
        count = self.frontier.add(values, solutions, np.zeros(len(values), np.bool_) if proven is None else proven)
        if count and self.trust.is_exposed:
            self.trust.check(self.archive.values[self.archive.newer_than(last_id)])
        return count

    def offer_bound(
        self, weights: Ints | Ints2, value: Values, box: Ints | None = None, evidence: Evidence = Evidence.PROOF
    ) -> Ints:
        """Every new point in the box has weights @ y >= value. Takes one such bound or rows, and returns handles."""
        return self.frontier.bounds.add(
            np.atleast_2d(weights), np.atleast_1d(value), box, max(evidence, self.trust.best)
        )

    def tighten_bound(self, handles: Ints, value: Values) -> None:
        self.frontier.bounds.tighten(handles, np.asarray(value))

    def offer_empty(self, boxes: Ints2) -> None:
        """These boxes hold nothing new."""
        self.frontier.bounds.add_empty(boxes)

    def offer_epsilon_bound(self, bound: EpsilonBound) -> None:
        """Its level may be raised later."""
        self.frontier.bounds.epsilon_bounds.append(bound)

    def offer_alternatives(self, position: int, solutions: Solutions) -> None:
        """Give the other solutions of one of the answer's points: all of them, or more than the cap."""
        self._listed[int(self.archive.ids[position])] = len(solutions) > MOST_ALTERNATIVES
        if len(solutions):
            self._publisher.alternatives[int(self.archive.ids[position])] = solutions[:MOST_ALTERNATIVES]

    def part(self, kind: type[T]) -> T:
        """The run's one object of a class, such as a method's settings: as passed in, or else made with defaults."""
        part: T = self.parts.setdefault(kind, kind())
        return part

    def enter(self, phase: str) -> None:
        self._publisher.phase = phase

    def count(self, statistic: str, amount: int = 1) -> None:
        with self._counting:
            self._publisher.statistics[statistic] = self._publisher.statistics.get(statistic, 0) + amount

    def hand_over(self) -> Saved:
        """Take back what was published, for another run to go on from the solutions."""
        self._publisher.withdraw(is_final=False)
        checkpoint = save_checkpoint(self.frontier, self.archive.positions()[:0], self.trust.believed, {})
        return Saved(next_id=self.archive.next_id, checkpoint=checkpoint, drafts=np.array(self.drafts))

    def tick(self) -> None:
        """Call this often. It reports progress, and raises Stopped when the run must end."""
        self._publisher.publish_if_due()
        if self._supervisor.stop_reason:
            raise Stopped(self._supervisor.stop_reason)

    def seconds_left(self) -> float:
        """Until the time limit, for work that cannot be interrupted. Any thread may ask."""
        return self._supervisor.seconds_left()

    def scale(self) -> Floats:
        return self.frontier.scale()

    def gap(self, corners: Ints2) -> float:
        """What is certified while these zones are open."""
        return self.frontier.gap(corners, self.scale())

    def gaps(
        self, corners: Ints2, only_widest: bool = False, scale: Floats | None = None, enough: float = 0.0
    ) -> Floats:
        """Each zone's own. One that is at most `enough` may come out as large as that."""
        return self.frontier.bounds.gaps(corners, self.scale() if scale is None else scale, enough, only_widest)

    def is_open(self, box: Ints) -> bool:
        return self.frontier.is_open(box)

    def is_empty(self, boxes: Ints2) -> Flags:
        """Whether the bounds leave nothing new in each box."""
        return self.frontier.bounds.close(boxes)

    @property
    def has_bounds(self) -> bool:
        return len(self.frontier.bounds) > 0

    def best_bounds(self, weights: Ints2) -> Floats:
        """What has been offered for each row of weights, in earlier runs too, or -EMPTY."""
        return self.frontier.bounds.known_values(weights)

    @property
    def zone_count(self) -> int:
        return len(self.frontier.zones)

    def zone_tree(self) -> BoxTree:
        """The zones as they stand, for kernels on other threads."""
        return self.frontier.zones.snapshot()

    def refine_zones(self, factor: int, random: np.random.Generator) -> int:
        """Zones that met their cap early are far too large. Split them anew, under a wider cap; return their number."""
        if self.frontier.zones.is_coarse:
            cap = self.part(ZoneCap)
            zones = Zones(len(self.ceiling), factor * cap.zones, cap.batch)
            self.call(zones.split, self.archive.values[random.permutation(self.archive.positions())])
            self.frontier.zones = zones
        return len(self.frontier.zones)

    def forgo_zones(self) -> None:
        """For a method that proves its goal without them. Any that are open stay so."""
        self.frontier.zones = Zones(len(self.ceiling), most=1)

    def open_zones(self) -> Ints2:
        """The corners of the zones that may hold something new, whether or not the goal needs it."""
        return self.frontier.drop_closed_zones()

    def pending_zones(self) -> Ints2:
        """The corners of the zones that still need work. The method is done when there are none."""
        frontier = self.frontier
        corners = self.goal.pending(self.open_zones())
        corners = corners if self.region is None else corners[self.region.hold(corners)]
        corners = self._near_focus(corners) if len(self._focus) else corners
        self.working_gap = 0.0
        if not self.target_gap or not len(corners) or not len(frontier.visible()):
            return corners
        scale = frontier.scale()
        if frontier.gap(corners, scale) <= self.target_gap:
            return corners[:0]
        corners = corners[(corners >= frontier.floor).all(axis=1)] if frontier.has_floor else corners
        enough = max(self.target_gap / GAP_PRECISION - frontier.resolution(scale), 0.0)
        gaps = frontier.bounds.gaps(corners, scale, enough)
        if frontier.has_floor and len(gaps) and gaps.max() <= enough:  # hidden points widen the gap
            is_blamed = frontier.beside_hidden_points(corners, scale, self.target_gap / GAP_PRECISION)
            corners, gaps = (corners[is_blamed], gaps[is_blamed]) if is_blamed.any() else (corners, gaps)
        while len(gaps) and enough > 0 and gaps.max() <= enough:
            enough = enough / 2 if gaps.any() else 0.0  # the same steps at each call, or they could stall
            gaps = frontier.bounds.gaps(corners, scale, enough)
        if (enough * scale < 1).all():  # finer than the lattice
            return corners
        self.working_gap = enough / GAP_PRECISION
        return corners[gaps > enough]

    def finish(self, interruption: Ending | None) -> Ending:
        """Publish the final state, and say what it amounts to."""
        if interruption and interruption.status != "stopped":
            self._publisher.withdraw()
            return interruption
        self.trust.withdraw_doubted()
        corners = self.goal.pending(self.frontier.open_corners())
        lacks_alternatives = self.options.all_solutions and len(self._listed) < len(self.goal.answer())
        is_unfinished = len(corners) or not len(self.archive) or lacks_alternatives
        ending = interruption if interruption and is_unfinished else self._verdict(corners)
        ending = self.trust.explained(ending)
        if (solves := self._publisher.statistics.get("solves")) and len(self.archive):
            self._publisher.statistics["solves_per_point"] = round(solves / len(self.archive), 2)
        self._publisher.certify(corners, is_complete=ending.status == "complete")
        self._publisher.conclude(with_checkpoint=ending.status != "complete")
        return ending

    def _near_focus(self, corners: Ints2) -> Ints2:
        """Once no zone is left there, all the others."""
        is_near = (corners >= self._focus[0] - FOCUS_SHARE * self.scale()).all(axis=1)
        return corners[is_near] if is_near.any() else corners

    def _verdict(self, corners: Ints2) -> Ending:
        if self.lattices.is_too_coarse():
            return Ending(
                "stopped", "numerics", "The values are far smaller than the big-Ms or bounds suggested. Lower those."
            )
        return verdict(self.goal, corners, self.target_gap, sum(self._listed.values()))

    def _restore(self, model: Model, saved: Saved) -> None:
        self.archive.next_id = saved.next_id
        if points := saved.points:
            proven = np.isin(points.ids, saved.proven)
            solutions = points.solutions.astype(model.solution_type)
            self.frontier.add(model.evaluate(solutions), solutions, proven, points.ids)
        if saved.checkpoint:
            hidden, self.trust.believed, last_id, self.goal.saved = restore_checkpoint(self.frontier, saved.checkpoint)
            self.trust.check(self.archive.values[self.archive.newer_than(last_id)])
            if len(hidden):
                self.offer(model.evaluate(hidden), hidden)
        if self.trust.was_contradicted:
            self.archive.proven[:] = False
        self.trust.withdraw_doubted()
        if saved.starts is not None:
            starts = saved.starts.astype(model.solution_type)
            self.offer(model.evaluate(starts), starts)
