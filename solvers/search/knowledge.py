"""What one run can tell another of the same problem, wherever in objective space it has searched."""

from dataclasses import dataclass
from typing import Any, Self

from solvers.front.archive import Solutions
from solvers.kernels.jit import Flags, Floats2, Ints2
from solvers.search.run import Run


@dataclass(frozen=True)
class Knowledge:
    values: Ints2
    solutions: Solutions
    proven: Flags
    bounds: Floats2
    parts: dict[type, Any]  # with what they have learnt of their own pace

    @classmethod
    def of(cls, run: Run, first_id: int = 0, first_bound: int = 0) -> Self:
        archive, bounds = run.archive, run.frontier.bounds.records()[:, first_bound:].copy()
        new = archive.newer_than(first_id - 1)
        return cls(archive.values[new], archive.solutions[new], archive.proven[new], bounds, run.parts)

    def add_to(self, run: Run) -> tuple[int, int]:
        """Return where the points and the bounds that the run finds from now on will start."""
        run.offer(self.values, self.solutions, self.proven)
        run.frontier.bounds.merge(self.bounds)
        run.parts.update(self.parts)
        return run.archive.next_id, len(run.frontier.bounds)
