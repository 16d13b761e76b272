"""The tools' messages in the terms of a shell: flags for arguments, and commands for tools."""

import re

FLAGS = {
    "add": "--add",
    "all_solutions": "--all-solutions",
    "avoid": "--avoid",
    "axes": "--axes",
    "change": "--change",
    "constraints": "--constraint",
    "format": "--format",
    "from_job": "--from-job",
    "gap": "--gap",
    "goal": "--goal",
    "iterations": "--iterations",
    "keep": "--keep",
    "limit": "--count",
    "limits": "--limit",
    "memory_limit_mb": "--memory-limit",
    "method": "--method",
    "order": "--order",
    "other_point_id": "--versus",
    "point_id": "--point",
    "preference": "--preference",
    "refine_s": "--refine",
    "seed": "--seed",
    "set": "--set",
    "sort_by": "--sort-by",
    "spread": "--spread",
    "stay_close": "--stay-close",
    "target": "--target",
    "threads": "--threads",
    "time_limit_s": "--time-limit",
    "tolerances": "--tolerance",
    "view": "--view",
    "weights": "--weights",
}
PHRASES = {
    'set "overwrite"': "add --overwrite",
    'in "set"': "in --set",
    '"set" has replaced': "--set has replaced",
    '"format" forces': "--format forces",
    'or "avoid" the': "or --avoid the",
    "With add, keep, avoid or stay_close": "With --add, --keep, --avoid or --stay-close",
    "solve with from_job and change": "a what-if with --from-job and --change",
    "and from_job reads": "and --from-job reads",
    "from_job takes only": "--from-job takes only",
    "and point_id names": "and --point names",
    "list_jobs shows": "`moserve jobs` shows",
    "get_job shows": "`moserve front` shows",
    "get_front lists": "`moserve front` lists",
    "with get_front": "with `moserve front`",
    "get_solution gives": "`moserve plan` gives",
    "Call get_job to wait for it": "`moserve tui` follows it",
    "that describe lists": "that `moserve call describe` lists",
}

# Users' own names are quoted too, and a problem has fields of these names. So only advice to use one is rewritten.
_ADVISED = "add|avoid|change|format|goal|keep|order|set|tolerances|view"
_COMPOUND = "|".join(name for name in FLAGS if "_" in name)
_ARGUMENT = rf'"(?:{_ADVISED}|{_COMPOUND})"(?:: "\w+")?'
_ADVICE = re.compile(rf"\b(?:[Uu]se|[Gg]ive|[Aa]dd|with|needs) {_ARGUMENT}(?:(?:,| or| and) {_ARGUMENT})*(?!:)")
_QUOTED = re.compile(r'"(\w+)"(?:: "(\w+)")?')
_BARE = re.compile(r'(?<![\w".\[])(?:memory_limit_mb|refine_s|time_limit_s)(?![\w"\[])')
_PLACE = re.compile(r'^\$(?:\.(?P<name>\w+))?(?:\["(?P<key>.*?)"\]|\[\d+\])?(?P<rest>[.\[][^:]*)?: ')


def in_shell_terms(message: str) -> str:
    for in_tools, in_shell in PHRASES.items():
        message = message.replace(in_tools, in_shell)
    message = _ADVICE.sub(lambda advice: _QUOTED.sub(_as_flag, advice[0]), message)
    return _PLACE.sub(_as_place, _BARE.sub(lambda name: FLAGS[name[0]], message))


def _as_flag(argument: re.Match[str]) -> str:
    return " ".join(filter(None, [FLAGS[argument[1]], argument[2]]))


def _as_place(place: re.Match[str]) -> str:
    name, rest = place["name"], place["rest"] or ""
    if name in (None, "path", "job_id", "job_ids"):  # the message itself names the file or the job
        return ""
    if name not in FLAGS:
        return place[0].removeprefix("$.")
    detail = "" if name == "limits" or rest.startswith(".decisions") else place["key"] or rest.removeprefix(".")
    return f"{FLAGS[name]} {detail}".rstrip() + ": "
