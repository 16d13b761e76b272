"""Repairs of a linear problem: the least total of the constraints' excesses, each relative to its size."""

import math
from collections.abc import Iterator
from fractions import Fraction

from msgspec.structs import replace

from schemas.explaining import Relaxation
from schemas.expressions import Row
from schemas.numbers import Exact, exact, plain
from schemas.problems.milp import Constraint, LinearObjective, Milp
from solvers.front.tolerances import ACCUMULATED_ERROR, RELATIVE_NOISE
from solvers.judging.decisions.base import Search
from solvers.rational.elastic import Elastic, Stretch

SHORT_DECIMALS = 4  # an excess with more is rounded up
ROUNDED_DIGITS = 6


def elastic_repairs(elastic: Elastic, search: Search) -> Iterator[list[Relaxation]]:
    """Each further repair does without the group of constraints that gave most in the last."""
    constraints, rigid = list(map(_in_whole_numbers, elastic.rows)), set[str]()
    waivers = _waivers(elastic)
    while stretches := [stretch for stretch in elastic.stretches if stretch.group not in rigid]:
        if (solution := search(_program(elastic, constraints, stretches))) is None:
            return
        used = [each for each in stretches if solution[each.column] > RELATIVE_NOISE * min(each.size, 1)]
        if not used:
            return
        used.sort(key=lambda each: -solution[each.column] / each.size)
        yield [
            Relaxation(constraint=each.constraint) if each.column in waivers else _moved(each, solution[each.column])
            for each in used
        ]
        rigid.add(used[0].group)


def _waivers(elastic: Elastic) -> set[int]:
    """The stretches with no amount. A limit on a lone binary, as `keep` makes one, can only hold or go."""
    columns = {each.column for each in elastic.stretches}
    waivers = {each.column for each in elastic.stretches if each.side is None}
    for row in elastic.rows:
        others = [j for j in row.terms if j not in columns]
        if len(others) == 1 and others[0] < elastic.decision_count and elastic.variables[others[0]].is_binary:
            waivers.update(columns.intersection(row.terms))
    return waivers


def _program(elastic: Elastic, constraints: list[Constraint], stretches: list[Stretch]) -> Milp:
    variables = [replace(variable, name=f"x{j}") for j, variable in enumerate(elastic.variables)]
    for column in {each.column for each in elastic.stretches}.difference(each.column for each in stretches):
        variables[column].max = 0
    middle = math.sqrt(max(each.size for each in stretches) * min(each.size for each in stretches))
    costs = {f"x{each.column}": float(f"{middle / each.size:.3g}") for each in stretches}
    objective = LinearObjective(name="excess", sense="min", terms=dict(costs))
    return Milp(variables=variables, objectives=[objective], constraints=list(constraints))


def _in_whole_numbers(row: Row) -> Constraint:
    """A third has no exact decimal."""
    factor = math.lcm(*{number.denominator for number in (*row.terms.values(), row.low or 0, row.high or 0)})
    low, high = (None if limit is None else int(limit * factor) for limit in (row.low, row.high))
    return Constraint(terms={f"x{j}": int(c * factor) for j, c in row.terms.items()}, min=low, max=high)


def _moved(stretch: Stretch, excess: float) -> Relaxation:
    assert stretch.side
    by = _rounded_up(excess)
    relaxation = Relaxation(constraint=stretch.constraint, by=plain(by), side=stretch.side)
    if stretch.limit is not None:
        setattr(relaxation, stretch.side, plain(stretch.limit + (by if stretch.side == "max" else -by)))
    return relaxation


def _rounded_up(excess: float) -> Exact:
    if abs((short := round(excess, SHORT_DECIMALS)) - excess) <= ACCUMULATED_ERROR * excess:
        return exact(short)
    step = Fraction(10) ** min(math.floor(math.log10(excess)) + 1 - ROUNDED_DIGITS, -2)
    return math.ceil(exact(excess * (1 - ACCUMULATED_ERROR)) / step) * step
