"""Graph files: the shortest-path format of the ninth DIMACS challenge, and TNTP road networks."""

import re
from typing import Any

import numpy as np

from moserve.formats.arc_arrays import Arcs, chosen_columns, numbered_nodes, packed_problem, read_arc_lines
from moserve.formats.number_lines import open_end_warnings
from moserve.formats.reading import HEAD_CHARACTERS, Format, Reading
from schemas.errors import InputError
from schemas.text import counted

TNTP_COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
TNTP_DEFAULTS = ("length", "free_flow_time")
TNTP_BOTTLENECKS = ("capacity", "speed", "speed_limit", "lanes")

_DIMACS_HEADER = re.compile(r"^[^\S\n]*p[^\S\n]+sp[^\S\n]+([0-9]{1,18})[^\S\n]+([0-9]{1,18})\b.*", re.I | re.M)
_DIMACS_COMMENT = re.compile(r"\n[^\S\n]*[cC#].*")
_TNTP_TAG = re.compile(r"^[^\S\n]*<([A-Z ]+)>[^\S\n]*([0-9]{1,18})?", re.I | re.M)
_TNTP_LINK = re.compile(r"^[^\S\n]*[0-9]", re.M)


def looks_like_dimacs(text: str) -> bool:
    return _DIMACS_HEADER.search(text, 0, HEAD_CHARACTERS) is not None


def read_dimacs(text: str, reading: Reading) -> dict[str, Any]:
    """`files` names further files of the same arcs, whose value columns follow this one's."""
    arcs, node_count = _dimacs_arcs(text)
    reading.warnings += open_end_warnings(text)
    values = np.hstack(
        [arcs.values, *(_more_values(arcs, path, reading) for path in reading.take("files", list[str]) or [])]
    )
    names = [f"c{k}" for k in range(1, values.shape[1] + 1)]
    columns = chosen_columns(reading, names, range(len(names)))
    problem = packed_problem(reading, *numbered_nodes(arcs.ends, node_count), values[:, columns])
    return problem | {"objectives": [{"name": names[k], "sense": "min"} for k in columns]}


def _dimacs_arcs(text: str) -> tuple[Arcs, int]:
    if not (header := _DIMACS_HEADER.search(text)):
        raise InputError('there is no line "p sp NODES ARCS". Put it above the arcs.')
    text = text[: header.end()] + _DIMACS_COMMENT.sub("\n", text[header.end() :])
    arcs = read_arc_lines(text, header.end(), mark="a")
    _require_count(arcs, int(header[2]), 'the line "p sp"')
    return arcs, int(header[1])


def _more_values(arcs: Arcs, path: str, reading: Reading) -> Any:
    """A relative path is looked for beside the first file."""
    try:
        beside = reading.locate(str(reading.path.parent / path))
        more, _ = _dimacs_arcs(text := reading.text_of(str(beside) if beside.is_file() else path))
    except (InputError, OSError) as error:
        raise InputError(f"$.set.files: {path}: {error}") from None
    if not np.array_equal(more.ends, arcs.ends):
        shared = min(len(more.ends), len(arcs.ends))
        first = np.append((more.ends[:shared] != arcs.ends[:shared]).any(axis=1), True).argmax() + 1
        raise InputError(
            f"$.set.files: {path} differs at arc {first}. Every file must list the same arcs in one order."
        )
    reading.warnings += (f"{path}: {warning}" for warning in open_end_warnings(text))
    return more.values


def looks_like_tntp(text: str) -> bool:
    return any(tag[1].upper() == "NUMBER OF LINKS" for tag in _TNTP_TAG.finditer(text, 0, HEAD_CHARACTERS))


def read_tntp(text: str, reading: Reading) -> dict[str, Any]:
    """Nodes below the first through node are zones, at which a path may only start or end."""
    start = link.start() if (link := _TNTP_LINK.search(text)) else len(text)
    tags = {tag[1].upper(): int(tag[2]) for tag in _TNTP_TAG.finditer(text, 0, start) if tag[2]}
    arcs = read_arc_lines(text[:start] + re.sub(r"~.*", "", text[start:]).replace(";", " "), start)
    _require_count(arcs, tags.get("NUMBER OF LINKS", len(arcs.ends)), "<NUMBER OF LINKS>")
    reading.warnings += open_end_warnings(text)
    names = _tntp_names(text[:start], arcs.values.shape[1])
    columns = chosen_columns(reading, names, [names.index(name) for name in TNTP_DEFAULTS if name in names])
    nodes, ends = numbered_nodes(arcs.ends, tags.get("NUMBER OF NODES", 0))
    widest, shortest = {"sense": "max", "combine": "min"}, {"sense": "min"}
    return packed_problem(reading, nodes, ends, arcs.values[:, columns]) | {
        "objectives": [{"name": names[k], **(widest if names[k] in TNTP_BOTTLENECKS else shortest)} for k in columns],
        "no_through": [node for node in nodes if int(node) < tags.get("FIRST THRU NODE", 0)],
    }


def _tntp_names(head: str, count: int) -> list[str]:
    """The value columns' names, from the last comment above the links if it has one for each, else the usual ones."""
    comments = re.findall(r"^[^\S\n]*~(.*)", head, re.M)
    header = re.sub(r"\([^()]*\)|;", "", comments[-1]) if comments else ""
    for titles in (header.split("\t"), header.split()):
        names = ["_".join(title.lower().split()) for title in titles if title.strip()][2:]
        if len(set(names)) == len(names) == count and set(TNTP_DEFAULTS) <= set(names):
            return names
    return [*TNTP_COLUMNS, *(f"c{k}" for k in range(len(TNTP_COLUMNS) + 1, count + 1))][:count]


def _require_count(arcs: Arcs, declared: int, place: str) -> None:
    """A file that was cut short would give a wrong front."""
    if len(arcs.ends) != declared:
        raise InputError(
            f"{place} declares {counted(declared, 'arc')}, but the file has {len(arcs.ends):,}. "
            "Check that the file is whole, or correct the count."
        )


FORMATS = {
    "dimacs": Format(
        "A DIMACS .gr graph, for the kind path. set gives source, target, criteria (value columns) and files "
        "(further .gr files, one for each criterion).",
        looks_like_dimacs,
        read_dimacs,
    ),
    "tntp": Format(
        "A TNTP road network, for the kind path. set gives source, target and criteria (such as length, "
        "free_flow_time, toll, capacity).",
        looks_like_tntp,
        read_tntp,
    ),
}
