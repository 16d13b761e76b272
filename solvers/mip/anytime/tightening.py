"""A program with the cuts that its relaxation needs somewhere along the front."""

import time
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from solvers.front.tolerances import FEASIBILITY, LEAST_CUT_VIOLATION, TIE_BREAK, TINY
from solvers.kernels.jit import Floats, Ints
from solvers.mip.anytime.aimed import DEAREST_COST
from solvers.mip.highs import Highs, Status
from solvers.mip.program import Program
from solvers.mip.rows import Rows, compress_rows
from solvers.rational.cuts import switch_cuts
from solvers.rational.flows import without_circulation
from solvers.search.weights import finest_lattice

MOST_CANDIDATES = 20_000
MOST_ENTRIES = 200_000  # of a program; beyond, even listing the candidates takes seconds
DIRECTIONS = 10
ROUNDS = 30  # for each direction, at most
LEAST_CUTS_PER_ROUND = 400
COLUMNS_PER_IDLE_CUT = 3  # so few slow nothing down, and deeper in a tree they bind too
LEAST_RANGE = 0.01  # of an objective's size


def has_switches(program: Program) -> bool:
    """Whether a row with no limit of its own has one 0-1 variable against amounts, or against several others."""
    rows, ranges = program.rows, program.upper - program.lower
    is_binary, is_positive = (program.is_integer & (ranges == 1))[rows.columns], rows.coefficients > 0
    marks = is_binary, ~is_binary, is_positive, ~is_positive, is_binary & (abs(rows.coefficients) > 1)
    binaries, amounts, positives, negatives, heavy = (np.bincount(rows.row_of_entry, each, len(rows)) for each in marks)
    has_one_source = (rows.upper == 0) & (negatives == 1) | (rows.lower == 0) & (positives == 1)
    is_switching = (binaries == 1) & (amounts > 0) & ((rows.lower == 0) | (rows.upper == 0))
    is_switching |= has_one_source & (binaries > 2) & (heavy > 0)
    return bool(is_switching.any()) and len(rows.columns) <= MOST_ENTRIES


def tightened(program: Program, stop_flag: Ints, seconds: float) -> Program:
    """It has the same front. If no cut is of use, it is the very same program."""
    deadline = time.monotonic() + seconds
    system = without_circulation(program.system, list(program.objectives.min(axis=0) >= 0))
    if not (cuts := [cut for cut in islice(switch_cuts(system), MOST_CANDIDATES) if cut.terms]):
        return program
    pool = compress_rows(replace(system, rows=cuts))
    kept = _needed(program, pool, Highs(stop_flag, watches_simplex=True), deadline)
    return replace(program, rows=program.rows.followed_by(pool.only(kept))) if len(kept) else program


def _needed(program: Program, pool: Rows, highs: Highs, deadline: float) -> Ints:
    """The cuts on which a relaxed optimum has rested, for weights spread over the front."""
    highs.load(program.lower, program.upper, program.rows).deadline = deadline
    added = kept = np.empty(0, np.int64)
    rates, optima = program.objectives, list[Floats]()
    ranges, mixtures = abs(rates).sum(axis=1), finest_lattice(len(rates), DIRECTIONS * max(len(rates) - 1, 1) + 1)
    for direction in chain(np.eye(len(rates)), mixtures[(mixtures > 0).sum(axis=1) > 1]):
        if len(optima) == len(rates):
            ranges = np.ptp(optima, axis=0) + LEAST_RANGE * abs(np.array(optima)).max(axis=0)
        costs, settled = (direction + TIE_BREAK) / (ranges + TINY) @ rates, len(added)
        highs.set_costs(costs * DEAREST_COST / (abs(costs).max() + TINY))
        for turn in range(ROUNDS + 1):
            if highs.solve() is not Status.OPTIMAL:
                return np.union1d(kept, added[settled:])
            violated = _most_violated(pool, x := highs.values(), max(len(program.rows), LEAST_CUTS_PER_ROUND))
            if turn == ROUNDS or not len(violated):
                break
            highs.extend(pool.only(violated))
            added = np.append(added, violated)
        is_binding = pool.activities(x)[added] >= pool.upper[added] - FEASIBILITY
        is_needed = is_binding if is_binding.sum() <= len(program.rows) else highs.duals()[len(program.rows) :] != 0
        kept = np.union1d(kept, added[is_needed])
        optima.append(rates @ x)
    return np.unique(added) if COLUMNS_PER_IDLE_CUT * len(added) <= len(program.lower) else kept


def _most_violated(pool: Rows, x: Floats, count: int) -> Ints:
    products = pool.coefficients * x[pool.columns]
    excess, sizes = (np.bincount(pool.row_of_entry, terms, len(pool)) for terms in (products, abs(products)))
    shares = (excess - pool.upper) / (sizes + 1) / np.sqrt(np.diff(pool.starts).clip(min=1))
    best = np.argsort(-shares)[:count]
    return np.sort(best[shares[best] > LEAST_CUT_VIOLATION])
