"""Why a model is infeasible: a small set of its own constraints that cannot hold together."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, Self, runtime_checkable

import numpy as np

from schemas.errors import MOST_LISTED
from solvers.front.bounds import EMPTY
from solvers.front.zones import UNBOUNDED
from solvers.mip.exact.oracle import ProgramOracle
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.program import Program
from solvers.rational.presolve import presolved_in_full
from solvers.rational.scaling import column_units, in_units
from solvers.rational.system import Constraint, System
from solvers.search.endings import Stopped
from solvers.search.queries import Query
from solvers.search.run import Run

TRIAL_SHARE = 1 / 20  # of the time limit, after which a row is kept


class Constraints(NamedTuple):
    """As the user knows them."""

    names: Sequence[str]
    system_of: Callable[[list[int]], System | None]  # of some of them alone, if that can be made

    @classmethod
    def of(cls, system: System) -> Self:
        return cls([row.name for row in system.rows], lambda kept: _only(system, [system.rows[i] for i in kept]))


@runtime_checkable
class Compiled(Protocol):
    """A model whose rows are not the user's constraints."""

    def constraints(self) -> Constraints: ...


def is_proven_infeasible(system: System, run: Run, seconds: float) -> bool:
    if (reduced := presolved_in_full(system)) is None:
        return True
    program = Program.aimless(in_units(reduced, column_units(reduced, [])), ())
    query = Query(np.ones(1, np.int64), np.full(1, UNBOUNDED), deadline=time.monotonic() + seconds)
    query.accepts = run.trust.believed
    try:
        ProgramOracle(program, run.part(Portfolio).afresh(), run.stop_flag).minimise(query)
    except Stopped:
        return False
    return query.is_settled and query.bound >= EMPTY


def conflicting(constraints: Constraints, run: Run) -> list[int]:
    """Drop constraints that cannot all hold, in ever smaller blocks, as long as the rest still cannot.

    What is left always conflicts. It is irreducible, unless time ran out or it is too long to be listed anyway.
    """
    kept, block, seconds = (
        list(range(len(constraints.names))),
        len(constraints.names),
        TRIAL_SHARE * run.options.time_limit_s,
    )
    while block > 0 and not run.stop_flag[0]:
        start = 0
        while start < len(kept) and not run.stop_flag[0]:
            rest = kept[:start] + kept[start + block :]
            system = constraints.system_of(rest) if rest else None
            still_conflicts = system is not None and is_proven_infeasible(system, run, seconds)
            kept, start = (rest, start) if still_conflicts else (kept, start + block)
            if start >= 2 * MOST_LISTED * block:  # each of those blocks holds a row of the conflict
                return kept
        block //= 2
    return kept


def _only(system: System, rows: list[Constraint]) -> System:
    """These rows on their own variables, so that a trial costs no more than they are long."""
    used = list({j for row in rows for j in row.terms}) or [0]
    places = {j: place for place, j in enumerate(used)}
    rows = [row._replace(terms={places[j]: coefficient for j, coefficient in row.terms.items()}) for row in rows]
    return System(
        [system.lower[j] for j in used], [system.upper[j] for j in used], [system.is_integer[j] for j in used], rows
    )
