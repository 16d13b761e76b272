"""What the slab engine needs from a family."""

from typing import NamedTuple, Protocol

from solvers.front.archive import Solutions
from solvers.kernels.jit import Flags, Indices2, Ints, Ints2
from solvers.mip.exact.oracle import Formulation
from solvers.slabs.sink import Sink, Slabs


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
