"""Patterns among a command's files, which the shells of Windows leave unexpanded."""

import glob
import os
from collections.abc import Iterable
from fnmatch import fnmatchcase

from moserve.cli.status import CommandError
from moserve.examples import EXAMPLES
from moserve.formats.places import EXAMPLE_PREFIX

WILDCARDS = frozenset("*?[")


def expanded(arguments: Iterable[str]) -> list[str]:
    """Each file once, in the order of the arguments and then of the names."""
    files: dict[str, str] = {}
    for file in (file for argument in arguments for file in _files_of(argument)):
        files.setdefault(os.path.normcase(os.path.normpath(file)), file)
    return list(files.values())


def _files_of(argument: str) -> list[str]:
    path = os.path.expanduser(argument)  # noqa: PTH111 (this leaves an unknown ~name as it is)
    if WILDCARDS.isdisjoint(argument) or os.path.lexists(path):
        return [argument]
    if argument.startswith(EXAMPLE_PREFIX):
        matches = [name for name in (EXAMPLE_PREFIX + name for name in EXAMPLES) if fnmatchcase(name, argument)]
    else:
        matches = _matching(path) or _matching(path.replace("[", "[[]"))  # brackets may be part of a folder's name
    if not matches:
        raise CommandError(f"no file matches {argument}. Check the pattern, and the folder that you are in.")
    return sorted(matches)


def _matching(pattern: str) -> list[str]:
    return list(filter(os.path.isfile, glob.glob(pattern, recursive=True)))  # noqa: PTH207 (it may be absolute)
