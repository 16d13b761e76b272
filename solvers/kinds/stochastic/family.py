"""The methods for knapsacks with uncertain weights."""

import math

from schemas.options import Options
from schemas.problems.stochastic_knapsack import StochasticKnapsack
from schemas.problems.two_stage_knapsack import TwoStageKnapsack
from solvers.search.family import Family, Method, ZoneCap
from solvers.search.fixing import on_free_items

# Up to these sizes `auto` tries for a proof.
MOST_PROVEN_ITEMS = {1: 100, 2: 100, 3: 70}  # by the number of objectives
MOST_PROVEN_OTHERWISE = 50
MOST_TREE_PACKINGS, MOST_LAYERED_PACKINGS = 10**11, 10**13  # the latter for the front of two objectives
MOST_SUMMED_ITEMS, MOST_HULL_OBJECTIVES = 40, 3  # where weighted sums are all that it takes

# By the number of objectives. With many, each point splits thousands of zones.
MOST_ZONES = {1: 2, 2: 100_000, 3: 100_000, 4: 10_000, 5: 3000, 6: 2000, 7: 1000, 8: 1000}


def _zone_cap(objectives: int, _: float) -> ZoneCap:
    return ZoneCap(MOST_ZONES[objectives], 4 ** max(7 - objectives, 0))


def is_provable(problem: StochasticKnapsack) -> bool:
    return len(problem.free_items) <= MOST_PROVEN_ITEMS.get(len(problem.objectives), MOST_PROVEN_OTHERWISE)


def has_few_packings(items: int, bags: int, most: int = MOST_TREE_PACKINGS) -> bool:
    return items <= math.log(most, bags + 1)


def suits_shortlists(problem: TwoStageKnapsack, options: Options) -> bool:
    """Whoever gives `iterations` wants a short run, which a proof of this size may not be."""
    items, count = len(problem.item_names), len(problem.objectives)
    is_hull = count == 1 or (options.goal == "supported" and not options.limits and count <= MOST_HULL_OBJECTIVES)
    has_few_layers = count <= 2 and has_few_packings(items, len(problem.capacities), MOST_LAYERED_PACKINGS)
    return not options.iterations and (has_few_layers or (is_hull and items <= MOST_SUMMED_ITEMS))


def _heuristic(name: str, summary: str, entry: str) -> Method:
    return Method(name, f"A compiled heuristic: {summary}.", f"kinds.stochastic.{entry}", is_exact=False)


FAMILIES = {
    "stochastic_knapsack": Family(
        model="kinds.stochastic.quadratic.model:QuadraticModel",
        generator="kinds.stochastic.generators:generate_quadratic",
        methods=on_free_items(
            Method(
                "branch",
                "Exact and compiled. A local search, then a branch and bound on many weighted sums at once.",
                "kinds.stochastic.quadratic.branch:solve",
                suits=is_provable,
            ),
            _heuristic("local_search", "tabu and Pareto local search, with a gap", "quadratic.local_search:solve"),
            _heuristic("masnpl", "Guerrouma's NSGA-II with a gradient search", "quadratic.published:solve_masnpl"),
            _heuristic("nsga2", "NSGA-II from a greedy population", "quadratic.published:solve_nsga2"),
            _heuristic("greedy", "one greedy packing for each of 50 weightings", "quadratic.published:solve_greedy"),
        ),
        limits=(
            "Weights are independent and normal.",
            f"auto tries for a proof up to {MOST_PROVEN_ITEMS[2]} items with 2 objectives, "
            f"{MOST_PROVEN_ITEMS[3]} with 3 and {MOST_PROVEN_OTHERWISE} with more.",
            "The expected penalty is irrational: it is rounded near the 14th digit of the largest possible value, "
            "and `complete` holds for the rounded values.",
        ),
        what_ifs='change takes paths such as "capacity" or "mean.solar roof". '
        'keep and avoid take {"items": ["solar roof"]}.',
        zone_cap=_zone_cap,
    ),
    "two_stage_knapsack": Family(
        model="kinds.stochastic.two_stage.model:TwoStageModel",
        generator="kinds.stochastic.generators:generate_two_stage",
        methods=(
            Method(
                "branch",
                "Exact and compiled, for small problems. Branches on the packed items, then on their bags.",
                "kinds.stochastic.two_stage.branch:solve",
                suits=lambda problem: has_few_packings(len(problem.item_names), len(problem.capacities)),
                suits_goal=suits_shortlists,
            ),
            _heuristic("annealing", "simulated annealing on weighted sums, with a gap", "two_stage.annealing:solve"),
            _heuristic("mthm", "Guerrouma's memetic algorithm with MTHM", "two_stage.memetic:solve_mthm"),
            _heuristic("mthmn", "Guerrouma's memetic algorithm with MTHMn", "two_stage.memetic:solve_mthmn"),
        ),
        limits=(
            "auto tries to prove the front of 2 objectives up to 27 items in 2 bags, or 21 in 3, "
            f"and the goal supported up to {MOST_SUMMED_ITEMS} items.",
            "With sampled scenarios, values, proofs and gaps hold for the sample.",
        ),
        what_ifs='change takes paths such as "capacities.1" or "scenarios.*.weights.rice". '
        'keep and avoid take {"items": ["rice"]}, and bind only the first stage.',
        zone_cap=_zone_cap,
    ),
}
