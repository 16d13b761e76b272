"""The tools' messages in the terms of the UI: fields for arguments, and keys for tools."""

import re

from schemas.text import printable

# The fields' labels, by the arguments that they fill. The others need no name, as nobody typed them.
_LABELS = {
    "change": "Change",
    "add": "Add",
    "keep": "Keep",
    "avoid": "Avoid",
    "goal": "Goal",
    "gap": "Gap",
    "method": "Method",
    "order": "Rank",
    "tolerances": "May give up",
    "target": "Target",
    "time_limit_s": "Time limit",
    "refine_s": "Search on",
    "stay_close": "Staying close",
    **dict.fromkeys(["path", "job_id", "job_ids", "from_job", "point_id", "other_point_id", "limits"], ""),
}
_PLACE = re.compile(rf'\$\.({"|".join(_LABELS)})\b(?:\.decisions)?(?:\[\d+\])?(\[".*?"\]|\.[^:]*)?: ')
_CHANGE = re.compile(r'with "change": \{"(.*?)": …\}')
_PHRASES = {
    "A larger time_limit_s": "A longer time limit",
    "; time_limit_s allows more": "; a longer time limit allows more",
    "solve with from_job and change": "a what-if (f)",
    "refine_s searches on": "w can search on",
    "resume_job goes on": "r goes on",
    'set "overwrite" to replace it': '"overwrite it" below',
    "from_job takes only the problem. To keep that job's goal or limits, give them again.": (
        "A what-if takes only the problem, and not that job's goal or limits."
    ),
    " Call get_job to wait for it.": "",
    " get_front lists the points.": "",
    " get_job shows each objective's best and worst value.": " l changes them.",
    " list_jobs shows the jobs in this store.": "",
}


def in_ui_terms(message: str) -> str:
    """Printable, but for its line breaks."""
    message = "\n".join(map(printable, message.split("\n")))
    for in_tools, in_ui in _PHRASES.items():
        message = message.replace(in_tools, in_ui)
    message = _CHANGE.sub(r"in Change: \1 = …", message)
    if not (place := _PLACE.match(message)):
        return message
    label = f"{_LABELS[place[1]]} {(place[2] or '').strip('.[]')}".strip()
    return f"{label}: " * bool(label) + message[place.end() :]
