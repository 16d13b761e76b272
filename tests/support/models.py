"""Random small models, and their meaning: the same text run by Python itself on every solution's numbers."""

import ast
from fractions import Fraction
from itertools import product
from operator import le
from random import Random

from moserve.formats.source import load_problem
from schemas.tools import Source

BREAKS = [[-4, 0, 1, 6], [-9, 1, 1, 9]]
PLAIN = [-3, -1, 0, 1, 1, 2, 3, 5, 0.5, 0.1, -1.5, "(1 / 3)"]
WIDE = [-1, 0, 1, 1, 2, 0.01, 5000, -123456]


def model_of(text, **data):
    return {"kind": "model", "model": text, "data": data}


def compiled(text, **data):
    return load_problem(Source(problem=model_of(text, **data))).problem


def value_of(program, expression, **data):
    """As text, after the program has run."""
    return compiled(f"{program}\n_ = binary()\nminimize(str(({expression})), _)", **data).objectives[0].name


class Broken(Exception):
    """A constraint does not hold."""


class _Exactly(ast.NodeTransformer):
    def visit_Constant(self, node):
        return ast.parse(f"Fraction('{node.value}')", mode="eval").body if type(node.value) is float else node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            node.left = ast.Call(ast.Name("Fraction", ast.Load()), [node.left], [])
        return node


def in_python(text):
    """A function from the variables' values, in the order of their declaration, to the objectives and their signs."""
    code = compile(ast.fix_missing_locations(_Exactly().visit(ast.parse(text))), "model", "exec")

    def require(holds, name=""):
        if not holds:
            raise Broken(name)

    def piecewise(x, xs, ys):
        require(xs[0] <= x <= xs[-1])
        k = max(k for k in range(len(xs) - 1) if xs[k] <= x)
        return ys[k] + Fraction(ys[k + 1] - ys[k]) * (x - xs[k]) / (xs[k + 1] - xs[k])

    def run(values):
        values, goals = iter(values), []

        def family(*sets, **_):
            return {index: next(values) for index in sets[0]} if sets else next(values)

        words = {"Fraction": Fraction, "require": require, "piecewise": piecewise, "implies": lambda a, b: not a or b}
        words["minimize"], words["maximize"] = (lambda _, y, sign=sign: goals.append((y, sign)) for sign in (1, -1))
        exec(code, words | {"binary": family, "integer": family, "continuous": family})
        return goals

    return run


def solutions_by_point(text, domains, only_efficient=True):
    run, found, signs = in_python(text), {}, ()
    for values in product(*domains):
        try:
            point, signs = zip(*run(values), strict=True)
        except Broken:
            continue
        found.setdefault(point, set()).add(values)
    costs = {point: [y * sign for y, sign in zip(point, signs, strict=True)] for point in found}

    def is_beaten(point):
        return any(other != point and all(map(le, cost, costs[point])) for other, cost in costs.items())

    return {
        tuple(map(float, point)): found[point] for point in found if not (only_efficient and is_beaten(point))
    }, signs


class RandomModel:
    """Three binaries and up to three integers, under everything that is made linear, nested in every direction."""

    def __init__(self, seed, numbers=PLAIN):
        self.numbers = numbers
        self.random = random = Random(seed)
        low, high, count = random.choice([-2, 0, 0, 1]), random.choice([2, 3]), random.randint(1, 3)
        self.domains = [range(2)] * 3 + [range(low, high + 1)] * count
        self.integers, self.terms, self.conditions = [f"x[{i}]" for i in range(count)], [], []
        is_declared = random.random() < 0.6
        lines = ["b = binary(range(3))", f"x = integer(range({count}), min={low}, max={high if is_declared else None})"]
        if random.random() < 0.4:
            lines.append(
                f"require({random.choice(['sum(b.values())', 'b[0] + b[1]'])} {random.choice(['==', '<='])} 1)"
            )
        for k in range(random.randint(0, 2)):
            lines += [f"t{k} = {self.term(2)}", f"c{k} = {self.condition(2)}"]
            self.terms, self.conditions = [*self.terms, f"t{k}"], [*self.conditions, f"c{k}"]
        lines += [f"require({self.condition(random.randint(1, 3))}, 'rule {k}')" for k in range(random.randint(0, 2))]
        for k in range(random.choice([1, 2, 2, 3])):
            lines.append(f"{random.choice(['minimize', 'maximize'])}('f{k}', {self.term(3)} + {self.term(1)})")
        if not is_declared:
            bounds = [f"max(x[i] for i in x) <= {high}", f"all(x[i] < {high + 1} for i in x)"]
            lines.append(f"require({random.choice(bounds)}, 'bound')")
        self.text = "\n".join(lines)

    def number(self):
        return str(self.random.choice(self.numbers))

    def switch(self):
        return self.random.choice(["b[0]", "b[1]", "b[2]", "(1 - b[0])"])

    def term(self, depth):
        n, t, c = self.number, lambda: self.term(depth - 1), lambda: self.condition(depth - 1)
        simple = [
            n,
            self.switch,
            lambda: self.random.choice(self.integers + self.terms),
            lambda: f"({n()} * {self.random.choice(self.integers)} + {n()} * {self.switch()})",
            lambda: f"({n()} * b[0] + {n()} * b[1] + {n()} * b[2])",
        ]
        nested = [
            lambda: f"({t()} {self.random.choice('+-')} {n()} * {t()})",
            lambda: f"{self.random.choice(['max', 'min'])}({', '.join(t() for _ in range(self.random.randint(2, 4)))})",
            lambda: f"max({n()} * b[0], {n()} * b[1], {n()} * b[2])",
            lambda: f"abs({t()})",
            lambda: f"({t()} if {c()} else {t()})",
            lambda: f"({self.switch()} * {t()})",
            lambda: f"({t()} * bool({c()}))",
            lambda: f"sum([{c()}, {c()}])",
            lambda: f"({t()} {self.random.choice(['and', 'or'])} {t()})",
            lambda: f"piecewise({t()}, {self.random.choice(BREAKS)}, [{n()}, {n()}, {n()}, {n()}])",
        ]
        return self.random.choice(nested + simple[2:] if depth > 0 else simple)()

    def condition(self, depth):
        t, c = lambda: self.term(depth - 1), lambda: self.condition(depth - 1)
        simple = [
            self.switch,
            lambda: self.random.choice([*self.conditions, "b[2]"]),
            *[lambda: f"({t()} {self.random.choice(['<=', '>=', '<', '>', '==', '!='])} {t()})"] * 4,
        ]
        nested = [
            lambda: f"({c()} {self.random.choice(['and', 'or'])} {c()})",
            lambda: f"(not {self.random.choice([c, t])()})",
            lambda: f"implies({c()}, {c()})",
            lambda: f"{self.random.choice(['any', 'all'])}(f() for f in [lambda: {c()}, lambda: {t()}, lambda: {c()}])",
            lambda: f"({t()} <= {t()} < {t()})",
            lambda: f"({c()} if {c()} else {c()})",
            lambda: f"({t()} {self.random.choice(['in', 'not in'])} (0, 2, {t()}))",
        ]
        return self.random.choice(nested + simple[1:4] if depth > 0 else simple)()
