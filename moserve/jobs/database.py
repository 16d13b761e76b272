"""The SQLite file that every server and worker on one home folder shares."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from schemas.errors import InputError

BUSY_TIMEOUT_S = 30
SHRINKING_MS = 2000
IDLE_JOURNAL_BYTES = 2**23  # or else the write-ahead log stays as large as the largest transaction

# Entry n takes a store from version n to n + 1. Released entries never change.
MIGRATIONS = (
    """
    CREATE TABLE jobs (
        number INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL UNIQUE,
        status TEXT NOT NULL,
        owner TEXT NOT NULL,
        record TEXT NOT NULL
    );
    CREATE INDEX jobs_by_status ON jobs (status);
    CREATE TABLE problems (job TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE, document BLOB NOT NULL);
    CREATE TABLE checkpoints (job TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE, state BLOB NOT NULL);
    CREATE TABLE batches (
        job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
        revision INTEGER NOT NULL,
        added BLOB NOT NULL,
        removed BLOB NOT NULL,
        proven BLOB NOT NULL,
        point_values BLOB NOT NULL,
        solution_type TEXT NOT NULL,
        solutions BLOB NOT NULL,
        PRIMARY KEY (job, revision)
    );
    CREATE TABLE alternatives (
        job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
        point INTEGER NOT NULL,
        solutions BLOB NOT NULL,
        PRIMARY KEY (job, point)
    );
    CREATE TABLE samples (
        job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
        elapsed_s REAL NOT NULL,
        point_count INTEGER NOT NULL,
        gap REAL,
        incumbent REAL,
        bound REAL
    );
    CREATE INDEX samples_by_job ON samples (job)
    """,
    """
    CREATE TABLE solutions (
        job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
        revision INTEGER NOT NULL,
        first_row INTEGER NOT NULL,
        row_count INTEGER NOT NULL,
        kept BLOB,
        is_sparse INTEGER NOT NULL,
        number_type TEXT NOT NULL,
        content BLOB NOT NULL,
        PRIMARY KEY (job, revision, first_row)
    );
    INSERT INTO solutions
        SELECT job, revision, 0, length(added) / 8, NULL, 0, solution_type, solutions FROM batches WHERE length(added);
    ALTER TABLE batches RENAME TO old_batches;
    CREATE TABLE batches (
        job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
        revision INTEGER NOT NULL,
        added BLOB NOT NULL,
        removed BLOB NOT NULL,
        proven BLOB NOT NULL,
        point_values BLOB NOT NULL,
        PRIMARY KEY (job, revision)
    );
    INSERT INTO batches SELECT job, revision, added, removed, proven, point_values FROM old_batches;
    DROP TABLE old_batches;
    ALTER TABLE samples ADD COLUMN gap_scale TEXT
    """,
    """
    CREATE TABLE facets (
        job TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
        weights BLOB NOT NULL,
        starts BLOB NOT NULL,
        points BLOB NOT NULL
    )
    """,
)


class StoreError(InputError):
    """The store cannot be used, for a reason that the user can mend."""


class Database:
    """Each thread gets its own connection, on first use."""

    def __init__(self, home: Path) -> None:
        self.path = home / "jobs.sqlite"
        self._connections = threading.local()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A consistent view, which never waits for a writer."""
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    def shrink(self) -> None:
        """After a deletion. The file gets shorter only as the write-ahead log is copied into it, which empties both.

        Writers wait meanwhile, so it does not wait long for readers: the next checkpoint makes up for it.
        """
        connection: sqlite3.Connection = self._connections.mine
        connection.execute(f"PRAGMA busy_timeout = {SHRINKING_MS}")
        with suppress(sqlite3.OperationalError):
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
        connection.execute(f"PRAGMA busy_timeout = {BUSY_TIMEOUT_S * 1000}")

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        try:
            if not hasattr(self._connections, "mine"):
                self._connections.mine = self._connect()
            with self._connections.mine as connection:
                connection.execute(begin)
                yield connection
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise
        except (sqlite3.DatabaseError, OSError) as error:
            remedy = "Check the disk and the folder's permissions, or set MOSERVE_HOME to another folder."
            raise StoreError(f"The job store {self.path} cannot be used: {error}. {remedy}") from error

    def _connect(self) -> sqlite3.Connection:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect(self.path, timeout=BUSY_TIMEOUT_S, isolation_level=None)
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = NORMAL")
        connection.execute(f"PRAGMA journal_size_limit = {IDLE_JOURNAL_BYTES}")
        if self._version(connection) < len(MIGRATIONS):
            with FileLock(self.path.with_suffix(".lock")):  # SQLite does not wait its turn to switch to WAL
                self._migrate(connection)
        return connection

    def _version(self, connection: sqlite3.Connection) -> int:
        version: int = connection.execute("PRAGMA user_version").fetchone()[0]
        if version > len(MIGRATIONS):
            raise StoreError(f"The job store {self.path} is from a newer moserve. Upgrade, or set MOSERVE_HOME.")
        return version

    def _migrate(self, connection: sqlite3.Connection) -> None:
        connection.execute("PRAGMA auto_vacuum = FULL")  # deleting a job gives its space back
        connection.execute("PRAGMA journal_mode = WAL")
        for version in range(self._version(connection), len(MIGRATIONS)):
            connection.executescript(
                f"BEGIN IMMEDIATE; {MIGRATIONS[version]}; PRAGMA user_version = {version + 1}; COMMIT"
            )
