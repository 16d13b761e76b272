"""The front of one target. The search sweeps along the first criterion, and all that lies behind it is proven."""

from concurrent.futures import Future

import numpy as np

from solvers.front.bounds import ENDLESS, EpsilonBound
from solvers.front.goals.staged import Staged
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Indices2, Ints, Ints2
from solvers.kinds.paths.equivalents import Equivalents
from solvers.kinds.paths.network import Network
from solvers.kinds.paths.probes import Probe, Probes
from solvers.kinds.paths.search import LabelSearch, Slices
from solvers.kinds.paths.settled import Settled
from solvers.search.run import Run
from solvers.search.scheduler import Scheduler
from solvers.search.stages import search_stages

STEPS_PER_ZONE = 5  # what aiming a probe costs
# The sweep's steps for each step of a probe. Probes often reach a gap alone, and they are free on a spare core.
PACE_FOR_GAP, PACE_WITH_SPARE_CORE, PACE_ON_ONE_CORE = 2, 3, 20


def solve_for_target(network: Network, probes: Probes, run: Run) -> None:
    probes.offer_extremes()
    search_stages(run, lambda query, _: Scheduler(run).solve(probes.minimise, [query]))
    run.enter("searching")
    run.tick()
    if run.options.all_solutions:
        _list_every_path(network, probes, run)
        return
    slack = np.full(len(network.costs), UNBOUNDED)
    while len(run.pending_zones()):  # again only if the gap's scale has shrunk, or limits hide the points that prune
        slack = np.minimum(slack // 2, run.working_gap * run.scale()).astype(np.int64)
        sweep = Sweep(network, probes, run, slack)
        while not sweep.is_over and len(corners := run.pending_zones()):
            sweep.prune_by_known_points()
            sweep.advance(corners)


def _list_every_path(network: Network, probes: Probes, run: Run) -> None:
    # A slack of -1 spares the labels that only equal a point.
    is_known = isinstance(run.goal, Staged) and not len(run.pending_zones()) and len(run.goal.answer())
    box = run.archive.values[run.goal.answer()[0]].copy() if is_known else None
    sweep = Sweep(network, probes, run, np.full(len(network.costs), -1), box)
    while not sweep.is_over:
        sweep.prune_by_passed_points()
        sweep.advance(run.open_zones())
    run.enter("listing alternatives")
    archive, equivalents = run.archive, Equivalents(Settled(sweep.search), run.stop_flag)
    for position in run.goal.answer().tolist():
        costs = archive.values[position, network.objectives] - network.offsets[network.target]
        others = equivalents.others(network.target, costs, archive.solutions[position])
        run.tick()
        run.offer_alternatives(position, others)


class Sweep:
    """One label search, feeding the run. `slack` is by objective. With a box, it searches only that."""

    def __init__(self, network: Network, probes: Probes, run: Run, slack: Ints, box: Ints | None = None) -> None:
        self._box = np.full(len(slack), UNBOUNDED) if box is None else box
        self._ceiling = np.minimum(run.ceiling, self._box)
        self._network, self._probes, self._run, self._slack = network, probes, run, slack
        self._axis, self._offsets = network.objectives[0], network.offsets[network.target]
        self._level = self._passed = float(self._offsets[0])
        self._probing: tuple[Probe, Future[tuple[Indices2, float]]] | None = None
        self._unused_points = run.archive.points()
        self.search = LabelSearch(network, slack[network.objectives])
        if run.has_ceiling or box is not None:
            self.search.stay_within(self._ceiling[network.objectives] - self._offsets)
        self._epsilon_bound = EpsilonBound(self._axis, slack, self._level) if slack.max() > 0 else None
        self._probe_due = 0 if self._epsilon_bound else self._steps_during(0)
        if self._epsilon_bound:
            run.offer_epsilon_bound(self._epsilon_bound)
        else:
            self._handle = run.offer_bound(np.eye(len(slack), dtype=np.int64)[self._axis], self._offsets[0], box)

    @property
    def is_over(self) -> bool:
        return self._level == ENDLESS

    def advance(self, corners: Ints2) -> None:
        """Take one slice. Probes aim at these zones, and are paced by work, so that a run repeats exactly."""
        run, search, settled_before = self._run, self.search, len(self.search)
        if search.work >= self._probe_due and len(corners) and self._network.sum_count > 1:
            self._turn_to_next_probe(corners)
        steps, most = self._probe_due - search.work, run.part(Slices).to_target
        if len(arrivals := search.advance(steps if 0 < steps < most else most)):
            paths = search.paths(arrivals)
            run.offer(self._network.model.evaluate(paths), paths)
        self._record_level(search.level + int(self._offsets[0]))
        run.count("labels", len(search) - settled_before)
        run.tick()

    def prune_by_known_points(self) -> None:
        """Let the points found in other ways prune too, once nothing new can lie below them on the first axis.

        After a resume that holds at once for all that were proven.
        """
        points = self._unused_points
        below = np.full(points.shape, UNBOUNDED)
        below[:, self._axis] = points[:, self._axis] - 1
        is_ripe = self._run.is_empty(below) | (points[:, self._axis] - self._slack[self._axis] <= self._level)
        self.search.prune_beyond((points[is_ripe] - self._slack)[:, self._network.objectives] - self._offsets)
        self._unused_points = points[~is_ripe]

    def prune_by_passed_points(self) -> None:
        """A point that the sweep has passed is better than any label on the first axis, so it needs no slack."""
        points = self._run.archive.points()
        is_new = (self._passed <= points[:, self._axis]) & (points[:, self._axis] < self._level)
        self.search.prune_beyond(points[is_new][:, self._network.objectives] - self._offsets)
        self._passed = self._level

    def _turn_to_next_probe(self, corners: Ints2) -> None:
        run, probes = self._run, self._probes
        if self._probing:
            probe, result = self._probing
            self._unused_points = np.vstack([self._unused_points, probes.record(probe, *run.result_of(result))])
        probe = probes.plan(corners)
        self._probing = probe, run.pool.submit(probes.search, probe)
        self._probe_due = self.search.work + self._steps_during(probe.steps + STEPS_PER_ZONE * len(corners))
        if run.threads == 1:
            run.result_of(self._probing[1])

    def _steps_during(self, probe_steps: int) -> int:
        """How many steps the sweep takes for one probe, which starts with a pass over the nodes."""
        pace = PACE_WITH_SPARE_CORE if self._run.threads > 1 else PACE_ON_ONE_CORE
        pace = PACE_FOR_GAP if self._epsilon_bound else pace
        return pace * (probe_steps + self._network.model.node_count)

    def _record_level(self, level: int) -> None:
        is_over = self.search.is_exhausted or level > self._ceiling[self._axis]
        self._level = ENDLESS if is_over else float(level)
        if self._epsilon_bound:
            self._epsilon_bound.level = self._level
        elif is_over:
            self._run.offer_empty(self._box[None])
        else:
            self._run.tighten_bound(self._handle, level)
