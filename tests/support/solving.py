"""Running the solvers in this process, and checking what they report."""

import threading
from dataclasses import dataclass

import numpy as np

from moserve.formats.models import compile_model
from schemas.decoding import decode
from schemas.options import Options
from schemas.problems import decode_problem
from schemas.problems.model import Model
from solvers.registry import choose
from solvers.search.channel import Points, Saved, Supervisor
from solvers.solve import solve
from tests.support.wire import PATIENCE_S


@dataclass
class Snapshot:
    points: set
    proven: set
    certificate: object


class Recorder(Supervisor):
    """Keeps the state after every update, and can stop the run at the n-th, or at one that passes a test."""

    def __init__(self, problem, earlier=None, stop_at=None, eager=False, until=None):
        super().__init__()
        self.update_interval_s = 0 if eager or stop_at else 60
        self.problem, self.stop_at, self.snapshots = problem, stop_at, []
        self.held = dict(earlier.held) if earlier else {}
        self.proven_ids = set(earlier.proven_ids) if earlier else set()
        self.next_id = earlier.next_id if earlier else 1
        self.alternatives, self.until = {}, until
        self.checkpoint = self.ending = self.last = None

    def receive(self, update):
        for point_id in update.removed.tolist():
            del self.held[point_id]
            self.proven_ids.discard(point_id)
        added = update.added
        for point_id, values, solution in zip(added.ids.tolist(), added.values.tolist(), added.solutions, strict=True):
            assert point_id not in self.held
            self.held[point_id], self.next_id = (tuple(values), solution), max(self.next_id, point_id + 1)
        assert update.point_count == len(self.held)
        self.alternatives |= update.alternatives
        self.proven_ids |= set(update.proven.tolist())
        self.checkpoint, self.last = update.checkpoint or self.checkpoint, update
        proven = {values for point_id, (values, _) in self.held.items() if point_id in self.proven_ids}
        self.snapshots.append(Snapshot(self.points, proven, update.certificate))
        if len(self.snapshots) == self.stop_at or (self.until and self.until(update)):
            self.stop("cancelled")

    @property
    def points(self):
        return {values for values, _ in self.held.values()}

    @property
    def gap(self):
        return self.last.certificate.gap

    def solutions(self):
        return [(values, self.problem.named(solution.tolist())) for values, solution in self.held.values()]

    def saved(self):
        values, solutions = ([entry[i] for entry in self.held.values()] for i in range(2))
        width = max(map(len, solutions), default=0)
        solutions = [np.pad(row, (0, width - len(row)), constant_values=-1) for row in solutions]  # as the store does
        points = Points(np.array(list(self.held)), np.array(values), np.array(solutions)) if self.held else None
        return Saved(points, np.array(sorted(self.proven_ids), np.int64), self.next_id, self.checkpoint)


def prepared(document, **options):
    problem, options = decode_problem(document), decode(options, Options)
    if isinstance(problem, Model):
        problem = compile_model(problem, None, options.stated_preference(), [], lambda: None)
    problem.validate()
    options.validate(problem)
    return problem, options


def run(
    document,
    earlier=None,
    stop_at=None,
    eager=False,
    parts=(),
    patience_s=PATIENCE_S,
    until=None,
    starts=(),
    drafts=None,
    **options,
):
    problem, options = prepared(document, **options)
    saved = earlier.saved() if earlier else Saved(starts=starts if len(starts) else None, drafts=drafts)
    recorder = Recorder(problem, earlier, stop_at, eager, until)
    watchdog = threading.Timer(patience_s, recorder.stop, ["time_limit"])
    watchdog.start()
    try:
        recorder.ending = solve(choose(problem, options), recorder, saved, parts=parts)
    finally:
        watchdog.cancel()
    return recorder


def assert_certificate(points, gap, scale, true_front, signs):
    """Every true point must have a held point that is worse by at most gap * scale."""
    assert min(scale) > 0
    held = np.array(sorted(points)).reshape(-1, len(signs)) * signs
    for point in true_front:
        reach = np.array(point) * signs + gap * np.array(scale) + 1e-9
        assert (held <= reach).all(axis=1).any(), f"gap {gap} leaves {point} uncovered"


def assert_outline(outline, points, signs):
    """No point may lie beyond the line."""
    line = np.array(outline) * signs
    assert np.isfinite(line).all()
    assert (np.diff(line, axis=0) * [1, -1] >= 0).all()
    x, y = (np.array(list(points), float).reshape(-1, 2) * signs + 1e-9).T
    assert (x >= line[0, 0]).all(), f"{outline} leaves out the best of the first objective"
    last = line[:, 0].searchsorted(x, "right") - 1
    (x0, y0), (x1, y1) = line[last].T, np.vstack([line, line[-1] + [abs(line).max() + 1, 0]])[last + 1].T
    is_beyond = y < y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    assert not is_beyond.any(), f"{outline} leaves out the costs {x[is_beyond][0], y[is_beyond][0]}"


def assert_truthful(recorder, true_front, signs):
    """Whatever was claimed at any moment must be true."""
    for snapshot in recorder.snapshots:
        assert snapshot.proven <= true_front
        if snapshot.certificate.gap is not None:
            assert_certificate(snapshot.points, snapshot.certificate.gap, snapshot.certificate.scale, true_front, signs)
        if snapshot.certificate.outline is not None:
            assert_outline(snapshot.certificate.outline, true_front, signs)
