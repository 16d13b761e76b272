"""Interpreted kernels compute what compiled ones do, or else give up."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from solvers.kernels.interpreting import SWITCH, NeedsCompiling, interpreted_kernel
from solvers.kernels.jit import Bits, Flags, Floats, Indices, Ints, Ints2, kernel

ROOT = Path(__file__).parents[3]
BRUTE_FORCE = {
    "test_exact_methods.py": "test_finds_the_front and (-1] or -2] or -3] or -11])",
    "mip/benson": "equal_enumeration and (1] or 2])",
    "kinds/paths/test_fronts.py": "match_brute_force",
    "kinds/routing/test_methods.py": "every_method and branch_and_price",
    "kinds/routing/test_closing.py": "sign_bit",
    "kinds/stochastic": "auto_equals_brute_force and [1]",
}


def narrow(bits: Bits, flags: Flags, indices: Indices, words: Ints, ratios: Floats, table: Ints2) -> int:
    """With NumPy's own scalars, the first two lines would go wrong."""
    words[0], words[1] = 1 << bits[0], bits[1] * bits[1]
    words[2], words[3] = flags[0] + flags[0], indices[0] * indices[0]
    words[4] = 1 << bits[2]
    ratios[0] = -1.0 / ratios[1]
    table[1, 1:] = max(bits[0], bits[2]) - min(words[2], words[1])
    for row in table[1:]:
        row[0] += int(np.floor(ratios[2]))
    return int(table[-1, 0])


def add_to_one(values: Floats) -> float:
    first = second = zeros_like_an_octet()
    first += values[0]
    return float(second[0])


def zeros_like_an_octet():
    return np.zeros(8)


def overfill(bits: Bits) -> None:
    bits[0] += 127


def test_narrow_types_shifts_slices_and_zero_divisors_are_as_compiled():
    def outcome(function):
        inputs = np.array([7, 100, 63], np.int8), np.ones(1, np.bool_), np.array([2**30], np.int32)
        outputs = np.zeros(5, np.int64), np.array([0.0, 0.0, -2.5]), np.zeros((3, 3), np.int64)
        return function(*inputs, *outputs), *(array.tolist() for array in outputs)

    compiled = outcome(kernel(narrow))
    assert compiled[1] == [128, 10_000, 2, 2**60, -(2**63)]
    assert outcome(interpreted_kernel(narrow)) == compiled


def test_adding_to_an_octet_leaves_its_other_names_alone():
    assert interpreted_kernel(add_to_one)(np.ones(1)) == 0


def test_a_value_that_does_not_fit_ends_the_interpretation():
    with pytest.raises(NeedsCompiling, match="overfill"):
        interpreted_kernel(overfill)(np.ones(1, np.int8))


@pytest.mark.parametrize(("tests", "chosen"), BRUTE_FORCE.items())
def test_the_interpreted_methods_equal_brute_force(tests, chosen):
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", f"tests/solvers/{tests}", "-k", chosen]
    outcome = subprocess.run(command, cwd=ROOT, env=os.environ | {SWITCH: "1"}, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stdout
