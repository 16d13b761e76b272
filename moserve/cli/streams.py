"""The standard streams, whatever their encoding, and whether or not anyone still reads them."""

import codecs
import errno
import io
import json
import os
import re
import sys
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from itertools import cycle
from typing import Any, TextIO

from schemas.text import printable

SPELLING, KEEPING_WIDTH = "moserve-spelling", "moserve-keeping-width"  # what a stream does with a character it lacks
SIGNS = {"·": "-", "×": "x", "–": "-", "−": "-", "…": "...", "≠": "!=", "≤": "<=", "≥": ">="}
SPINNER = dict(zip("⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏", cycle("-\\|/")))
SHAPES = {
    shape: stand_in
    for shapes, stand_in in {
        "─━═╌╍╴╶╸╺▔▁▀▄·–−": "-", "│┃║╎╏▏▎▍▌▋▊▉▐▕": "|", "●○": "o", "◆": "@", "×": "x", "…": "~", "\u2800": " ",
        "←◀≤": "<", "→▶≥": ">", "↑▲": "^", "↓▼": "v",
    }.items()
    for shape in shapes
}  # fmt: skip
SHAPES_BY_NAME = {"BOX": "+", "BRAILLE": "*", "BLOCK": "#", "QUADRANT": "#", "SHADE": "#"}


class _Outlet(io.FileIO):
    """Drops what a closed pipe refuses, as under `| head`, so that the command still writes its files."""

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows's word for it
                raise
            return len(data)


def prepare_streams() -> None:
    _register(SPELLING, _spelt)
    sys.stdout, sys.stderr = _prepared(sys.stdout), _prepared(sys.stderr)


def keep_widths() -> None:
    """For a full screen, which an escape in the place of one character would tear."""
    _register(KEEPING_WIDTH, _of_same_width)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=KEEPING_WIDTH)


def writes_unicode() -> bool:
    return _codec_of(sys.stdout).startswith("utf")


def legible(text: str) -> str:
    """The text as standard output will show it, for a layout that must know its width."""
    codec = _codec_of(sys.stdout)
    return printable(text).encode(codec, sys.stdout.errors or "backslashreplace").decode(codec)


def legible_json(text: str) -> str:
    """For JSON among sentences. It has escapes of its own, and ours would spoil it."""
    return re.sub("[^ -~]", lambda found: found[0] if legible(found[0]) == found[0] else _escaped(found), text)


def write_json(lines: bytes) -> None:
    """As UTF-8 or else as ASCII, so that it reads the same in the stream's encoding and in JSON's own."""
    if _codec_of(sys.stdout) == "utf-8":
        sys.stdout.buffer.write(lines)
    else:
        sys.stdout.write(re.sub("[^\x00-\x7f]+", _escaped, lines.decode()))


def read_input() -> bytes:
    """What is not Unicode already is taken to be in the stream's encoding, and comes back as UTF-8."""
    content = sys.stdin.buffer.read() if sys.stdin else b""
    if not content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)):
        for codec in ("utf-8", _codec_of(sys.stdin)):
            with suppress(UnicodeError):
                return content.decode(codec).encode()
    return content


def _prepared(stream: TextIO | None) -> TextIO:
    if stream is None:  # closed from the start
        return io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8", SPELLING)
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors=SPELLING)
    if stream.isatty() or stream not in (sys.__stdout__, sys.__stderr__):
        return stream
    outlet = io.BufferedWriter(_Outlet(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(
        outlet, stream.encoding, SPELLING, line_buffering=stream.line_buffering or stream.write_through
    )


def _codec_of(stream: TextIO | None) -> str:
    return codecs.lookup(getattr(stream, "encoding", None) or "utf-8").name


def _register(name: str, stand_in: Callable[[str], str]) -> None:
    def replace(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return "".join(map(stand_in, error.object[error.start : error.end])), error.end

    codecs.register_error(name, replace)


def _spelt(character: str) -> str:
    return SIGNS.get(character) or SPINNER.get(character) or character.encode("ascii", "backslashreplace").decode()


def _of_same_width(character: str) -> str:
    from rich.cells import cell_len

    words = unicodedata.name(character, "").split()
    shape = SHAPES.get(character) or next((SHAPES_BY_NAME[word] for word in words if word in SHAPES_BY_NAME), "?")
    return shape * cell_len(character)


def _escaped(found: re.Match[str]) -> str:
    return json.dumps(found[0])[1:-1]
