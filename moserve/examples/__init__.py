"""The packaged examples, all made up. Wherever a file is taken, `example:NAME` names one."""

from pathlib import Path

from schemas.errors import unknown

EXAMPLES_FOLDER = Path(__file__).parent
EXAMPLES = {
    "roster": "model: a ward's week of shifts, by pay, refused wishes and fairness",
    "depots": "model: which depots to open and whom they serve, by cost and the longest drive",
    "factory": "model: production and purchasing for four weeks, by cost and lateness",
    "schedule": "model: orders on a workshop's machines, by finishing time and lateness",
    "projects": "model: a project portfolio over three years, by value, risk and regional balance",
    "lunch": "model: a canteen's lunch from data within the problem, by price and variety",
    "crews": "assignment: 14 repair crews to 14 jobs, by cost, hours and risk",
    "production": "milp: a furniture shop's weekly plan, by profit, emissions and overtime",
    "portfolio": "knapsack: 24 town projects under a budget, by benefit, jobs and emissions saved",
    "shifts": "assignment: 3 nurses to 4 shifts, by cost and preference",
    "bakery": "milp: batches of bread and cake, by profit and energy",
    "features": "knapsack: features for a release, by revenue and goodwill",
    "commute": "path: a commute across town",
    "ventures": "stochastic_knapsack: projects with uncertain costs that help or hinder each other",
    "containers": "two_stage_knapsack: cargo of uncertain weight for several containers",
    "deliveries": "vrptw: delivery rounds with time windows",
    "fleet": "vrptw: two types of van with wages and clock times, by cost and the longest day",
    "sales": "orienteering: which customers a sales team visits, by cost and profit",
    "clinics": "covering_tour: a mobile clinic's tour, by length and walking distance",
}
# What `describe` shows for each kind.
SMALLEST = {
    "model": "lunch",
    "assignment": "shifts",
    "milp": "bakery",
    "knapsack": "features",
    "path": "commute",
    "stochastic_knapsack": "ventures",
    "two_stage_knapsack": "containers",
    "vrptw": "deliveries",
    "orienteering": "sales",
    "covering_tour": "clinics",
}


def example_path(name: str) -> Path:
    if name not in EXAMPLES:
        raise unknown("$.path", "example", name, EXAMPLES)
    folder = EXAMPLES_FOLDER / name
    return folder / f"{name}.model" if folder.is_dir() else folder.with_suffix(".json")


def example_files(name: str) -> list[Path]:
    """The problem's file, and then any tables."""
    path = example_path(name)
    return [path, *sorted(path.parent.glob("*.csv"))]
