"""From a file's bytes to its text, however it was compressed or encoded."""

import codecs
import gzip
import lzma
import os
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

from moserve.formats.opening import opened
from schemas.effort import JSON_EASE, meter
from schemas.errors import InputError, quote
from schemas.limits import LARGEST_FILE_BYTES, MEGABYTE

OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gbk"]

_COMPRESSIONS: dict[bytes, Callable[[BinaryIO], Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ\x00": lzma.open}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, largest: int = LARGEST_FILE_BYTES) -> bytes:
    try:
        if not path.is_file():
            raise InputError(f"$.path: there is no file {path}. Give the path of a file, or example:NAME.")
        with opened(path) as file:
            start = file.read(8)
            unpack = next((unpack for magic, unpack in _COMPRESSIONS.items() if start.startswith(magic)), None)
            file.seek(0)
            # Unpacking twice finds the size without holding the content.
            size = unpack(file).seek(largest + 1) if unpack else os.fstat(file.fileno()).st_size
            require_readable_size(size, largest, ease=JSON_EASE if start.startswith(b"{") else 1)
            meter().note(f"Reading {path.name} ({size / MEGABYTE:,.1f} MB)")
            file.seek(0)
            content: bytes = (unpack(file) if unpack else file).read(size)
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"$.path: cannot read {path}: {getattr(error, 'strerror', None) or error}.") from None
    return content


def require_readable_size(size: int, largest: int = LARGEST_FILE_BYTES, ease: int = 1) -> None:
    if size > largest:
        raise InputError(f"$.path: the file holds more than {largest // MEGABYTE} MB, which is the limit.")
    meter().charge(size // ease)


def decode_text(content: bytes, warnings: list[str], encoding: str | None = None) -> str:
    """The text, with plain line ends and no byte-order mark."""
    try:
        text = content.decode(encoding or _encoding(content))
    except (UnicodeError, LookupError, ValueError):
        if encoding:
            raise InputError(f"$.set.encoding: the file cannot be read as {quote(encoding)}. Try cp1252.") from None
        text, name = _decode_legacy(content)
        warnings.append(f'The file is not UTF-8, and was read as {name}. If names look wrong, give "encoding" in set.')
    if "\x00" in text:
        raise InputError("$.path: this is not a text file. Save the problem in one of the formats that describe lists.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode_legacy(content: bytes) -> tuple[str, str]:
    """A Western code page, unless whole words are outside ASCII; then the likeliest Windows code page."""
    damaged = content.decode("utf-8", errors="replace")
    faults = damaged.count("\ufffd")
    if len(re.findall("[^\x00-\x7f]", damaged)) > 3 * faults:
        escaped = content.decode("utf-8", errors="surrogateescape")
        strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)}
        return escaped.translate(strays), "UTF-8 mixed with Windows-1252"
    if 2 * len(b"".join(re.findall(rb"[\x80-\xff]{3,}", content))) > faults:
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", content[:200_000]))
        if re.fullmatch(rb"(?:[\xa8\xc0-\xdf]*+[\xb8\xe0-\xff]*+(?:[\x00-\x7f]|$))*+", words):  # cased as Cyrillic is
            return content.decode("cp1251", errors="replace"), "Windows-1251"
        if guess := from_bytes(words, cp_isolation=OTHER_CODE_PAGES).best():
            return content.decode(guess.encoding, errors="replace"), guess.encoding
    return content.decode("cp1252", errors="replace"), "Windows-1252"


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    if len(content) >= 2 and (content[0] == 0) != (content[1] == 0):
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return "utf-8"
