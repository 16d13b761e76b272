"""What a file format is, and what its reader is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from moserve.formats.text import decode_text, read_bytes
from schemas.decoding import decode
from schemas.limits import MOST_VARIABLES
from schemas.problems.base import MOST_OBJECTIVES
from schemas.tools import TableView

T = TypeVar("T")

HEAD_CHARACTERS = 100_000  # within which a file shows its format


@dataclass
class Reading:
    """`settings` starts as the source's `set`. What the reader leaves in it is laid over the problem's fields."""

    path: Path
    locate: Callable[[str], Path]
    settings: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    tables: list[Callable[[], TableView]] = field(default_factory=list)  # what was understood, made on demand
    rows: dict[str, str] = field(default_factory=dict)  # by a stop's name, its place in the file

    @property
    def most_objectives(self) -> int:
        """Of the file. It may have more than a problem if `set` replaces them."""
        return MOST_VARIABLES if "objectives" in self.settings else MOST_OBJECTIVES

    def take(self, name: str, shape: type[T]) -> T | None:
        """A setting that is meant for the reader."""
        value = self.settings.pop(name, None)
        return None if value is None else decode(value, shape, f"$.set.{name}")

    def take_key(self) -> list[int | str] | None:
        """The columns that name a table's rows. One may stand by itself."""
        if isinstance(key := self.settings.get("key"), str | int) and not str(key).startswith("["):
            self.settings["key"] = [key]
        return self.take("key", list[int | str])

    def text_of(self, path: str) -> str:
        """A further file that a setting names."""
        return decode_text(read_bytes(self.locate(path)), self.warnings)


@dataclass(frozen=True)
class Format:
    summary: str
    recognises: Callable[[str], bool]
    read: Callable[[str, Reading], dict[str, Any]]  # from the decoded text to the problem's fields
