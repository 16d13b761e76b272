"""Random grids, the usual hard case for label setting: four neighbours, and values from 1 to 10 in each direction."""

import math
from random import Random
from typing import Any


def generate(size: int, objectives: int, random: Random) -> dict[str, Any]:
    """`size` counts the nodes, which fill a square row by row. The path runs from the first to the last."""
    count = max(size, 2)
    side = math.isqrt(count - 1) + 1
    pairs = [(node, node + 1) for node in range(1, count) if node % side]
    pairs += [(node, node + side) for node in range(1, count - side + 1)]
    ends = sorted(pairs + [(head, tail) for tail, head in pairs])
    return {
        "objectives": [{"name": f"f{k}", "sense": "min"} for k in range(1, objectives + 1)],
        "arcs": [[str(tail), str(head), *random.choices(range(1, 11), k=objectives)] for tail, head in ends],
        "source": "1",
        "target": str(count),
    }
