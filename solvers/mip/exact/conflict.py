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
from solvers.rational.presolve import presolved, presolved_in_full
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
    groups: Sequence[set[int]] = ()  # the positions of those that one statement has made

    def named(self, kept: list[int]) -> list[str]:
        """Where they are many, a group is named by its first."""
        names = {i: self.names[i] for i in kept}
        for group in self.groups if len(kept) > MOST_LISTED else ():
            if len(members := [i for i in kept if i in group]) > 2:
                names = {i: name for i, name in names.items() if i not in group or i == members[0]}
                names[members[0]] += f" and {len(members) - 1:,} more like it"
        return list(names.values())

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
    """The positions of some constraints that cannot all hold.

    They are irreducible, unless time ran out or they are too many to be listed anyway. Where presolve sees a conflict
    it narrows that down first, since a search takes long to find that a large rest is feasible.
    """
    seconds = TRIAL_SHARE * run.options.time_limit_s

    def fails_presolve(kept: list[int]) -> bool:
        return (system := constraints.system_of(kept)) is not None and presolved(system) is None

    def fails_search(kept: list[int]) -> bool:
        return (system := constraints.system_of(kept)) is not None and is_proven_infeasible(system, run, seconds)

    kept = list(range(len(constraints.names)))
    for conflicts in (fails_presolve, fails_search) if fails_presolve(kept) else (fails_search,):
        for group in constraints.groups:
            rest = [i for i in kept if i not in group]
            kept = rest if 0 < len(rest) < len(kept) and not run.stop_flag[0] and conflicts(rest) else kept
        kept = _without_blocks(kept, conflicts, run)
    return kept


def _without_blocks(kept: list[int], conflicts: Callable[[list[int]], bool], run: Run) -> list[int]:
    """Drop ever smaller blocks, as long as the rest still conflicts."""
    block = len(kept)
    while block > 0 and not run.stop_flag[0]:
        start = 0
        while start < len(kept) and not run.stop_flag[0]:
            rest = kept[:start] + kept[start + block :]
            kept, start = (rest, start) if rest and conflicts(rest) else (kept, start + block)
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
