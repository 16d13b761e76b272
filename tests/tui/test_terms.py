import pytest

from tui.terms import in_ui_terms


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("$.keep.decisions[0]: no such item.", "Keep: no such item."),
        ('$.change["data.x"]: too large.', 'Change "data.x": too large.'),
        ("$.point_id: it is gone. get_front lists the points.", "it is gone."),
        ('Give one with "change": {"variables.cake.max": …}.', "Give one in Change: variables.cake.max = …."),
        ("$.objectives[0]: \x1b[2J\nline 2", "$.objectives[0]: \\x1b[2J\nline 2"),
    ],
)
def test_messages_name_fields_and_stay_text(message, shown):
    assert in_ui_terms(message) == shown
