"""Code pages that only a statistical guess can tell apart."""

import pytest

from moserve.formats.text import decode_text


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", ["新しい学校をたてる", "道路の修理", "としょかんの改装", "こどものための公園"]),
        ("cp949", ["새로운 학교 건설", "도로 보수 공사", "도서관 개조 사업", "어린이를 위한 공원"]),
        ("cp1253", ["Νέο σχολείο", "Επισκευή δρόμου", "Ανακαίνιση βιβλιοθήκης", "Παιδική χαρά"]),
    ],
)
def test_a_table_in_another_script_is_read_with_a_warning(encoding, names):
    text, warnings = "project,cost\n" + "".join(f"{name},12\n" for name in names), []
    assert decode_text(text.encode(encoding), warnings) == text
    assert "not UTF-8" in warnings[0]
