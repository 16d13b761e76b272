"""The rules of docs/architecture.md that are not about imports."""

import ast
from pathlib import Path

from schemas.problems import KINDS
from solvers.judging import JUDGES
from solvers.registry import FAMILIES

ROOT = Path(__file__).parents[1]


def nodes_in(*folders):
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            yield path.relative_to(ROOT).as_posix(), node


def test_methods_go_through_the_run_and_not_its_frontier():
    reads = {name for name, node in nodes_in("solvers") if isinstance(node, ast.Attribute) and node.attr == "frontier"}
    assert {name.split("/")[1] for name in reads} == {"front", "search"}


def test_no_function_holds_a_bare_tolerance():
    source = nodes_in("moserve", "schemas", "solvers", "tui")
    inner = ((name, n) for name, node in source if isinstance(node, ast.FunctionDef) for n in ast.walk(node))
    numbers = ((name, node) for name, node in inner if isinstance(node, ast.Constant))
    assert [f"{name}:{n.lineno}" for name, n in numbers if isinstance(n.value, float) and 0 < n.value <= 1e-3] == []


def test_every_floor_of_the_solvers_has_its_tests():
    def floors(folder):
        return {path.parent.name for path in (ROOT / folder).glob("*/__init__.py")}

    assert floors("tests/solvers") == floors("solvers")
    assert floors("tests/solvers/kinds") == floors("solvers/kinds")


def test_every_kind_has_a_family_and_a_judge():
    assert KINDS.keys() == FAMILIES.keys() == JUDGES.keys()
