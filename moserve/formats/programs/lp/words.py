"""From the words between an LP file's spaces to tokens. x-y is a difference to CPLEX, and one name to Gurobi."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from moserve.formats.programs.lp.sections import LISTS, Section
from moserve.formats.programs.lp.writers import Writer
from schemas.errors import InputError, listing, quote
from schemas.limits import MOST_VARIABLES
from schemas.sizes import too_many

_MOST_KEYWORDS = 1000  # such as free and Inf, which look like names of variables
_GLUE = "\0"  # stands for a space within a name's brackets
_SPACED_BRACKETS = re.compile(r"\[(?<=\w\[)[^\[\]\n <>=:^*]* [^\[\]\n<>=:^*]*\]")
_BEFORE_COLON = re.compile(r"[ \t](?<![ \t][ \t])[ \t]*+:")
_NUMBER = r"(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?"
_BRACKETS = r"\[[^\[\]]*+\]|\((?:[^()]|\([^()]*+\))*+\)"
_NAME = rf"[^\s\d.+\-*^:<>=\[\]≤≥−](?:{_BRACKETS}|[^\s+\-*^:<>=≤≥−])*+"
_TOKEN = re.compile(
    rf"(?P<number>{_NUMBER})|(?P<arrow><?->)|(?P<relation>=?[<>]=?|==?|[≤≥])|(?P<sign>[-+−])|(?P<name>{_NAME})"
    r"|(?P<stray>.)"
)
_LABEL = re.compile(rf"[^+\-:<>=](?:{_BRACKETS}|[^:<>=])*+:")
_SIGNED_NUMBER = re.compile(rf"([-+]?)({_NUMBER})")
_SIMPLE_NAME = re.compile(r"[^\W\d][\w.,#()\[\]]*+:?")
_PLAIN = re.compile(rf"[-+−]*(?:{_NUMBER}|(?i:inf(?:inity)?))?|[-+<>=≤≥]+|[*^\[\]]")
_NUMBERED = re.compile(r".#\d+(?=:|$)")  # how linopy ends a name
_JOINTS = re.compile(r"(?<![\d.][eE])\+|[<>=≤≥:]")


class Token(NamedTuple):
    kind: str
    text: str
    value: float = 0  # of a number or a sign


_SIGNS = {"": (), "+": (Token("sign", "+", 1),), "-": (Token("sign", "-", -1),)}


def tidied(text: str) -> str:
    """So that a label with its colon, and a name with its brackets, are one word each."""
    return _BEFORE_COLON.sub(":", _SPACED_BRACKETS.sub(lambda brackets: brackets[0].replace(" ", _GLUE), text))


class Lexicon(dict[str, tuple[Token, ...]]):
    """Each word's tokens. A large file repeats its words, so each is worked out once."""

    def __init__(self, sections: list[Section], writer: Writer) -> None:
        self._sections, self._writer = sections, writer
        self._listed, self._bounded = (
            {word for section in sections if section.kind in kinds for word in section.text.split()}
            for kinds in (LISTS, ("bounds",))
        )
        self._parted: list[str] = []
        self._name_count = 0

    def __missing__(self, word: str) -> tuple[Token, ...]:
        tokens: tuple[Token, ...]
        if number := _SIGNED_NUMBER.fullmatch(word):
            tokens = (*_SIGNS[number[1]], Token("number", number[2], float(number[2])))
        elif _SIMPLE_NAME.fullmatch(word):
            tokens = (Token("label", word[:-1]) if word[-1] == ":" else Token("name", word),)
            self._name_count += word[-1] != ":"
            if self._name_count > MOST_VARIABLES + _MOST_KEYWORDS:
                raise too_many("variables")
        else:
            tokens = tuple(self._tokens(word))
        self[word] = tokens
        return tokens

    @cached_property
    def _words(self) -> set[str]:
        return {word for section in self._sections for word in section.text.split()}

    def warnings(self) -> list[str]:
        if not self._parted or self._words.isdisjoint("+-"):
            return []
        return [f"Read as sums or products, not as names: {listing(self._parted)}. List a name under Bounds."]

    def _tokens(self, word: str) -> Iterator[Token]:
        numbered = _NUMBERED.search(word) if self._writer is Writer.LINOPY else None
        if numbered and numbered.end() == len(word):
            yield _token("name", word)
            return
        start = 0
        while label := numbered or _LABEL.match(word, start):
            start, first, numbered = label.end() + bool(numbered), start, None
            yield _token("label", word[first : start - 1])
            if word.startswith(":", start):  # as in S1::
                start += 1
                yield _token("stray", ":")
        rest = word[start:]
        tokens = _split(rest)
        if len(tokens) > 1 and self._is_one_name(rest, tokens):
            yield _token("name", rest)
        elif "-" in rest and len(pieces := _JOINTS.split(rest)) > 1 and any(map(self._is_declared, pieces)):
            raise InputError(f"{quote(word)} holds a name with a hyphen. Put spaces around that name.")
        else:
            yield from tokens

    def _is_declared(self, piece: str) -> bool:
        name = piece.lstrip("-.0123456789")
        return "-" in name and name in self._listed

    def _is_one_name(self, word: str, tokens: list[Token]) -> bool:
        if _PLAIN.fullmatch(word):
            return False
        if word in self._listed:
            return True
        if self._writer is not Writer.GUROBI and self._is_declared(word):
            raise InputError(f"{quote(word)} holds a name with a hyphen. Put spaces around that name.")
        names = [token.text for token in tokens if token.kind == "name"]
        are_known = all(name in self._words for name in names)
        if self._writer is Writer.GUROBI:
            if any(token.kind in ("relation", "arrow") for token in tokens):
                return False
            if are_known and any(map(str.isalpha, "".join(names))) and word not in self._bounded:
                raise InputError(
                    f"{quote(word)} is one name to Gurobi, which wrote this file, but may be meant as "
                    f"{quote(' '.join(token.text for token in tokens))}. Write it so, or list the name under Bounds."
                )
            return True
        if are_known:
            return False
        if self._writer is Writer.PULP and all(token.kind in ("name", "number", "stray") for token in tokens):
            if tokens[0].kind != "number" and not {"[", "]"} & {token.text for token in tokens}:
                return True
        elif tokens[0].kind != "name" or not all(t.kind in ("name", "number") or t.text == "-" for t in tokens):
            return False
        if word not in self._bounded:
            self._parted.append(word)
        return word in self._bounded


def _split(word: str) -> list[Token]:
    return [_token(str(match.lastgroup), match[0]) for match in _TOKEN.finditer(word)]


def _token(kind: str, text: str) -> Token:
    value = float(text) if kind == "number" else 0 if kind != "sign" else 1 if text == "+" else -1
    return Token(kind, text.replace(_GLUE, " "), value)
