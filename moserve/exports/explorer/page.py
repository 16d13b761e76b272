"""Putting the page together. Users' text reaches it as data, never as markup."""

import hashlib
import html
from base64 import b64encode
from pathlib import Path
from string import Template

import msgspec

from schemas.text import printable

# They share one scope, and each uses only those before it.
SCRIPTS = (
    "elements", "numbers", "choosing", "state", "theme", "canvas", "keyboard", "crowd", "bound", "scatter",
    "parallel", "limits", "weights", "points", "map", "differences", "tables", "plans", "header",
)  # fmt: skip


def file_page(title: str, contents: object) -> str:
    """Its policy lets the browser run this script and this style, and load nothing."""
    script, style = _script("file"), _read("style.css")
    rules = f"default-src 'none'; base-uri 'none'; script-src {_digest(script)}; style-src {_digest(style)}"
    return _page(title, script, contents, f'<meta http-equiv="Content-Security-Policy" content="{rules}">')


def app_page() -> str:
    """It holds no job, and asks its host for one. The host sets the policy."""
    return _page("moserve", _script("host", "app"), None, "")


def _page(title: str, script: str, contents: object, policy: str) -> str:
    return Template(_read("page.html")).substitute(
        policy=policy,
        title=html.escape(printable(title)),
        style=_read("style.css"),
        contents=msgspec.json.encode(contents).decode().replace("<", "\\u003c"),
        script=script,
    )


def _script(*sources: str) -> str:
    return "\n".join(_read(f"scripts/{name}.js") for name in (*SCRIPTS, *sources))


def _read(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
