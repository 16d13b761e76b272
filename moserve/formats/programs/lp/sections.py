"""Cutting an LP file into its sections. No word is reserved, so a keyword may also be a variable's name."""

import re
from itertools import pairwise
from typing import NamedTuple

from moserve.formats.programs.lp.writers import Writer
from schemas.errors import InputError, quote
from schemas.limits import MOST_VARIABLES
from schemas.problems.base import MOST_OBJECTIVES
from schemas.sizes import require_few

LISTS = ("integer", "binary", "semi")  # the sections that hold nothing but names

_KEYWORDS = {
    "objective": r"(?:min|max)(?:imi[sz]e|imum)?(?:[ \t]+multi-objectives?)?",
    "rows": r"subject[ \t]+to|such[ \t]+that|s\.t\.|st\.?",
    "lazy": r"lazy[ \t]+constraints(?:[ \t]+[123](?=[ \t]*$))?",
    "cuts": r"user[ \t]+cuts",
    "bounds": r"bounds?",
    "functions": r"general[ \t]+constr\w*|gencons",
    "integer": r"gen(?:erals?)?|integers?",
    "binary": r"bin(?:ary|aries)?",
    "semi": r"semi-continuous|semis?",
    "sos": r"sos[12]?",
    "end": r"end",
    "refused": r"pwl(?:obj)?|scenario|semi-integers?|semi[ \t]+integers?",
}
_ORDER = sorted(_KEYWORDS, key=lambda kind: kind != "refused")  # "semi integer" is not "semi"
_CANDIDATE = re.compile(
    r"^[ \t]*+(?:" + "|".join(f"(?P<{kind}>{_KEYWORDS[kind]})" for kind in _ORDER) + r")(?=\s|$)(?![ \t]*[:<>=≤≥])",
    re.IGNORECASE | re.MULTILINE,
)
# \* opens a comment of several lines only if the next backslash closes it.
_COMMENT = re.compile(r"\\\*[^\\]*\*\\|\\.*")
_SPACED_COMMENT = re.compile(r"\\(?<!\S\\)(?:\*[^\\]*\*\\|.*)")
_AFTER_COMMENT = re.compile(r"\\\*[^\\\n]*\*\\[ \t]*+[^\s\\]")
_LETTERS = re.compile(r"[a-zA-Z](?<![^\s\d+\-<>=:].)[a-zA-Z.]*+(?![^\s+\-<>=])")  # a name that could be a keyword
_NEXT_LINE = re.compile(r"\n([ \t]*+\S)")
_ROW_END = re.compile(r"[<>=][ \t]*+[-+]?\d{1,19}+(?:\.\d*+)?[ \t]*+\n(?!\s*+(?:->|<-))")
_NEAR = 300  # characters
_PULP_ORDER = {title: k for k, title in enumerate(["Subject To", "Bounds", "Generals", "Binaries", "SOS", "End"])}


class Section(NamedTuple):
    kind: str
    title: str
    line: int
    text: str


def without_comments(text: str, writer: Writer) -> str:
    """The lines keep their numbers. Gurobi and linopy let a name hold a backslash."""
    pattern = _SPACED_COMMENT if writer in (Writer.GUROBI, Writer.LINOPY) else _COMMENT
    return pattern.sub(lambda comment: "\n" * comment[0].count("\n") or " ", text)


def comment_warnings(text: str) -> list[str]:
    if not (found := _AFTER_COMMENT.search(text)):
        return []
    line = text.count("\n", 0, found.start()) + 1
    return [f"Line {line} was read on after the comment's *\\, where CPLEX and Gurobi would skip the rest of it."]


def starts_with_objective(text: str) -> bool:
    first = _CANDIDATE.match(text.lstrip())
    return first is not None and first.lastgroup == "objective"


def require_few_rows(text: str) -> None:
    """Long before they could be read: by the lines that end as only a row does, with no keyword between them."""
    if text.count("\n") <= MOST_VARIABLES:
        return
    count = -MOST_OBJECTIVES  # the last ones may prove to be objectives
    for header, following in pairwise(_CANDIDATE.finditer(text)):
        if header.lastgroup == "end":
            break
        if header.lastgroup in ("rows", "lazy"):
            count += sum(1 for _ in _ROW_END.finditer(text, header.end(), following.start()))
            require_few(count, "constraints")


