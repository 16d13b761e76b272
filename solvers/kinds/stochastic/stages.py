"""The proof for a staged goal: one tree for each stage, which looks only for what beats the stage's best point."""

from collections.abc import Sequence

import numpy as np

from solvers.front.goals.staged import Staged
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.proof import Brancher, Targets, aim_at, exhaust, prove


def prove_goal(trees: Sequence[Brancher], elite: Elite, has_staged_gaps: bool) -> None:
    """What the stages leave pending takes the proof of the whole front."""
    run, elite.coarseness = elite.run, 0.0
    while isinstance(run.goal, Staged) and (stages := run.goal.open_stages()):
        run.enter(stages[0].phase)
        _close_stage(trees, elite, run.goal)
    prove(trees, elite, has_staged_gaps)


def _close_stage(trees: Sequence[Brancher], elite: Elite, goal: Staged) -> None:
    run, box = elite.run, goal.focus()

    def targets(tree: Brancher) -> Targets:
        box[:] = goal.focus(within=box)
        return aim_at(np.minimum(box, run.ceiling)[None], tree)

    exhaust(trees, run, targets)
    run.offer_empty(box[None])
