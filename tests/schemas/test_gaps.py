import pytest

from schemas.gaps import gap_phrase, gap_summary
from schemas.jobs import ObjectiveRange

OBJECTIVES = [ObjectiveRange(name="cost", sense="min", unit="EUR"), ObjectiveRange(name="jobs", sense="max")]


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        (None, "no gap certified"),
        (0, "certified gap 0 %"),
        (0.07, "certified gap 7 %"),
        (0.012301, "certified gap 1.24 %"),
        (1, "nothing useful is proven yet"),
        (81, "nothing useful is proven yet"),
    ],
)
def test_a_gap_is_rounded_up_or_called_useless(gap, words):
    assert gap_phrase(gap, is_active=False) == words


def test_amounts_are_rounded_up_and_carry_their_units():
    summary = gap_summary(0.1, [11901, 30], OBJECTIVES, is_limited=False)
    assert summary == "No plan is better by more than 1,200 EUR in cost and 3 in jobs."


def test_with_limits_the_sentence_speaks_only_of_the_plans_within_them():
    summary = gap_summary(0.5, [0.001], OBJECTIVES[:1], is_limited=True)
    assert summary == "No efficient plan within the limits is better by more than 0.0005 EUR in cost."


def test_only_a_useful_gap_has_amounts():
    summaries = [gap_summary(gap, [1, 1], OBJECTIVES, is_limited=False) for gap in (None, 0, 1)]
    assert summaries == [None, None, "Nothing useful is proven yet."]
