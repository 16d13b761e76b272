"""What HiGHS's claim on a query is worth, and how it is confirmed where that is too little."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from solvers.front.bounds import EMPTY, Evidence
from solvers.front.tolerances import CONTRADICTING_TOLERANCES, HIGHS_OPTIMUM_ERROR
from solvers.kernels.jit import Ints
from solvers.mip.exact.portfolio import Portfolio
from solvers.mip.exact_query import ExactQuery
from solvers.mip.highs_oracle import Claim, HighsOracle
from solvers.mip.program import Program
from solvers.search.endings import Stopped
from solvers.search.queries import Query

TRIAL_REACHES = (10**4, 10**6, 10**8)  # within which the variables are kept in turn, to shrink a hopeless big-M
LEAST_CONFIRMING_S = 1.0
CRASHING_SPAN = 1e12  # from here on, a row has brought HiGHS down
TOO_LARGE = "HiGHS cannot be relied on here, and the model is too large to be proven without it."
DISAGREEMENT = "Two runs of HiGHS disagreed."
# Most of its false verdicts come from its presolve.
SECOND_OPINION: dict[str, float | str] = {"presolve": "off", "random_seed": 1}

Prove = Callable[[Query, float], bool]
"""Our own tree, for at least so many seconds. Returns whether nothing more can be done for the query."""


class Consultant:
    """A claim is taken as it is if the numbers are sound and it does not deny every solution.

    Otherwise our own tree gets a turn, and failing that a second run of HiGHS must agree. On hopeless numbers, or if
    the two runs differ, the claim is only a guess.
    """

    def __init__(self, program: Program, portfolio: Portfolio, stop_flag: Ints, prove: Prove) -> None:
        self._program, self._portfolio, self._stop_flag, self._prove = program, portfolio, stop_flag, prove

    def minimise(self, query: Query) -> None:
        if self._program.span.is_sound:
            self._consult(query, self._program, self._highs, EMPTY)
            return
        exact = ExactQuery(self._program, query, lambda: bool(self._stop_flag[0]))
        program, guess = self._tightened(exact), None
        if program and program.span.is_hopeless:
            guess = self._guess(exact, program)
            program = self._tightened(exact)
        if program is None:
            query.settle(exact.optimum())
        elif guess and program.span.is_hopeless:
            query.on_doubt(self._program.span.advice(program.names))
            _conclude(query, Claim(min(guess.bound, exact.bound), guess.is_final, Evidence.GUESS))
        else:
            self._consult(query, program, self._oracle(program), exact.bound)

    @cached_property
    def _highs(self) -> HighsOracle:
        return self._oracle(self._program)

    def _oracle(self, program: Program, **options: float | str) -> HighsOracle:
        return HighsOracle(program, self._stop_flag, self._portfolio.gateway, **options)

    def _tightened(self, exact: ExactQuery) -> Program | None:
        """What it costs to match the query's start often bounds the variables, and with them the big-Ms."""
        if exact.query.start is not None:
            exact.beat(exact.query.start)
        return exact.tightened()

    def _guess(self, exact: ExactQuery, program: Program) -> Claim:
        """Solve within ever wider bounds, until the answer keeps clear of them."""
        query, claim = exact.query, None
        for reach in TRIAL_REACHES:
            if (confined := program.confined(reach)) and not confined.span.is_hopeless:
                with suppress(Stopped):
                    claim = self._timed(self._oracle(confined), query)
                    if not claim.is_final or (
                        claim.bound < EMPTY and query.start is not None and abs(query.start).max() < reach / 2
                    ):
                        break
        if claim is None and program.span.ratio >= CRASHING_SPAN:
            raise Stopped("numerics", TOO_LARGE)
        return claim or self._timed(self._oracle(program, **SECOND_OPINION), query)

    def _consult(self, query: Query, program: Program, highs: HighsOracle, most: float) -> None:
        """`most` is the bound that holds if the program has no solution."""

        def is_sound() -> bool:
            return program.span.is_sound and not highs.has_huge_values

        def pass_on(bound: float) -> None:
            if is_sound():
                query.raise_bound(min(bound, most), Evidence.WORD)

        claim = self._timed(highs, query, pass_on)
        claim = claim._replace(bound=min(claim.bound, most))
        if claim.evidence is not Evidence.PROOF:
            query.raise_bound(min(claim.proven, most))
        denies_all = claim.bound >= EMPTY and not self._portfolio.has_solutions
        if claim.evidence is not Evidence.PROOF and (denies_all or not is_sound() or not program.has_choices):
            has_had_turn = self._portfolio.branches_first(self._program) and not denies_all
            if claim.is_final and not has_had_turn and self._prove(query, LEAST_CONFIRMING_S * denies_all):
                return
            if denies_all or not is_sound():
                claim = self._confirmed(query, program, claim, most)
        _conclude(query, claim)

    def _confirmed(self, query: Query, program: Program, first: Claim, most: float) -> Claim:
        if not first.is_final:  # a moment more, so that an unsettled zone still gets a bound
            query.deadline += min(query.patience_s, LEAST_CONFIRMING_S)
        second = self._oracle(program, **SECOND_OPINION).minimise(query)
        bounds, is_final = (first.bound, min(second.bound, most)), first.is_final and second.is_final
        noise = CONTRADICTING_TOLERANCES * float(query.weights @ program.tolerance.astype(np.float64))
        noise = noise and max(noise, HIGHS_OPTIMUM_ERROR * abs(min(bounds)))
        if is_final and max(bounds) - min(bounds) > 0.5 + noise:
            query.on_doubt(DISAGREEMENT if program.span.is_sound else self._program.span.advice(program.names))
            return Claim(min(bounds), True, Evidence.GUESS)
        return Claim(min(bounds), is_final)

    def _timed(self, highs: HighsOracle, query: Query, on_bound: Callable[[float], object] = lambda _: None) -> Claim:
        start = time.monotonic()
        claim = highs.minimise(query, on_bound)
        query.count("highs_solves", 1)
        self._portfolio.note_highs(time.monotonic() - start)
        return claim


def _conclude(query: Query, claim: Claim) -> None:
    if not claim.is_final:
        query.raise_bound(claim.bound, claim.evidence)
    elif claim.evidence <= query.accepts:
        query.settle(claim.bound, claim.evidence)
    else:
        raise Stopped("numerics", TOO_LARGE)
