"""On plain values, the evaluator computes what Python does."""

import ast
import itertools
import math
from pathlib import Path

import pytest

from solvers import modelling
from tests.support.models import compiled, value_of

PROGRAMS = [
    "r = [7 // 2, -7 // 2, -7 % 3, 2 ** 10, True + True, -True, +3, abs(-4), round(1250, -2), round(2.5), round(3.5)]",
    "r = [1 < 2 < 3, 1 < 2 > 5, 2 in [1, 2], 'a' not in 'abc', None is None, [] is not None, (1, 2) < (1, 3)]",
    "r = [0 or 'a', 3 and 4, [] or None, not [], 1 if '' else 2, 0 and 1 // 0, 1 or 1 // 0]",
    "a, (b, c), *d = 1, (2, 3), 4, 5\n*e, f = 'xyz'\nr = [a, b, c, d, e, f]",
    "a = b = [1]\na += [2]\nb.append(3)\nc = a + [4]\na *= 2\nr = [a, b, c]",
    "a = (1,)\nb = a\nb += (2,)\nd = {'k': 1}\ne = d\ne |= {'m': 2}\nd['k'] -= 5\nr = [a, b, d, {**d, 'n': 3}]",
    "r = []\nfor i in range(9):\n if i % 2: continue\n if i > 5: break\n r.append(i)\nelse:\n r = 0\nr.append(i)",
    "for i in []: pass\nelse: r = 'no break'",
    "i = 7\nr = [[i * j for j in range(i)] for i in range(4) if i if i != 2] + [i]",
    "r = {k: [v for v in range(k)] for k in sorted({3, 1, 2})}",
    "fs = [lambda: i for i in range(3)]\ngs = [lambda i=i: i for i in range(3)]\nr = [f() for f in fs + gs]",
    "def adder(n):\n def add(x): return x + n\n return add\na, b = adder(1), adder(10)\nr = [a(1), b(1), a(2)]",
    "def f(): return late\nlate = 5\nr = f()",
    "def f(a, b=2, *more): return [a, b, more]\nr = [f(1), f(1, b=3), f(b=4, a=0), f(*range(4)), f(**{'a': 9})]",
    "def first(xs):\n for x in xs:\n  for y in xs:\n   if x < y: return x, y\nr = [first([3, 1]), first([])]",
    "k = 1\ng = (k * i for i in range(3))\nk = 10\nr = list(g)",
    "r = list(zip(*[(i + j for i in range(2) for _ in range(2)) for j in (0, 10)]))",
    "r = [any(1 // (2 - i) for i in range(5)), all(i for i in []), sum([[1], [2]], []), sum(range(5), 10)]",
    "w = ['bb', 'a', 'cc']\nr = [max(w), min(w, key=len), max(w, key=len), max([], default=0), min(3, 1, 2)]",
    "d = {'a': 2, 'b': 1}\nr = [sorted(d, key=d.get), sorted(d.items(), reverse=True), list(d.values()), d.get(1)]",
    "d = {}\nfor k, v in ['ab', 'ac']: d.setdefault(k, []).append(v)\nr = [d, dict(zip('xy', range(2)), z=3)]",
    "s = {1, 2}\ns.add(3)\nr = [sorted(s - {1}), sorted(s & {2, 9}), len(s | {7}), {1} <= s, s == {3, 2, 1}]",
    "x = list(range(9))\nx[-1] = 0\nr = [x[2:7:2], x[::-1], x[:-6], 'hello'[1:3], x.index(3), x.count(0), x[True]]",
    "r = [' a,B '.strip().lower().split(','), '-'.join('ab'), 'aba'.replace('a', 'cc'), 'ab'.startswith(('x', 'a'))]",
    "t = 545\nr = f'{t // 60:02d}:{t % 60:02d} {t * 100:,} {t:6} {\"a\":*^5} {1.256:.2f} {0.25:.0%} {t:+05d}'",
    "r = [f'{\"a\"!r} {None} {[1, (2,)]}', str(True), int('12'), int(-2.7), str(2.5), bool([0]), len({})]",
    "r = [list(enumerate('ab', 1)), list(reversed(range(3))), tuple('ab'), [*range(2), *'c'], 10**20 in range(5)]",
    "r = [list(product('ab', repeat=2)), list(combinations(range(3), 2)), list(pairwise('abc'))]",
    "import math, itertools as it\nfrom math import floor as down\nr = [math.ceil(2.1), down(-2.1)]",
    "from itertools import *\nr = list(permutations('abc'))",
    "r = [sqrt(6.25), round(hypot(3, 4)), round(log(exp(2))), round(log(8, 2))]",
    "r = [{'a': 1}.keys() == {'a'}, set() == {}, {'a': 1}.items() != {('a', 1)}]",
    "product = [1]\nfor show in product: max = show\nr = [product, show, max]",
]


@pytest.mark.parametrize("program", PROGRAMS)
def test_it_agrees_with_python(program):
    names = vars(math) | vars(itertools)
    exec(program, names)
    assert value_of(program, "r") == str(names["r"])


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("0.1 + 0.2 == 0.3 and 1 / 3 * 3 == 1 and 2 ** -2 == 0.25 and [5, 6][4 / 4] == 6", "True"),
        ("list({'b', 'a', 'c', 'a'})", "['b', 'a', 'c']"),
        ("round(haversine(0, 0, 0, 90))", "10008"),
        ("day_number('2028-03-01') - day_number('2028-02-28'), weekday('2027-01-04')", "(2, 0)"),
        ("piecewise(3, [0, 2, 6], [0, 10, 12])", "10.5"),
    ],
)
def test_what_it_adds_to_python(expression, expected):
    assert value_of(f"r = {expression}", "r") == expected


def test_data_replaces_what_the_top_level_assigns():
    program = "a = 1 // 0\nb, c = 2, 3\nd = a + b + c + e\ndef f():\n a = 100\n return a"
    assert value_of(program, "d, f()", a=0.1, c=0.2, e=5) == "(7.3, 100)"


def test_an_assignment_may_build_on_data():
    assert value_of("n = 1\nn = 1000 * n\nrows = table(rows)", "n, rows.k", n=2, rows=[{"k": 5}]) == "(2000, [5])"


def test_a_family_finds_an_index_however_it_is_grouped():
    program = "arc = 'a', 'b'\nx = binary([arc], [1])"
    assert value_of(program, "(arc, 1) in x, (arc, 2) in x, x.get((arc, 1)) is None") == "(True, False, False)"


def test_a_model_may_be_indented_or_fenced():
    assert compiled("```python\n    x = binary()\n    maximize('f', x)\n```\n").decision_count == 1


def test_python_is_never_given_the_text():
    banned = {"eval", "exec", "compile", "getattr", "setattr", "format", "format_map", "__import__", "attrgetter"}
    for path in Path(modelling.__file__).parent.rglob("*.py"):
        called = {ast.unparse(n.func) for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.Call)}
        assert not {name.rpartition(".")[2] for name in called - {"re.compile"}} & banned, path
