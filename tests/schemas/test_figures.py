from random import Random

import pytest

from schemas.gaps import gap_figure, gap_summary
from schemas.jobs import ObjectiveRange
from schemas.text import amount, decimals_of, figure, figure_rows


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (23906.68900104, "23,906.69"),
        (2e-13, "0"),
        (-2e-13, "0"),
        (-0.0, "0"),
        (0.00042, "0.00042"),
        (0.000421234567, "0.0004212"),
        (4.2e-8, "4.2e-08"),
        (1234567.5, "1,234,567.5"),
        (0.125, "0.125"),
        (-12.3456, "-12.3456"),
        (0.1 + 0.2, "0.3"),
        (1 / 3, "0.3333"),
        (99.99999997, "100"),
        (1200.0, "1,200"),
        (2**53 - 1, "9,007,199,254,740,991"),
        (1.5e20, "1.5e+20"),
    ],
)
def test_a_number_reads_as_a_person_would_write_it(value, text):
    assert figure(value) == text


@pytest.mark.parametrize(
    ("column", "decimals"),
    [
        ([], 0),
        ([1, 20.0, 2e-13], 0),
        ([1, 2.5, 0.125], 3),
        ([23906.68900104, 1 / 3], 2),
        ([23906.68900104, 0.000421234567], 5),
        ([4.99999999987, 12.00000003], 0),
    ],
)
def test_a_column_shares_its_decimals(column, decimals):
    assert decimals_of(column) == decimals


def test_only_the_column_that_tells_two_points_apart_gets_more_decimals():
    rows = [[1500.0000001, 7.123456789], [1500, 7.12341111], [900, 20]]
    assert figure_rows(rows) == [["1,500", "7.1235"], ["1,500", "7.1234"], ["900", "20.0000"]]


@pytest.mark.parametrize("seed", range(30))
def test_different_points_never_look_equal(seed):
    random = Random(seed)
    base, step = random.choice([0, 1, -1e9]), 10.0 ** random.randint(-15, 2)
    rows = {(base + step * random.random(), random.choice([0, step / 3])) for _ in range(50)}
    assert len(set(map(tuple, figure_rows(list(rows))))) == len(rows)


@pytest.mark.parametrize(
    ("plural", "singular"),
    [
        ("days", "day"),
        ("deliveries", "delivery"),
        ("boxes", "box"),
        ("calories", "calorie"),
        ("staff hours per week", "staff hour per week"),
        ("tonnes of solids", "tonne of solids"),
        *((unit, unit) for unit in ("ms", "EUR", "m/s", "bus", "gas", "loss", "EUR per 100 units")),
    ],
)
def test_one_of_a_unit_is_singular(plural, singular):
    assert (amount(1.0000000001, plural), amount(2, plural)) == (f"1 {singular}", f"2 {plural}")


def test_a_gap_is_never_rounded_away():
    objectives = [ObjectiveRange(name="a", sense="min"), ObjectiveRange(name="b", sense="min", unit="days")]
    assert gap_figure(2e-13) == "2e-11 %"
    assert (
        gap_summary(1e-12, [3, 1e12], objectives, False) == "No plan is better by more than 3e-12 in a and 1 day in b."
    )
