"""One round of slabs: threads list against the zones as they stand now, while the run's takes in their points."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.kernels.boxtree import contents
from solvers.kernels.jit import Flags, Floats, Ints
from solvers.search.run import Run
from solvers.slabs.lister import FINISHED, INTERRUPTED, SINK_FULL, Lister, Slabs
from solvers.slabs.roof import NO_ROOF, roof_over
from solvers.slabs.sink import CAPACITY, MOST_ENTRIES, Candidates, drain, new_sink
from solvers.slabs.weights import WeightTable

MOST_BATCHES = 48
STEPS_PER_BATCH = 20_000
STEPS_PER_SLAB = 300  # of setting it up
STEPS_PER_CELL = 4  # of a roof: with fewer, it would cost more than it saves


class SlabSettings(NamedTuple):
    step_s: float = 1e-8  # roughly; work is counted in steps so that a run without failures is repeatable
    first_steps_per_zone: float = 2e6
    sink_capacity: int = CAPACITY
    most_sink_entries: int = MOST_ENTRIES


class Round:
    def __init__(self, lister: Lister, table: WeightTable, run: Run, rows: Ints, depths: Ints) -> None:
        """It lists these rows of the table, whose `depths` are for all rows."""
        self._lister, self._table, self._run, self._rows, self._depths = lister, table, run, rows, depths[rows]
        self._expected_work = table.effort.expected_work(depths)[rows]
        self._zones, self._roof = run.zone_tree(), NO_ROOF
        if (cells := int(self._expected_work.sum() / STEPS_PER_CELL)) > run.zone_count:
            self._roof = roof_over(contents(self._zones)[0][:, : len(run.ceiling)], run.ceiling, cells)

    def play(self, budgets: Ints) -> tuple[Ints, Ints]:
        """Return how each slab's listing ended, and the work that it took."""
        table, rows, run = self._table, self._rows, self._run
        known = table.weights[rows], table.states[rows], table.done[rows]
        slabs = Slabs(*known, self._depths, table.effort.work[rows], budgets.copy(), np.full(len(rows), INTERRUPTED))
        parts = _even_parts(self._expected_work + STEPS_PER_SLAB)
        listings = run.map(self._list_batch, [Slabs(*(field[part] for field in slabs)) for part in parts])
        for part, results in zip(parts, listings, strict=True):
            for found, proven in results:
                run.offer(found.values, self._lister.solutions_of(found.listed), proven)
            is_finished = slabs.outcomes[part] == FINISHED
            table.mark_done(rows[part][is_finished], slabs.depths[part][is_finished])
        return slabs.outcomes, budgets - slabs.budgets

    def _list_batch(self, slabs: Slabs) -> list[tuple[Candidates, Flags]]:
        run, settings = self._run, self._run.part(SlabSettings)
        results, capacity = [], settings.sink_capacity
        while True:
            sink = new_sink(self._zones, run, self._lister.size, capacity, settings.most_sink_entries, self._roof)
            self._lister.list_slabs(slabs, sink)
            found = drain(sink, len(run.ceiling))
            # Whatever dominates a point of a slab lies in that slab too.
            results.append((found, slabs.outcomes[found.origins] == FINISHED))
            overflowed = np.flatnonzero(slabs.outcomes == SINK_FULL)
            # If the sink can grow no further, a later round goes on, against the zones that these points leave.
            if not len(overflowed) or len(sink.origins) < capacity:
                return results
            slabs, capacity = Slabs(*(array[overflowed[0] :] for array in slabs)), 4 * capacity


def _even_parts(work: Floats) -> list[slice]:
    """Runs of slabs with about the same work."""
    count, starts = min(work.sum() // STEPS_PER_BATCH + 1, MOST_BATCHES), work.cumsum() - work
    firsts = np.unique(starts * count // work.sum(), return_index=True)[1]
    return [slice(first, end) for first, end in pairwise([*firsts, len(work)])]
