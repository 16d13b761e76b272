"""Method `anytime`: zone search for as long as its proofs come quickly, and otherwise a team of heuristics."""

from collections.abc import Iterable, Iterator
from itertools import count

from solvers.kernels.interpreting import is_interpreting
from solvers.mip.anytime.settings import AnytimeSettings
from solvers.mip.exact import zones
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.exact.zones import LinearModel
from solvers.mip.program import Program
from solvers.search.queries import Query, Solve
from solvers.search.run import Run

QUICK_S = 0.03  # for a zone, in the first trial
QUICK_INTERPRETED_S = 0.6  # the team lives on its kernels, and zone search has HiGHS
FIRST_CREDIT, MOST_CREDIT = 10, 60  # in zones' worth of that time
TRIAL_GROWTH = 3
LONE_TREE_SHARE, LONGEST_LONE_TREE_S = 0.25, 10.0  # of the time limit, and at most
MOST_LONE_TREE_ENTRIES = 20_000  # beyond, HiGHS can take that long to find any point


class OutOfReach(Exception):
    """The proof is too slow, for now."""


class Trial:
    """Zone search runs on credit: each settled zone earns some time, and each query spends its own."""

    def __init__(self, zone_s: float) -> None:
        self._zone_s, self._credit_s = zone_s, FIRST_CREDIT * zone_s

    def __call__(self, solve: Solve) -> Solve:
        def on_credit(queries: Iterable[Query]) -> None:
            running: list[Query] = []
            solve(self._affordable(queries, running))
            self._settle_accounts(running)
            if self._credit_s <= 0:
                raise OutOfReach

        return on_credit

    def _affordable(self, queries: Iterable[Query], running: list[Query]) -> Iterator[Query]:
        for query in queries:
            self._settle_accounts(running)
            if self._credit_s <= 0:
                return
            query.patience_s = min(query.patience_s, self._credit_s)
            running.append(query)
            yield query

    def _settle_accounts(self, running: list[Query]) -> None:
        for query in [query for query in running if query.seconds]:
            running.remove(query)
            earned_s = self._zone_s * query.is_settled * (1 if query.zones is None else len(query.zones))
            self._credit_s = min(self._credit_s + earned_s - query.seconds, MOST_CREDIT * self._zone_s)


def solve(model: LinearModel, run: Run) -> None:
    model.check()
    program = model.formulation.program
    if run.options.goal != "front" or program.span.is_hopeless:
        zones.solve(model, run)
        return
    if (trial := _first_trial(program, run)) and _is_proven(model, run, trial):
        return
    from solvers.mip.anytime.team import Team  # a quick proof does not pay for its compilation

    team = Team(model.formulation, run)
    for spell in count(1):
        if not team.work():
            zones.solve(model, run)
            return
        if _is_proven(model, run, Trial(QUICK_S * TRIAL_GROWTH**spell)):
            return


def _first_trial(program: Program, run: Run) -> Trial | None:
    """With one objective a single tree is the whole proof, and short trials would grow it again and again."""
    if not run.part(AnytimeSettings).tries_proof_first:
        return None
    if len(program.units) == 1 and len(program.rows.columns) <= MOST_LONE_TREE_ENTRIES:
        return Trial(min(LONE_TREE_SHARE * run.options.time_limit_s, LONGEST_LONE_TREE_S) / FIRST_CREDIT)
    if not run.part(Portfolio).branches_first(program):
        return None
    return Trial(QUICK_INTERPRETED_S if is_interpreting() else QUICK_S)


def _is_proven(model: LinearModel, run: Run, trial: Trial) -> bool:
    try:
        zones.solve(model, run, trial)
    except OutOfReach:
        return False
    return True
