"""What the slab engine needs from a family."""

from typing import NamedTuple, Protocol

from solvers.front.archive import Solutions
from solvers.kernels.jit import Flags, Indices2, Ints, Ints2, subroutine
from solvers.kernels.lanes import is_raised
from solvers.mip.exact.oracle import Formulation
from solvers.slabs.sink import SLAB, WORK_LEFT, Sink, is_full

FINISHED, OVER_BUDGET, SINK_FULL, INTERRUPTED = range(4)  # how the listing of a slab ended


class Slabs(NamedTuple):
    """For each weight, the solutions whose weighted sum exceeds its bound by more than `done` and at most `depth`."""

    weights: Ints2
    optima: Ints2  # what the lister stored about each weight's optimum
    done: Ints
    depths: Ints
    last_work: Ints  # what its last listing took
    budgets: Ints  # the work allowed for each; a lister leaves what remains
    outcomes: Ints


class Optima(NamedTuple):
    """One row for each weight vector."""

    bounds: Ints  # no solution has a smaller weighted sum
    states: Ints2  # whatever the lister needs to list around the optimum
    values: Ints2  # of a solution close to the bound
    solutions: Solutions
    is_feasible: Flags


class Lister(Protocol):
    """Its methods are called from several threads at once."""

    @property
    def reach(self) -> Ints:
        """For each objective, a bound on the size of any sum of its coefficients."""

    @property
    def size(self) -> int:
        """The number of choices that make a solution, which is also the width of a listed one."""

    def optimise(self, weights: Ints2, stop_flag: Ints) -> Optima:
        """Returns fewer rows if the flag is raised."""

    def list_slabs(self, slabs: Slabs, sink: Sink) -> None:
        """List the slabs into the sink in turn, and record each one's outcome."""

    def list_neighbours(self, solutions: Solutions, sink: Sink) -> None:
        """List the solutions that are one small change away from these into the sink, until it is full."""

    def solutions_of(self, listed: Indices2) -> Solutions: ...

    def restrict(self, weights: Ints, state: Ints, depth: int) -> Formulation:
        """A program that holds every solution of one slab, and few others."""


@subroutine
def begin_slab(sink: Sink, slabs: Slabs, slab: int) -> None:
    sink.state[SLAB], sink.state[WORK_LEFT] = slab, slabs.budgets[slab]


@subroutine
def end_slab(sink: Sink, slabs: Slabs, slab: int) -> bool:
    """Record how the slab ended, and return whether the next may begin."""
    if is_raised(sink.stop_flag):
        slabs.outcomes[slab] = INTERRUPTED
    elif is_full(sink):
        slabs.outcomes[slab] = SINK_FULL
    else:
        slabs.outcomes[slab] = FINISHED if sink.state[WORK_LEFT] >= 0 else OVER_BUDGET
        slabs.budgets[slab] = sink.state[WORK_LEFT]
    return bool(slabs.outcomes[slab] <= OVER_BUDGET)
