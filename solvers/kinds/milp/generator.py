"""Random integer programs after Kirlik and Sayın (2014): dense rows, with some negative and zero coefficients."""

from random import Random
from typing import Any

LARGEST_VALUE = 100  # keeps every instance bounded


def generate(size: int, objectives: int, random: Random) -> dict[str, Any]:
    names = [f"x{j}" for j in range(1, size + 1)]

    def coefficients(negative_share: float, zero_share: float) -> list[int]:
        signs = random.choices((-1, 0, 1), (negative_share, zero_share, 1 - negative_share - zero_share), k=size)
        return [sign * random.randint(1, 100) for sign in signs]

    def expression(row: list[int]) -> str:
        terms = (f"{'-' if c < 0 else '+'} {abs(c)} {name}" for c, name in zip(row, names, strict=True) if c)
        return " ".join(terms).removeprefix("+ ") or "0"

    rows = [coefficients(0.1, 0.1) for _ in range(max(size // 2, 1))]
    return {
        "variables": [{"name": name, "type": "integer", "max": LARGEST_VALUE} for name in names],
        "objectives": [
            {"name": f"f{k}", "sense": "max", "expression": expression(coefficients(0.2, 0))}
            for k in range(1, objectives + 1)
        ],
        "constraints": [f"{expression(row)} <= {random.randint(100, max(sum(row), 100))}" for row in rows],
    }
