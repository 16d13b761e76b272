"""Goal `front`, and the interface of the others."""

from schemas.jobs import Level
from schemas.numbers import Number
from solvers.front.bounds import Evidence
from solvers.front.checkpoint import Arrays
from solvers.front.facets import Facets
from solvers.front.frontier import Frontier
from solvers.kernels.jit import Ints, Ints2

Findings = dict[str, Number | list[Number] | Level]


class Goal:
    """The whole front."""

    has_finite_answer = False  # even on an infinite front

    def __init__(self, frontier: Frontier) -> None:
        self.frontier = frontier
        self.believed = Evidence.WORD  # the weakest on which anything may be claimed
        self.saved: Arrays = {}

    def pending(self, corners: Ints2) -> Ints2:
        """Given the open zones, the boxes that must be searched before the answer is proven."""
        return corners

    def doubted(self) -> Ints:
        """The archive positions of points that the answer rests on, and that are not proven yet."""
        return self.frontier.archive.positions()[:0]

    def answer(self) -> Ints:
        """The archive positions of the points to show."""
        return self.frontier.distinct()

    def doubt_proofs(self) -> None:
        """Forget whatever was concluded from bounds, as some have been withdrawn."""

    def is_misled_by_tiers(self) -> bool:
        """Whether the answer rests on weighted sums that a penalty's stand-in may have changed."""
        return False

    def facets(self) -> Facets | None:
        """Of a complete answer, with the ids of its points."""
        return None

    def proofs(self) -> Arrays:
        """What a later run needs to go on, besides the points and the bounds. It gets them as `saved`."""
        return {}

    def findings(self, answer: Ints, is_complete: bool) -> Findings:
        """Further fields of the job."""
        return {}
