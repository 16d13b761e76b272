"""What the relaxation suggests for a part of the front."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import INTEGRALITY
from solvers.kernels.jit import Flags, Floats
from solvers.mip.anytime.outlook import Aim
from solvers.mip.anytime.tangents import Tangent
from solvers.mip.linear_solver import Basis
from solvers.mip.program import Program

MOST_FRACTIONS = 1500


class Guide(NamedTuple):
    """A solution of the relaxation."""

    x: Floats
    values: Floats
    tangent: Tangent
    basis: Basis | None = None

    def is_fractional(self, program: Program) -> Flags:
        return program.is_integer & (abs(self.x - np.rint(self.x)) > INTEGRALITY)

    def leading(self, aim: Aim) -> Aim:
        """With the weights for which this guide is optimal, so that what is near it is good too."""
        weights = self.tangent.weights * ~aim.is_hard
        return replace(aim, weights=weights / (weights @ aim.scale)) if aim.is_traded.any() and weights.any() else aim

    def suits_highs(self, program: Program) -> bool:
        """With thousands of fractions, its search for cuts can take minutes, and heeds neither a stop nor its clock."""
        return int(self.is_fractional(program).sum()) <= MOST_FRACTIONS
