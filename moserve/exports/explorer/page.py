"""Putting the page together. Users' text reaches it as data, never as markup."""

import hashlib
import html
from base64 import b64encode
from collections.abc import Iterable, Iterator
from pathlib import Path
from string import Template

from schemas.text import printable

# They share one scope, and each uses only those before it.
SCRIPTS = (
    "elements", "numbers", "choosing", "state", "theme", "canvas", "keyboard", "crowd", "bound", "scatter",
    "parallel", "limits", "weights", "points", "map", "differences", "tables", "plans", "header",
)  # fmt: skip


def file_page(title: str, contents: Iterable[bytes]) -> Iterator[bytes]:
    """In pieces, like the JSON of its contents. Its policy lets the browser run this script and this style only."""
    script, style = _script("file"), _read("style.css")
    rules = f"default-src 'none'; base-uri 'none'; script-src {_digest(script)}; style-src {_digest(style)}"
    return _page(title, script, contents, f'<meta http-equiv="Content-Security-Policy" content="{rules}">')


def app_page() -> str:
    """It holds no job, and asks its host for one. The host sets the policy."""
    return b"".join(_page("moserve", _script("host", "app"), [b"null"], "")).decode()


def _page(title: str, script: str, contents: Iterable[bytes], policy: str) -> Iterator[bytes]:
    parts = {"policy": policy, "title": html.escape(printable(title)), "style": _read("style.css"), "script": script}
    before, after = (Template(half).substitute(parts).encode() for half in _read("page.html").split("$contents"))
    yield before
    yield from (piece.replace(b"<", b"\\u003c") for piece in contents)
    yield after


def _script(*sources: str) -> str:
    return "\n".join(_read(f"scripts/{name}.js") for name in (*SCRIPTS, *sources))


def _read(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