def sections_of(text: str, writer: Writer) -> list[Section]:
    """Up to and with End, whose text is all that follows it."""
    if not starts_with_objective(text):
        raise InputError("expected Minimize or Maximize first. Start comments with a backslash.")
    headers = _Headers(text, writer).found()
    if headers[-1].lastgroup != "end":
        raise InputError("it ends without End, so it may be cut short. If it is whole, add that line.")
    sections, line, counted = [], 1, 0
    for header, end in zip(headers, [*(header.start() for header in headers[1:]), len(text)], strict=True):
        line, counted = line + text.count("\n", counted, header.start()), header.start()
        sections.append(Section(str(header.lastgroup), header[0].strip(), line, text[header.end() : end]))
    return sections


class _Headers:
    """Tells which of the keywords that start a line open a section."""

    def __init__(self, text: str, writer: Writer) -> None:
        self._text, self._writer = text, writer
        self._candidates = list(_CANDIDATE.finditer(text))
        self._last = {candidate.lastgroup: candidate for candidate in self._candidates}
        ends = [candidate.start() for candidate in self._candidates[1:]] + [len(text)]
        self._bodies = [text[each.end() : end] for each, end in zip(self._candidates, ends, strict=True)]
        stated = self._bodies[: self._candidates.index(self._last["end"])] if "end" in self._last else self._bodies
        self._used = {word for body in stated for word in _LETTERS.findall(body)}

    def found(self) -> list[re.Match[str]]:
        headers = self._candidates[:1]
        for k, candidate in enumerate(self._candidates[1:], 1):
            if headers[-1].lastgroup == "end":
                break
            if self._is_name(candidate, headers[-1], self._bodies[k - 1], self._bodies[k]):
                self._used.add(candidate[0].split()[0])
            else:
                headers.append(candidate)
        return headers

    def _is_name(self, candidate: re.Match[str], header: re.Match[str], before: str, after: str) -> bool:
        kind, section, title = candidate.lastgroup, header.lastgroup, candidate[0].strip()
        is_used, rest = title.split()[0] in self._used, after.partition("\n")[0].strip()
        is_deeper = _indent(candidate[0]) > _indent(header[0])
        if candidate is self._last.get("end") and not rest:
            return is_deeper and is_used
        if self._writer is Writer.PULP and is_used and _PULP_ORDER.get(title, 0) <= _PULP_ORDER.get(header[0], -1):
            return True
        if section in LISTS:
            return is_used and (is_deeper or self._is_listed(candidate, header))
        if before.rstrip().endswith(tuple("+-<>=")) or (section == "bounds" and rest.lower() == "free"):
            return True
        if rest.startswith(("+", "-")) and (is_used or kind == section or kind not in ("objective", "rows", "bounds")):
            return is_deeper or (section, kind) not in (("objective", "rows"), ("objective", "objective"))
        rows = self._last.get("rows")
        precedes_rows = rows is not None and rows.start() > candidate.start() and _indent(rows[0]) <= _indent(header[0])
        return is_deeper and (is_used or (section == "objective" and kind != section and precedes_rows))

    def _is_listed(self, candidate: re.Match[str], header: re.Match[str]) -> bool:
        """For a variable's name that is no further indented than the header of the list that it may belong to."""
        if self._writer.indents_lists():
            return False
        neighbours = [_next_line(self._text, header.end()), _next_line(self._text, candidate.end())]
        if any(_indent(line) > _indent(candidate[0]) for line in neighbours):
            return False
        if candidate.lastgroup in (header.lastgroup, "end", "objective", "rows", "refused"):
            return True
        line = self._text.count("\n", 0, candidate.start()) + 1
        raise InputError(
            f"line {line}: {quote(candidate[0].strip())} may be the variable of that name, or start a section. Indent "
            "the variables under each header, or rename it."
        )


def _next_line(text: str, position: int) -> str:
    """Its start, which is enough to tell its indentation."""
    found = _NEXT_LINE.search(text, position, position + _NEAR)
    return found[1] if found else ""


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" \t"))
