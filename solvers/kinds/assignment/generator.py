"""Random assignment problems after Kirlik and Sayın (2014): independent costs from 1 to 20."""

from random import Random
from typing import Any


def generate(size: int, objectives: int, random: Random) -> dict[str, Any]:
    return {
        "objectives": [
            {"name": f"f{k}", "sense": "min", "values": [random.choices(range(1, 21), k=size) for _ in range(size)]}
            for k in range(1, objectives + 1)
        ]
    }
