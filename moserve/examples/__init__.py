"""The packaged examples, all made up. Wherever a file is taken, `example:NAME` names one."""

from pathlib import Path

from schemas.errors import unknown

EXAMPLES = {
    "crews": "assignment: 14 repair crews to 14 jobs, by cost, hours and risk",
    "production": "milp: a furniture shop's weekly plan, by profit, emissions and overtime",
    "shifts": "assignment: 3 nurses to 4 shifts, by cost and preference",
    "bakery": "milp: batches of bread and cake, by profit and energy",
}
SMALLEST = {"assignment": "shifts", "milp": "bakery"}  # what `describe` shows for each kind


def example_path(name: str) -> Path:
    if name not in EXAMPLES:
        raise unknown("$.path", "example", name, EXAMPLES)
    return Path(__file__).with_name(f"{name}.json")
