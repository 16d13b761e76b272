"""How far a run believes the bounds that are not its own proofs."""

from schemas.jobs import Ending
from solvers.front.bounds import Evidence
from solvers.front.goals.front import Goal
from solvers.kernels.jit import Ints, Ints2

CONTRADICTED = (
    "A solution contradicted a claim of HiGHS's, so all its claims were withdrawn and it was no longer believed."
)


class Trust:
    """Bounds that are not `believed` may steer a first search, but nothing is certified until they are withdrawn."""

    def __init__(self, goal: Goal) -> None:
        self.accepted = Evidence.GUESS  # for steering
        self.best = Evidence.PROOF  # that any bound counts as from now on
        self._advice = ""
        self._goal, self._frontier = goal, goal.frontier

    @property
    def believed(self) -> Evidence:
        return self._goal.believed

    @believed.setter
    def believed(self, evidence: Evidence) -> None:
        self._goal.believed = evidence

    @property
    def can_certify(self) -> bool:
        return self._frontier.bounds.weakest <= self.believed

    @property
    def was_contradicted(self) -> bool:
        return self.believed is Evidence.PROOF

    @property
    def is_exposed(self) -> bool:
        """Whether there are claims that are believed, and could be contradicted."""
        return self._frontier.bounds.weakest > Evidence.PROOF and not self.was_contradicted

    def advise(self, advice: str) -> None:
        """Note why HiGHS is not believed on this model, and what to write. Any thread may."""
        self._advice = self._advice or advice

    def explained(self, ending: Ending) -> Ending:
        """The ending, with what the doubts had to do with it."""
        advice = self._advice if ending.status == "stopped" and ending.stop_reason != "gap" else ""
        if advice and ending.stop_reason == "time_limit" and self.accepted < Evidence.GUESS:
            ending = Ending("stopped", "numerics", "The search ended, but the time ran out before it was confirmed.")
        notes = dict.fromkeys(filter(None, [CONTRADICTED * self.was_contradicted, ending.message, advice]))
        return Ending(ending.status, ending.stop_reason, " ".join(notes) or None)

    def check(self, points: Ints2, handles: Ints | None = None) -> None:
        """Hold attained points against these claims, or against all."""
        if self.is_exposed and self._frontier.bounds.contradict(points, handles):
            self.believed = Evidence.PROOF
            self.withdraw_doubted()

    def withdraw_doubted(self) -> bool:
        """Return whether there was anything to withdraw."""
        if self.can_certify:
            return False
        self._frontier.withdraw(self.believed)
        self._goal.doubt_proofs()
        return True

    def insist(self) -> bool:
        """After a search, withdraw what is doubted and accept no more of it. Return whether to search again."""
        is_due = self.accepted > self.believed and (not self.can_certify or self.was_contradicted)
        if is_due:
            self.accepted = self.believed
            self.withdraw_doubted()
        return is_due
