"""Reading a model's text, and refusing the Python that the language lacks."""

import ast
import keyword
import re
import textwrap
import warnings

from schemas.limits import LONGEST_MODEL
from solvers.modelling.runtime.faults import Fault

_NO_EXCEPTIONS = "Test with `if` or `in` beforehand."
_NO_BITS = "a bit operator", "Write `not`, `!=`, or ** for a power."
_NO_GENERATORS = "yield", "Return a list."
REFUSALS: dict[type[ast.AST], tuple[str, str]] = {
    ast.While: ("while", "Write `for … in range(n)`, with `break`."),
    ast.ClassDef: ("class", "Use a dict, or a table."),
    ast.Try: ("try", _NO_EXCEPTIONS),
    ast.TryStar: ("try", _NO_EXCEPTIONS),
    ast.Raise: ("raise", "Write require(condition, name)."),
    ast.Assert: ("assert", "Write require(condition, name)."),
    ast.With: ("with", "Read a file with table(path)."),
    ast.Delete: ("del", "Build the collection without it, with a comprehension."),
    ast.Global: ("global", "Return the value, or keep it in a dict."),
    ast.Nonlocal: ("nonlocal", "Return the value, or keep it in a dict."),
    ast.Match: ("match", "Write `if` and `elif`."),
    ast.NamedExpr: (":=", "Assign on a line of its own."),
    ast.AnnAssign: ("an annotation", 'Write name = value, or require(condition, "name") for a constraint.'),
    ast.Yield: _NO_GENERATORS,
    ast.YieldFrom: _NO_GENERATORS,
    ast.MatMult: ("@", "Write sum(a * b for a, b in zip(xs, ys))."),
    **dict.fromkeys((ast.Invert, ast.BitXor, ast.LShift, ast.RShift), _NO_BITS),
}
_TYPOGRAPHY = {"“": '"', "”": '"', "‘": "'", "’": "'", "≤": "<=", "≥": ">=", "≠": "!=", "−": "-", "–": "-", "×": "*"}  # noqa: RUF001


def without_wrapping(text: str) -> str:
    """A model that was pasted with its indentation, or within a Markdown fence. Every line keeps its number."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return textwrap.dedent(re.sub(r"(?m)^[ \t]*```\w*[ \t]*$", "", text))


def parse(text: str) -> ast.Module:
    if len(text) > LONGEST_MODEL:
        raise Fault(f"the text is longer than {LONGEST_MODEL:,} characters. Put the numbers in tables or in data.", 1)
    try:
        with warnings.catch_warnings(action="ignore"):  # such as that about "C:\data"
            return ast.parse(text)
    except SyntaxError as error:
        raise Fault(f"{error.msg}.{_advice(error.text or '')}", error.lineno or 1) from None
    except (ValueError, RecursionError, MemoryError):
        line = 1 + text.count("\n", 0, max(text.find("\0"), 0))
        raise Fault("this is not text that can be read, or it is nested too deeply.", line) from None


def refusal(node: ast.AST) -> Fault:
    what, instead = REFUSALS.get(type(node), ("this", "describe, with the kind model, lists what there is."))
    return Fault(f"{what} is not part of the language. {instead}")


def _advice(line: str) -> str:
    for word in filter(keyword.iskeyword, re.findall(r"[\w\])]\.([a-z]+)\b", line)):
        return f' `{word}` is a word of Python, so write ["{word}"] for that column.'
    for sign in filter(line.__contains__, _TYPOGRAPHY):
        return f" Write {_TYPOGRAPHY[sign]} for {sign}."
    if re.search(r"\brequire\(.*[^=!<>]=[^=]", line):
        return " Equality is written ==."
    if re.search(r"(?<![\w.])\d+ ?(?!(?:for|if|else|and|or|in|is|not|e\d+)\b)[a-z(]", line):
        return " A product needs its sign, as in 3 * x."
    return ""
