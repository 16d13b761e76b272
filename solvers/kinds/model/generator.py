"""Random project portfolios, in which projects share set-up costs and depend on one another."""

from random import Random
from typing import Any

MODEL = """\
projects = table(rows)
fund = binary(projects)
started = sum(any(fund[p] for p in projects if p.site == site) for site in set(projects.site))
require(sum(p.cost * fund[p] for p in projects) + 20 * started <= sum(projects.cost) // 2, "budget")
for p in projects:
    if p.needs is not None:
        require(implies(fund[p], fund[p.needs]), "dependency")
for goal in goals:
    maximize(goal, sum(p[goal] * fund[p] for p in projects))
"""


def generate(size: int, objectives: int, random: Random) -> dict[str, Any]:
    goals = [f"f{k + 1}" for k in range(objectives)]
    rows = [
        {
            "project": f"P{i + 1}",
            "site": random.randint(1, 1 + size // 4),
            "needs": f"P{random.randint(1, i)}" if i and random.random() < 0.2 else None,
            **{field: random.randint(1, 100) for field in ("cost", *goals)},
        }
        for i in range(size)
    ]
    return {"model": MODEL, "data": {"rows": rows, "goals": goals}}
