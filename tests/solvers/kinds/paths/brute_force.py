"""Small random graphs, and their efficient paths by listing every simple path."""

from collections import defaultdict
from fractions import Fraction

import numpy as np

COMBINE = {"sum": sum, "min": min, "max": max}


def problem(arcs, combines, source="1", **fields):
    objectives = [
        {"name": f"f{k}", "sense": "max" if combine == "min" else "min", "combine": combine}
        for k, combine in enumerate(combines, 1)
    ]
    return {"kind": "path", "objectives": objectives, "arcs": arcs, "source": source, **fields}


def random_problem(random, has_target=True):
    """With parallel arcs, loops, zeros, ties and decimals, and negative values that make no negative cycle."""
    size, directed = random.randint(3, 7), random.random() < 0.75
    combines = random.choices(["sum", "sum", "sum", "min", "max"], k=random.choice([1, 2, 2, 2, 3, 3, 4, 5, 8]))
    ends = [(1, 2), (size - 1, size)]
    ends += [(random.randint(1, size), random.randint(1, size)) for _ in range((3 if directed else 2) * size)]
    columns = []
    for combine in combines:
        low, high, divisor = random.choice([(0, 1, 1), (0, 3, 1), (1, 9, 1), (0, 50, 10), (0, 10**11, 1)])
        may_fall = combine != "sum" or (directed and random.random() < 0.3)
        heights = [random.randint(0, 3) * may_fall for _ in range(size + 1)]
        columns.append([(random.randint(low, high) + heights[u] - heights[v]) / divisor for u, v in ends])
    arcs = [[str(u), str(v), *values] for (u, v), *values in zip(ends, *columns, strict=True)]
    fields = {"target": str(size)} if has_target else {}
    return problem(arcs, combines, directed=directed, no_through=["2"] * (random.random() < 0.1), **fields)


def signs_of(document):
    return np.array([1 if objective["sense"] == "min" else -1 for objective in document["objectives"]])


def simple_paths(document):
    """By end node and point, the set of its paths, each a tuple of 1-based arcs."""
    arcs, leaving, found = document["arcs"], defaultdict(list), defaultdict(lambda: defaultdict(set))
    exact = [[Fraction(str(value)) for value in arc[2:]] for arc in arcs]
    for number, (tail, head, *_) in enumerate(arcs, 1):
        leaving[tail].append((number, head))
        if not document.get("directed", True):
            leaving[head].append((number, tail))
    operations = [COMBINE[objective.get("combine", "sum")] for objective in document["objectives"]]

    def extend(nodes, path, totals):
        for number, head in leaving[nodes[-1]]:
            if head not in nodes:
                values = exact[number - 1]
                if path:
                    values = [combine(both) for combine, *both in zip(operations, totals, values, strict=True)]
                found[head][tuple(map(float, values))].add((*path, number))
                if head not in document.get("no_through", []):
                    extend([*nodes, head], (*path, number), values)

    extend([document["source"]], (), None)
    return found


def efficient_paths(document):
    """Those of `simple_paths` that are efficient, and end where the problem asks."""
    fronts = {}
    for node, paths in simple_paths(document).items():
        if document.get("target", node) == node:
            costs = np.array(list(paths)) * signs_of(document)
            is_efficient = (costs[:, None] >= costs).all(axis=2).sum(axis=1) == 1
            fronts[node] = {point: paths[point] for point, keep in zip(paths, is_efficient, strict=True) if keep}
    return fronts


def reported_paths(recorder):
    """In the shape of `efficient_paths`. No point and no path may be reported twice."""
    fronts = defaultdict(dict)
    for point_id, (values, solution) in recorder.held.items():
        rows = [solution, *recorder.alternatives.get(point_id, [])]
        paths = [recorder.problem.named(row.tolist()) for row in rows]
        front = fronts[paths[0]["nodes"][-1]]
        assert values not in front
        front[values] = {tuple(path["arcs"]) for path in paths}
        assert len(front[values]) == len(paths)
    return fronts
