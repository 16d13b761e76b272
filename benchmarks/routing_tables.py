"""The whole tables of Glize's thesis (2019): how many instances close, and how fast.

python -m benchmarks.routing_tables FOLDER [--time-limit S] [--tables NAME[:N] ...] [--every N] [--first K]
"""

import argparse
import csv
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median
from typing import Any

from benchmarks.routing import measure
from benchmarks.routing_instances import TABLES, Instance
from moserve import Client

# What a published quantity lacks of ours. The orienteering counts leave out the empty plan and one more point.
OFFSETS = {"optimum": 0, "nondominated_points": 0, "nondominated_points_as_printed": 2}
SUMMARY_HEADER = ("Table", "Run", "Closed", "Median time", "Mean time", "Worst gap", "Glize closed")

Published = dict[tuple[str, str], tuple[str, float]]  # by problem and instance, a quantity and its value


@dataclass(frozen=True)
class Result:
    name: str
    seconds: float
    job: dict[str, Any]

    @property
    def is_closed(self) -> bool:
        return bool(self.job["status"] == "complete")

    def line(self) -> str:
        status, points = self.job["stop_reason"] or self.job["status"], self.job["point_count"]
        return f"{self.name:<18} {status:<12} {self.seconds:7.2f} s {points:5} points  gap {percent(self.job['gap'])}"

    def difference(self, quantity: str, value: float) -> str | None:
        ours = self.job["preview"][0]["values"][0] if quantity == "optimum" else self.job["point_count"]
        offset = f" + {OFFSETS[quantity]}" if OFFSETS[quantity] else ""
        return None if ours == value + OFFSETS[quantity] else f"{self.name}: {ours}, published {value:g}{offset}"


@dataclass(frozen=True)
class Sample:
    table: str
    every: int
    first: int  # counted from 1

    def instances(self, folder: Path) -> list[Instance]:
        return list(TABLES[self.table].instances(folder))[self.first - 1 :: self.every]

    def summary(self, results: list[Result], folder: Path) -> list[str]:
        table, times = TABLES[self.table], [result.seconds for result in results if result.is_closed]
        size, gaps = len(list(table.instances(folder))), [r.job["gap"] for r in results if not r.is_closed]
        sample = f" (a sample: one in {self.every}, from number {self.first})" * (len(results) < size)
        return [
            self.table,
            f"{len(results)} of {size}{sample}",
            str(len(times)),
            *(f"{average(times):.2f} s" if times else "–" for average in (median, mean)),
            percent(None if None in gaps else max(gaps, default=0)),
            table.published,
        ]


def percent(gap: float | None) -> str:
    return "unknown" if gap is None else f"{100 * gap:.1f} %"


def read_published(path: Path) -> Published:
    with path.open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["quantity"] in OFFSETS]
    return {(row["problem"], row["instance"]): (row["quantity"], float(row["value"])) for row in rows}


def comparison(table: str, results: list[Result], published: Published) -> list[str]:
    pairs = ((result, published.get((TABLES[table].problem, result.name))) for result in results if result.is_closed)
    differences = [result.difference(*figure) for result, figure in pairs if figure]
    agreement = f"{table}: {differences.count(None)} of {len(differences)} agree with a published figure."
    return [agreement, *(f"- {difference}" for difference in differences if difference)]


def positive(text: str) -> int:
    if (number := int(text)) < 1:
        raise argparse.ArgumentTypeError("give 1 or more")
    return number


def table_and_step(text: str) -> tuple[str, int | None]:
    name, _, every = text.partition(":")
    if name not in TABLES:
        raise argparse.ArgumentTypeError(f"choose from {', '.join(TABLES)}")
    return name, positive(every) if every else None


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="it has solomon/R101.txt, toptw/c101.txt, tsplib/kroA100.tsp, ...")
    parser.add_argument("--time-limit", type=float, default=20, help="seconds for each instance")
    parser.add_argument(
        "--tables",
        type=table_and_step,
        nargs="+",
        default=[(name, None) for name in TABLES],
        metavar="NAME[:N]",
        help=f"of {', '.join(TABLES)}; N is that table's own --every",
    )
    parser.add_argument("--every", type=positive, default=1, metavar="N", help="run only every Nth instance")
    parser.add_argument("--first", type=positive, default=1, metavar="K", help="start each table at its Kth")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--published", type=Path, help="a CSV file of problem, instance, quantity, value to compare")
    options = parser.parse_args()
    options.folder = options.folder.resolve()
    options.samples = [Sample(name, every or options.every, options.first) for name, every in options.tables]
    for instance in (instance for sample in options.samples for instance in sample.instances(options.folder)):
        if not instance.path.is_file():
            parser.error(f"there is no file {instance.path}")
    return options


def main() -> None:
    options = parse_options()
    published = read_published(options.published) if options.published else {}
    rows, remarks = [list(SUMMARY_HEADER), ["---"] * len(SUMMARY_HEADER)], list[str]()
    with tempfile.TemporaryDirectory() as home, Client(home) as client:
        measure(client, path="example:deliveries")  # load the kernels
        for sample in options.samples:
            print(f"\n{sample.table}", flush=True)
            results = []
            for instance in sample.instances(options.folder):
                timed = measure(client, **instance.source(), method=options.method, time_limit_s=options.time_limit)
                results.append(Result(instance.name, *timed))
                print(results[-1].line(), flush=True)
            rows.append(sample.summary(results, options.folder))
            remarks += ["", *comparison(sample.table, results, published)] if published else []
    print(f"\nMethod {options.method}, at most {options.time_limit:g} s each. Times are of the closed instances.\n")
    print("\n".join([*(f"| {' | '.join(row)} |" for row in rows), *remarks]))


if __name__ == "__main__":
    main()
