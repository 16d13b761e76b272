import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import solvers
from moserve.jobs.cache import kernel_hash
from solvers.kernels.bit_sets import packed
from solvers.kernels.threads import per_thread


@pytest.mark.parametrize(
    ("name", "is_compiled_in"), [("front/tolerances.py", True), ("kernels/lanes.py", True), ("solve.py", False)]
)
def test_the_cache_changes_with_whatever_kernels_are_made_from(tmp_path, name, is_compiled_in):
    folder = shutil.copytree(Path(solvers.__file__).parent, tmp_path / "copy", ignore=shutil.ignore_patterns("*.pyc"))
    (folder / name).write_text((folder / name).read_text() + "CHANGED = 1\n")
    assert (kernel_hash(folder) != kernel_hash(Path(solvers.__file__).parent)) == is_compiled_in


def test_each_thread_keeps_an_object_of_its_own():
    mine = per_thread(list)
    with ThreadPoolExecutor(1) as pool:
        assert mine() is mine() is not pool.submit(mine).result()


def test_a_set_may_span_several_words():
    assert packed(np.isin(np.arange(70), [0, 3, 65])[None]).tolist() == [[9, 2]]
