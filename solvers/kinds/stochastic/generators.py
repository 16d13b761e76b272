"""Random problems after Guerrouma (2023)."""

from random import Random
from typing import Any

from schemas.errors import InputError

MOST_QUADRATIC_ITEMS = 2000
MOST_TWO_STAGE_ITEMS = 50_000
SCENARIOS = 20


def generate_quadratic(size: int, objectives: int, random: Random) -> dict[str, Any]:
    """The penalty is twice the thesis's, with which packing everything is the whole front."""
    _require_at_most(size, MOST_QUADRATIC_ITEMS)
    capacity = 180 * size

    def profits(count: int) -> list[int]:
        return random.choices(range(1, 11), k=count)

    return {
        "mean": [round(random.gauss(225, 5)) for _ in range(size)],
        "variance": [25] * size,
        "capacity": capacity,
        "penalty": round(capacity * 33 / 450),
        "per_unit_weight": True,
        "objectives": [
            {
                "name": f"f{k}",
                "sense": "max",
                "values": profits(size),
                "pair_values": [[0] * (i + 1) + profits(size - i - 1) for i in range(size)],
            }
            for k in range(1, objectives + 1)
        ],
    }


def generate_two_stage(size: int, objectives: int, random: Random) -> dict[str, Any]:
    """The bags hold half of the mean weight, and weights deviate by a tenth."""
    _require_at_most(size, MOST_TWO_STAGE_ITEMS)
    means, *profits = (random.choices(range(10, 101), k=size) for _ in range(objectives + 1))
    shares = [random.uniform(0.4, 0.6) for _ in range(2 if size < 30 else 3 if size < 200 else 5)]
    return {
        "capacities": [round(sum(means) / 2 * share / sum(shares)) for share in shares],
        "scenarios": [
            {"probability": 1 / SCENARIOS, "weights": [max(round(random.gauss(mean, mean / 10)), 1) for mean in means]}
            for _ in range(SCENARIOS)
        ],
        "probability": 0.9,
        "objectives": [
            {
                "name": f"f{k}",
                "sense": "max",
                "values": values,
                "late_values": [value / 2 for value in values],
                "removal_costs": [value * 1.5 for value in values],
            }
            for k, values in enumerate(profits, 1)
        ],
    }


def _require_at_most(size: int, most: int) -> None:
    if size > most:
        raise InputError(f"$.size: {size:,} items make too large a problem of this kind. Ask for at most {most:,}.")
