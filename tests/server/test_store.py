"""How solutions are stored, and given up again."""

import shutil
import sqlite3
import zlib
from contextlib import closing

import anyio
import msgspec
import numpy as np
import pytest

from moserve import Client
from moserve.jobs.front import Front
from moserve.jobs.packing import pack, unpack
from moserve.jobs.record import JobRecord
from moserve.jobs.solutions import SolutionGone
from moserve.jobs.store import Store
from moserve.tools.choosing import choose
from moserve.tools.context import Context
from moserve.tools.library import Library
from schemas.jobs import Ending, ObjectiveRange
from schemas.options import Options
from schemas.problems import decode_problem
from schemas.tools import ChooseArguments
from solvers.search.channel import Certificate, Points, Update
from tests.compatibility.test_releases import RELEASES, for_each
from tests.support.cases import milp_of

STOPPED = Ending("stopped", "time_limit")


def solution_of(point_id, width, share=0.2):
    random = np.random.default_rng(point_id)
    return np.where(random.random(width) < 0.5, 1, random.random(width)) * (random.random(width) < share)


class Worker:
    """Reports points as a worker would. A point's id decides its solution."""

    def __init__(self, home, width):
        self.store, self.width, self.held = Store(home), width, set()
        problem = decode_problem(milp_of({f"x{j}": "continuous" for j in range(width)}, ["min x0", "min x1"]))
        self.objectives = [ObjectiveRange(name=f"f{k}", sense="min") for k in range(2)]
        labels = dict.fromkeys(("job_id", "name", "created_at", "method", "owner"), "job")
        record = JobRecord(**labels, kind="milp", options=Options(), objectives=self.objectives, warnings=[])
        self.store.create(record, msgspec.json.encode(problem))

    def report(self, added=(), removed=(), ending=None):
        self.held = self.held - set(removed) | set(added)
        ids, removed = np.array(added, np.int64), np.array(removed, np.int64)
        solutions = np.array([solution_of(i, self.width) for i in added]).reshape(len(ids), self.width)
        points = Points(ids, np.column_stack([ids, -ids]).astype(float), solutions)
        update = Update("", points, removed, ids[:0], len(self.held), None, Certificate(), {}, None, {}, {}, False)
        assert self.store.report("job", 1, 1.0, update, ending)

    def front(self):
        return Front.empty(self.objectives).advanced(self.store.changes("job", 0)[1])

    def file_size(self):
        with closing(sqlite3.connect(self.store.home / "jobs.sqlite")) as connection:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        return (self.store.home / "jobs.sqlite").stat().st_size

    def assert_whole(self):
        points = self.store.saved("job").points
        assert points.ids.tolist() == sorted(self.held)
        assert np.array_equal(points.solutions, [solution_of(i, self.width) for i in sorted(self.held)])


@pytest.mark.parametrize(
    "rows",
    [
        [[0.0, 0.0, 0.0]],
        [[0, 1, 0.5, -3, 1e-300], [0, 0, 1e29, -0.0, 70000]],
        [[2**62 + 1] + [0] * 40, [-(2**40)] + [0] * 40],
        [[3, 128, -1], [-129, 2, -1]],
        [[True] + [False] * 99],
        [[0.25] * 999],
        [[], []],
    ],
)
def test_packing_loses_nothing(rows):
    assert unpack(pack(np.array(rows)), len(rows)).tolist() == rows


@pytest.mark.parametrize("share", [0.002, 0.05, 0.5])
def test_the_sparse_form_is_smaller_than_the_compressed_dense_one(share):
    solutions = solution_of(1, 20_000, share)[None]
    assert len(pack(solutions).content) < len(zlib.compress(solutions.tobytes(), 1))


def test_solutions_without_zeros_stay_dense():
    assert not pack(np.arange(1, 100)[None]).is_sparse


@pytest.mark.parametrize("width", [200, 20_000])
def test_the_end_of_an_attempt_gives_back_the_space_of_removed_points(tmp_path, width):
    worker, count = Worker(tmp_path, width), 2_000_000 // width
    empty = worker.file_size()
    worker.report(range(1, count))
    worker.report(removed=[i for i in range(1, count) if i % 10])
    full = worker.file_size()
    worker.report([1], ending=STOPPED)
    assert worker.file_size() - empty < (full - empty) / 3
    worker.assert_whole()


def test_a_long_attempt_does_not_wait_for_its_end(tmp_path):
    worker = Worker(tmp_path, 4000)
    for start in range(1, 6000, 200):
        worker.report(range(start, start + 200), removed=[i for i in worker.held if i % 50 or i < start - 3000])
    assert worker.file_size() < 8e6  # of 22 MB that were written
    worker.assert_whole()


@pytest.mark.parametrize("width", [2000, 20_000])
def test_a_reader_with_an_old_front_gets_the_right_solution_or_none(tmp_path, width):
    worker = Worker(tmp_path, width)
    worker.report(range(1, 41))
    old = worker.front()
    in_hand = worker.store.solutions("job", old, np.arange(40))
    worker.report(removed=[i for i in range(1, 41) if i != 7], ending=STOPPED)
    assert np.array_equal(in_hand[7], solution_of(8, width))
    assert np.array_equal(worker.store.solutions("job", old, np.array([6]))[0], solution_of(7, width))
    with pytest.raises(SolutionGone):
        worker.store.solutions("job", old, np.array([7]))


def test_a_tool_that_loses_the_race_answers_from_the_new_front(tmp_path):
    class Overtaken(Library):
        def job(self, job_id):
            state = super().job(job_id)
            if 1 in worker.held:
                worker.report([2], removed=[1], ending=STOPPED)
            return state

    worker = Worker(tmp_path, 30_000)
    worker.report([1])
    library = Overtaken(worker.store, worker.store.record)
    choice = anyio.run(choose, Context(worker.store, library, [], None, None, print), ChooseArguments(job_id="job"))
    assert choice.point.id == 2


def test_a_watchers_cursor_outlives_the_solutions(tmp_path):
    worker = Worker(tmp_path, 20_000)
    worker.report(range(1, 11))
    worker.report([11], removed=range(1, 10), ending=STOPPED)
    with Client(tmp_path) as client:
        changes = client.watch_job("job", cursor="1/0/0")
    assert (changes["removed"], changes["ids"]) == (list(range(1, 10)), [11])


def store_version(release):
    with closing(sqlite3.connect(f"file:{release / 'jobs.sqlite'}?immutable=1", uri=True)) as store:
        return store.execute("PRAGMA user_version").fetchone()[0]


@for_each([release for release in RELEASES if store_version(release) == 1])
def test_a_store_of_version_1_keeps_its_solutions_and_its_history(release, tmp_path):
    shutil.copy(release / "jobs.sqlite", tmp_path)
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as old:
        solutions = old.execute("SELECT job, revision, solutions FROM batches WHERE length(added)").fetchall()
        gaps = old.execute("SELECT gap FROM samples WHERE job = ?", solutions[0][:1]).fetchall()
    history = Store(tmp_path).history(solutions[0][0], 0, 10**6)
    assert [(sample.gap, sample.gap_scale) for sample in history] == [(gap, None) for (gap,) in gaps]
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as new:
        assert new.execute("PRAGMA user_version").fetchone() == (3,)
        assert not new.execute("PRAGMA foreign_key_check").fetchall()
        assert sorted(new.execute("SELECT job, revision, content FROM solutions")) == sorted(solutions)
