"""Keeps the list of `make check-release` in step with the dependencies and the tests."""

from tests.compatibility.environments import CHECKOUT
from tests.compatibility.lower_bounds import TESTS_USING, lower_bounds


def test_every_dependency_has_a_lower_bound_and_tests_that_use_it():
    assert lower_bounds().keys() == TESTS_USING.keys()


def test_those_tests_exist():
    for place, _, name in (test.partition("::") for tests in TESTS_USING.values() for test in tests):
        path = CHECKOUT / "tests" / place
        assert f"def {name.partition('[')[0]}(" in path.read_text(encoding="utf-8") if name else path.exists(), name
