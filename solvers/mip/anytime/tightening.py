"""A program with the cuts that its relaxation needs somewhere along the front."""

import time
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from solvers.front.tolerances import LEAST_CUT_VIOLATION, TINY
from solvers.kernels.jit import Flags, Floats, Ints
from solvers.mip.highs import Highs, Status
from solvers.mip.program import Program
from solvers.mip.rows import Rows, compress_rows
from solvers.rational.cuts import switch_cuts
from solvers.search.weights import finest_lattice

MOST_CANDIDATES = 20_000
DIRECTIONS = 7
ROUNDS = 4  # for each direction
LEAST_CUTS_PER_ROUND = 400
DEAREST_COST = 1000.0


def has_switches(program: Program) -> bool:
    """Whether a row has a 0-1 variable against amounts, with no limit of its own."""
    rows, ranges = program.rows, program.upper - program.lower
    is_binary = (program.is_integer & (ranges == 1))[rows.columns]
    binaries, amounts = (np.bincount(rows.row_of_entry, marks, len(rows)) for marks in (is_binary, ~is_binary))
    return bool(((binaries == 1) & (amounts > 0) & ((rows.lower == 0) | (rows.upper == 0))).any())


def tightened(program: Program, stop_flag: Ints, seconds: float) -> Program:
    """It has the same solutions. Only the cuts that a relaxed optimum has rested on are kept."""
    highs = Highs(stop_flag, watches_simplex=True).load(program.lower, program.upper, program.rows)
    highs.deadline = time.monotonic() + seconds
    if not (cuts := [cut for cut in islice(switch_cuts(program.system), MOST_CANDIDATES) if cut.terms]):
        return program
    pool = compress_rows(replace(program.system, rows=cuts))
    added, is_kept = np.empty(0, np.int64), np.zeros(len(pool), np.bool_)
    rates, ranges, values = program.objectives, abs(program.objectives).sum(axis=1) + TINY, []
    mixtures = finest_lattice(len(rates), DIRECTIONS + len(rates) ** 2 // 2)
    for direction in chain(np.eye(len(rates)), mixtures[(mixtures > 0).sum(axis=1) > 1]):
        ranges = (
            np.ptp(values, axis=0) + TINY + 0.01 * abs(np.array(values)).max(axis=0)
            if len(values) == len(rates)
            else ranges
        )
        costs = (direction + 0.01) / ranges @ rates
        highs.set_costs(costs * DEAREST_COST / (abs(costs).max() + TINY))
        for turn in range(ROUNDS + 1):
            if highs.solve() is not Status.OPTIMAL:
                return _with_cuts(program, pool, is_kept | np.isin(np.arange(len(pool)), added))
            x = highs.values()
            if turn == ROUNDS or not len(
                violated := _most_violated(pool, x, max(len(program.rows), LEAST_CUTS_PER_ROUND))
            ):
                break
            highs.extend(pool.only(violated))
            added = np.append(added, violated)
        is_kept[added[highs.duals()[len(program.rows) :] != 0]] = True
        values.append(rates @ x)
    return _with_cuts(program, pool, is_kept)


def _most_violated(pool: Rows, x: Floats, count: int) -> Ints:
    products = pool.coefficients * x[pool.columns]
    excess, sizes = (np.bincount(pool.row_of_entry, terms, len(pool)) for terms in (products, abs(products)))
    shares = (excess - pool.upper) / (sizes + 1) / np.sqrt(np.diff(pool.starts))
    best = np.argsort(-shares)[:count]
    return np.sort(best[shares[best] > LEAST_CUT_VIOLATION])


def _with_cuts(program: Program, pool: Rows, is_kept: Flags) -> Program:
    return replace(program, rows=program.rows.followed_by(pool.only(np.flatnonzero(is_kept))))
