from fractions import Fraction
from random import Random

import pytest

from schemas.errors import InputError
from schemas.expressions import ExpressionReader, Row

READER = ExpressionReader(["x", "y", "z[1,2]", "größe", "e1"])


@pytest.mark.parametrize(
    ("text", "terms", "constant"),
    [
        ("3 x + 2.5 y - 4", {0: 3, 1: Fraction(5, 2)}, -4),
        ("3x - -y", {0: 3, 1: 1}, 0),
        ("0.1 x + 0.2 * x", {0: Fraction(3, 10)}, 0),
        ("2*(x + y) - (x - 1) * 3", {0: -1, 1: 2}, 3),
        ("x/3 + 1e3", {0: Fraction(1, 3)}, 1000),
        ("z[1, 2] − 2 größe", {2: 1, 3: -2}, 0),
        ("0", {}, 0),
    ],
)
def test_expressions(text, terms, constant):
    expression = READER.expression(text, "here")
    assert (expression.terms, expression.constant) == (terms, constant)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("staff: 2 x >= y + 1", Row("staff", {0: 2, 1: -1}, 1, None)),
        ("x ≤ 4", Row("x ≤ 4", {0: 1}, None, 4)),
        ("x == y", Row("x == y", {0: 1, 1: -1}, 0, 0)),
        ("band: 4 >= x + 1 >= 2", Row("band", {0: 1}, 1, 3)),
    ],
)
def test_constraints(text, row):
    assert READER.constraint(text, "here") == row


def test_leading_plain_terms_are_read_as_they_are_within_brackets():
    factors = ["", "", "2", "0 ", "2.5 * ", ".5", "3.", "2e3 ", "1e-2*", "1/4 ", "- "]
    bodies = ["x", "y", "z[1, 2]", "größe", "x/2", "y * 3", "(x - 1)"]
    for random in map(Random, range(2000)):
        parts = (["+", " - ", "-", " − "], factors, bodies) * random.randint(1, 4)
        text = "".join(map(random.choice, parts))
        assert READER.expression(text, "here") == READER.expression(f"({text})", "here"), text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x * y <= 1", "not linear"),
        ("x y <= 1", "not linear"),
        ("x^2 <= 1", "not linear"),
        ("1 / x <= 1", "not linear"),
        ("abs(x) <= 1", "not linear"),
        ("x < 5", "Write <="),
        ("x + y", "no comparison"),
        ("x + <= 2", "unexpected"),
        ("(x <= 2", "unexpected"),
        ("x <= 1,000", "comma"),
        ("x / 0 <= 1", "division by zero"),
        ("x <= y <= 3", "Split it"),
        ("grösse <= 1", 'Did you mean "größe"'),
        ("2e1 <= 3", "2*e1"),
        ("x <= 1e99999999", "out of range"),
        ("(" * 500 + "x" + ")" * 500 + " <= 1", "nest"),
    ],
)
def test_refusals_name_the_place_and_the_fault(text, words):
    with pytest.raises(InputError, match=r"^here: ") as refusal:
        READER.constraint(text, "here")
    assert words in str(refusal.value)
    assert len(str(refusal.value)) < 300
