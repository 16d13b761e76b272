"""What is known of a program's relaxation. It outlasts a run, as a cluster's worker runs many times on one model."""

from collections import deque
from weakref import WeakKeyDictionary

from solvers.kernels.jit import Floats
from solvers.mip.anytime.guides import Guide
from solvers.mip.anytime.shared_tree import Tree
from solvers.mip.anytime.tangents import Tangent
from solvers.mip.exact.oracle import Formulation
from solvers.mip.program import Program

GUIDE_BYTES = 64 * 2**20
FEWEST_GUIDES, MOST_GUIDES = 8, 400


class Memory:
    def __init__(self, tight: Program, has_sought_cuts: bool = False) -> None:
        self.tight, self.has_sought_cuts, self.tree = tight, has_sought_cuts, Tree(tight)
        room = min(GUIDE_BYTES // (16 * len(tight.lower)) + FEWEST_GUIDES, MOST_GUIDES)
        self.guides: deque[Guide] = deque(maxlen=room)
        self.edge_tangents: deque[Tangent] = deque(maxlen=room)
        self.vertices: deque[Floats] = deque(maxlen=room)  # of a linear program


MEMORIES = WeakKeyDictionary[Formulation, Memory]()
