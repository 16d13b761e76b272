"""Times paths on grids, or on the graph files given: python -m benchmarks.paths [FILE SOURCE TARGET COLUMNS]...

COLUMNS is a list such as 1,2,3. Each case gets a server of its own, so that the peak memory is its own.
"""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from moserve import Client

# Side, objectives, and the variants to compare with a plain solve.
GRIDS: list[tuple[int, int, list[dict[str, Any]]]] = [
    (100, 2, [{"method": "martins"}]),
    (250, 2, [{"threads": 1}, {"gap": 0.01}, {"gap": 0.05}]),
    (40, 3, [{"method": "martins"}, {"gap": 0.05}]),
    (15, 5, []),
]
MILLION_ARC_SIDE = 501
POLL_S = 0.02


def write_grid(path: Path, side: int, objectives: int) -> dict[str, Any]:
    """Write a DIMACS file with values from 1 to 10, and return the source for a path between opposite corners."""
    nodes = np.arange(1, side**2 + 1).reshape(side, side)
    pairs = np.vstack([np.column_stack([grid[:, :-1].ravel(), grid[:, 1:].ravel()]) for grid in (nodes, nodes.T)])
    ends = np.vstack([pairs, pairs[:, ::-1]])
    rows = np.hstack([ends, np.random.default_rng(0).integers(1, 11, (len(ends), objectives))])
    np.savetxt(path, rows, "a" + " %d" * rows.shape[1], header=f"p sp {side**2} {len(rows)}", comments="")
    return {"path": str(path), "set": {"source": "1", "target": str(side**2)}}


def measure(home: Path, source: dict[str, Any], options: dict[str, Any]) -> tuple[dict[str, Any], float, float]:
    """The job, its seconds from the call on, and the largest memory of any process in MB."""
    with Client(home) as client:
        client.wait(client.solve(path="example:commute")["job_id"])
        start, peak = time.perf_counter(), 0
        processes = psutil.Process().children(recursive=True)
        job = client.solve(**source, **options, wait_s=0)
        while job["status"] in ("queued", "running"):
            peak = max([peak, *(process.memory_info().rss for process in processes if process.is_running())])
            job = client.get_job(job["job_id"], wait_s=POLL_S)
        return job, time.perf_counter() - start, peak / 2**20


def compare(home: Path, name: str, source: dict[str, Any], variants: list[dict[str, Any]]) -> None:
    results = [(options, *measure(home, source, options)) for options in [{}, *variants]]
    for options, job, seconds, peak in results:
        variant = " ".join(f"{option}={value}" for option, value in options.items())
        counts = f"{job['point_count']:>6,} points {job['statistics'].get('labels', 0):>11,} labels"
        print(f"{name:24} {variant:15} {counts} {seconds:6.2f} s  ×{seconds / results[0][2]:.2f} {peak:5.0f} MB")


def main(arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        home, grid = Path(folder), Path(folder, "grid.gr")
        for path, source, target, columns in zip(*[iter(arguments)] * 4, strict=True):
            settings = {"source": source, "target": target, "criteria": list(map(int, columns.split(",")))}
            compare(home, Path(path).name, {"path": str(Path(path).absolute()), "set": settings}, [])
        for side, objectives, variants in [] if arguments else GRIDS:
            compare(home, f"{side} × {side}, {objectives} sums", write_grid(grid, side, objectives), variants)
        if not arguments:
            large = write_grid(grid, MILLION_ARC_SIDE, 3)
            with Client(home) as client:
                client.describe()
                start = time.perf_counter()
                arcs = client.inspect_problem(**large)["sizes"]["arcs"]
                print(f"Reading {arcs:,} arcs with 3 values: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main(sys.argv[1:])
