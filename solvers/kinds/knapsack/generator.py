"""Random knapsacks after Kirlik and Sayın (2014): numbers from 1 to 1000, and half the weight as capacity."""

from random import Random
from typing import Any


def generate(size: int, objectives: int, random: Random) -> dict[str, Any]:
    weights, *values = (random.choices(range(1, 1001), k=size) for _ in range(objectives + 1))
    return {
        "objectives": [{"name": f"f{k}", "sense": "max", "values": row} for k, row in enumerate(values, 1)],
        "constraints": [{"name": "capacity", "weights": weights, "max": -(-sum(weights) // 2)}],
    }
