"""Matrices one below the other, each with its name in its corner or on the line above it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

from moserve.formats.names import folded
from moserve.formats.tables.amounts import is_number
from moserve.formats.tables.body import on_lines
from moserve.formats.tables.columns import as_name, label_of
from moserve.formats.tables.files import Book
from moserve.formats.tables.header import Headed, find_header, positions_of
from moserve.formats.tables.pages import Row, filled_count


@dataclass
class _Block:
    """Its rows start with its header, and may have empty rows and headings among them."""

    caption: str
    rows: list[Row]

    @property
    def line(self) -> int:
        return self.rows[0][0]

    @property
    def corner(self) -> str:
        return as_name(self.rows[0][1][0])

    @property
    def labels(self) -> set[str]:
        return {folded(as_name(cell)) for cell in self.rows[0][1][1:] if cell != ""}

    def is_called(self, name: str) -> bool:
        return bool(positions_of(name, [self.caption, self.corner]))


def named_blocks(book: Book, title: str, names: Sequence[str]) -> list[Headed]:
    """In the order of the names, if the sheet has one for each."""
    for page in book.pages(title):
        rows = list(page.rows)
        blocks = [block for block in _blocks(rows, names) if len(block.rows) > 1]
        found = [[block for block in blocks if block.is_called(name)] for name in names]
        if all(len(each) == 1 for each in found):
            used = {line for (own,) in found for line, _ in own.rows}
            labels = ((line, label_of(cells)) for line, cells in rows if line not in used)
            if others := [line for line, label in labels if label and not _is_among(label, names)]:
                book.warnings.append(
                    f"What stands on {on_lines(others)} is in no objective's matrix, and was left out."
                )
            return [find_header([page.part(own.rows)], [], str(own.line)) for (own,) in found]
    return []


def _blocks(rows: list[Row], names: Sequence[str]) -> Iterator[_Block]:
    block: _Block | None = None
    gap: list[Row] = []  # of rows with one cell or none
    for row in rows:
        if filled_count(row[1]) < 2:
            gap.append(row)
            continue
        caption, rest = _parted(gap, block, names)
        rival = _Block(caption, [row])
        if block is None or _starts_anew(rival, block, bool(gap), names):
            if block:
                block.rows += _leading(rest)
                yield block
            block = rival
        else:
            block.rows += [*gap, row]
        gap = []
    if block:
        block.rows += _leading(gap)
        yield block


def _parted(gap: list[Row], above: _Block | None, names: Sequence[str]) -> tuple[str, list[Row]]:
    """The caption in a gap, and the rows before it. Where corners name the matrices, a caption must be a name."""
    for i in reversed(range(len(gap))):
        if label := label_of(gap[i][1]):
            has_named_corner = above is not None and _is_among(above.corner, names)
            return (label, gap[:i]) if _is_among(label, names) or not has_named_corner else ("", gap)
    return "", gap


def _is_among(label: str, names: Sequence[str]) -> bool:
    return any(positions_of(name, [label]) for name in names)


def _starts_anew(rival: _Block, block: _Block, is_set_apart: bool, names: Sequence[str]) -> bool:
    """A row of data never does, and nor does a header that is only repeated."""
    is_alike = rival.labels == block.labels
    if is_alike and rival.corner == block.corner and not rival.caption:
        return False
    if is_set_apart or not any(map(is_number, rival.rows[0][1][1:])):
        return is_alike or any(map(rival.is_called, names))
    return is_alike and any(map(rival.is_called, names))


def _leading(gap: list[Row]) -> list[Row]:
    """Those that touch the matrix above, and may be rows of it that allow no pair."""
    return list(takewhile(lambda row: filled_count(row[1]), gap))
