"""Times moserve beside its rivals, in one run: python -m benchmarks [SUITE or FOLDER]"""

import argparse
from importlib.util import find_spec
from pathlib import Path
from random import Random

import msgspec

from benchmarks import rivals
from benchmarks.instances import SUITES, generated, multidimensional
from benchmarks.measure import Json, Outcome, isolated, moserve, print_table
from moserve.formats.source import load_problem
from schemas.errors import InputError
from schemas.tools import Source

RIVALS = {
    "highs": (rivals.highs_loop, "highspy"),
    "augmecon": (rivals.augmecon, "pyaugmecon"),
    "nsga2": (rivals.nsga2, "pymoo"),
}
HEURISTICS = ("core", "tabu", "scatter", "hipl", "himip", "hiri", "hir", "zones")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suite", nargs="?", default="fronts", help=f"{', '.join(SUITES)}, heuristics, threads, or a folder"
    )
    parser.add_argument("--cap", type=float, default=60, help="seconds for each run (default: 60)")
    parser.add_argument("--rivals", nargs="*", choices=RIVALS, default=list(RIVALS))
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.suite == "heuristics":
        _compare_heuristics(arguments.cap, arguments.seed)
    elif arguments.suite == "threads":
        _compare_threads(arguments.cap, arguments.seed)
    else:
        _compare_rivals(_instances(arguments.suite, arguments.seed), arguments.rivals, arguments.cap)


def _instances(suite: str, seed: int) -> dict[str, Json]:
    if suite in SUITES:
        return {name: build(Random(seed)) for name, build in SUITES[suite].items()}
    documents = {}
    for path in sorted(Path(suite).iterdir()):
        try:
            documents[path.name] = msgspec.to_builtins(load_problem(Source(path=str(path))).problem)
        except InputError:
            print(f"Passing over {path.name}, which is not a problem.")
    return documents


def _compare_rivals(documents: dict[str, Json], names: list[str], cap_s: float) -> None:
    for name in (name for name in names if not find_spec(RIVALS[name][1])):
        print(f"Passing over {name}: {RIVALS[name][1]} is not installed.")
    names, rows = [name for name in names if find_spec(RIVALS[name][1])], []
    for title, document in documents.items():
        own = isolated(moserve, document, cap_s)
        row = [
            title,
            f"{len(own.points):,}",
            f"{own.seconds:.3f} s{'' if own.is_complete else ' (capped)'}, {own.peak_mb:.0f} MB",
        ]
        for name in names:
            applies = name != "nsga2" or document["kind"] in ("assignment", "knapsack")
            row.append(_against(own, isolated(RIVALS[name][0], document, cap_s, own.points)) if applies else "")
        rows.append(row)
    print_table(["instance", "points", "moserve", *names], rows)


def _against(own: Outcome, rival: Outcome) -> str:
    ratio, share = rival.seconds / own.seconds, len(rival.points & own.points) / max(len(own.points), 1)
    verdict = f"{ratio:,.0f}×" if rival.is_complete else f"> {ratio:,.0f}×"
    return f"{verdict}{'' if share == 1 else f', {share:.0%} found'}, {rival.peak_mb:.0f} MB"


def _compare_heuristics(cap_s: float, seed: int) -> None:
    """Each method's shortfall from the best value that any of them finds in the same time."""
    rows = []
    for size, height in ((250, 5), (500, 10), (500, 30)):
        document = multidimensional(size, height, Random(seed))
        outcomes = [isolated(moserve, document, cap_s, {"method": name, "iterations": 10**6}) for name in HEURISTICS]
        values = [max(outcome.points, default=(0,))[0] for outcome in outcomes]
        peak = f"{max(outcome.peak_mb for outcome in outcomes):.0f} MB"
        rows.append([f"{height} × {size}", *(f"{1 - value / max(values):.3%}" for value in values), peak])
    print_table(["rows × items", *HEURISTICS, "peak"], rows)


def _compare_threads(cap_s: float, seed: int) -> None:
    document = generated("assignment", 20, 4)(Random(seed))
    one, two = (min(isolated(moserve, document, cap_s, {"threads": n}).seconds for _ in range(3)) for n in (1, 2))
    print_table(
        ["instance", "1 thread", "2 threads", "ratio"],
        [["assignment, p = 4, n = 20", f"{one:.2f} s", f"{two:.2f} s", f"{one / two:.2f}"]],
    )


if __name__ == "__main__":
    main()
