"""Splitting a problem whose routes are too many to enumerate."""

import math
from dataclasses import dataclass, replace

import numpy as np

from solvers.front.tolerances import FRACTIONAL
from solvers.kernels.jit import Floats
from solvers.kinds.routing.network import Network, Routes, tails_of
from solvers.kinds.routing.rows import FLEET, MasterRows

CLEARLY_FRACTIONAL = 0.1


@dataclass(frozen=True)
class Branch:
    rows: MasterRows
    bound: float
    arcs: tuple[tuple[int, int, bool], ...] = ()  # each with whether it must be used, or must not
    depth: int = 0

    def __lt__(self, other: "Branch") -> bool:
        return (self.bound, -self.depth) < (other.bound, -other.depth)

    def network(self) -> Network:
        network = self.rows.model.network
        arcs, is_closed = network.arcs.copy(), self.rows.upper[self.rows.nodes] == 0
        arcs[is_closed] = arcs[:, is_closed] = False
        for tail, head, is_used in self.arcs:
            if is_used and tail:
                arcs[tail] = False
            if is_used and head:
                arcs[:, head] = False
            arcs[tail, head] = is_used
        return network._replace(arcs=arcs)

    def split(self, routes: Routes, flows: Floats) -> list["Branch"]:
        """Two branches that cut off this fractional solution, or none if its arcs' flows are whole."""
        rows, size, child = self.rows, self.rows.model.size, replace(self, depth=self.depth + 1)
        on_arcs = np.zeros((size, size))
        np.add.at(on_arcs, (tails_of(routes), routes), flows[:, None])
        on_arcs[0, 0] = 0
        counts = on_arcs.sum(axis=0)
        shares = _fractionality(counts) * ((rows.lower[rows.nodes] < counts) & (counts < rows.upper[rows.nodes]))
        arc_shares = _fractionality(on_arcs)
        row = FLEET if shares[FLEET] > CLEARLY_FRACTIONAL else int(shares.argmax())
        if shares[row] > min(CLEARLY_FRACTIONAL, max(arc_shares.max() / 2, FRACTIONAL)):
            return [
                replace(child, rows=rows.narrowed(row, math.ceil(counts[row]), math.inf)),
                replace(child, rows=rows.narrowed(row, 0, math.floor(counts[row]))),
            ]
        if arc_shares.max() <= FRACTIONAL:
            return []
        lengths = abs(rows.model.network.costs[0]) + 1.0  # a long arc is a weightier decision
        tail, head = divmod(int((arc_shares * (arc_shares > FRACTIONAL) * lengths**0.25).argmax()), size)
        if any(arc[:2] == (tail, head) for arc in self.arcs):
            return []
        return [
            replace(child, rows=rows.narrowed(tail or head, 1, 1), arcs=(*self.arcs, (tail, head, True))),
            replace(child, arcs=(*self.arcs, (tail, head, False))),
        ]


def whole_routes(routes: Routes, flows: Floats) -> Routes | None:
    """The routes of a solution whose flows are whole, if they are."""
    return routes[flows > 0.5] if _fractionality(flows).max(initial=0) <= FRACTIONAL else None


def _fractionality(values: Floats) -> Floats:
    return abs(values - np.rint(values))
