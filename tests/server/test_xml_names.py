"""Names with characters that XML forbids, in every export that is XML or holds some."""

import base64
import json
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from moserve import Client
from moserve.examples import example_path
from schemas.text import printable

FORBIDDEN = "\uffff\ufffe\x01\x0b\x1f---"  # the hyphens would end a comment
MODEL = """
pick = binary(["a{0}", "b{0}", "c{0}"], ["x{0}", "y{0}"])
require(sum(pick[i, j] for i, j in pick) <= 4, "most{0}")
maximize("gain{0}", sum(pick[i, j] for i, j in pick), unit="u{0}")
minimize("cost{0}", sum(2 * pick[i, j] for i, j in pick))
show("grid{0}", [{{"i{0}": i, "j{0}": j, "v{0}": "t{0}"}} for i, j in pick if pick[i, j]], pivot=True)
show("bars{0}", [{{"i{0}": i + j, "n{0}": 2}} for i, j in pick if pick[i, j]])
"""


def spoilt(example):
    """With the characters at the start of every name, where no picture cuts them off."""
    text, prefix = example_path(example).read_text(encoding="utf-8"), json.dumps(FORBIDDEN)[:-1]
    for name in (name for field in ("items", "rows", "columns") for name in json.loads(text).get(field, ())):
        text = text.replace(f'"{name}"', f'{prefix}{name}"')
    return json.loads(re.sub(r'("(?:name|unit)": )"', lambda field: field[1] + prefix, text))


def xml_within(path):
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as parts:
            return [parts.read(name) for name in parts.namelist() if name.endswith((".xml", ".rels"))]
    if path.suffix == ".html":
        return list(map(base64.b64decode, re.findall(rb'image/svg\+xml;base64,(.*?)"', path.read_bytes())))
    return [path.read_bytes()]


def assert_well_formed(client, job, folder):
    point_id = client.choose(job["job_id"])["point"]["id"]
    for name in ("front.svg", "front.xlsx", "plan.svg", "plan.xlsx", "plan.html"):
        written = client.export(job["job_id"], folder / name, point_id=point_id if "plan" in name else None)
        documents = xml_within(Path(written["path"]))
        assert all(ElementTree.fromstring(document).tag for document in documents)
        assert name == "plan.html" or b"\\uffff\\ufffe" in b"".join(documents), name


@pytest.mark.parametrize("example", ["features", "crews", "deliveries"])
def test_any_name_leaves_the_exports_well_formed(client, tmp_path, example):
    assert_well_formed(client, client.wait(client.solve(spoilt(example))["job_id"]), tmp_path)


def test_so_does_any_text_of_a_model(client, tmp_path):
    (tmp_path / "m.model").write_text(MODEL.format(ascii(FORBIDDEN + "\ud800")[1:-1]), encoding="ascii")
    assert_well_formed(client, client.wait(client.solve(path=tmp_path / "m.model")["job_id"]), tmp_path)


def test_half_a_surrogate_pair_in_json_is_refused(client, tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(spoilt("features") | {"name": "\ud800"}), encoding="ascii")
    with pytest.raises(Client.ToolError, match="surrogate"):
        client.solve(path=tmp_path / "p.json")


def test_no_character_of_printable_text_is_forbidden():
    text = printable("".join(map(chr, range(0x110000))))
    element = ElementTree.Element("text")
    element.text = text
    assert ElementTree.fromstring(ElementTree.tostring(element, "utf-8")).text == text
