"""Semi-continuous variables, which both MPS and LP files may hold, as linear rows."""

import math
from typing import Any

from schemas.errors import InputError, quote

Json = dict[str, Any]


def switch_rows(variables: dict[str, Json], name: str) -> list[Json]:
    """Model "zero, or between its bounds" with a new binary variable."""
    variable, switch = variables[name], f"{name}#on"
    lower, upper = variable.get("min", 0), variable.get("max")
    if upper is None or not 0 < upper < math.inf:
        raise InputError(f"the semi-continuous {quote(name)} needs a positive, finite upper bound.")
    if lower is None or lower <= 0:
        return []
    while switch in variables:
        switch += "#"
    variable["min"], variables[switch] = 0, {"name": switch, "type": "binary"}
    return [
        {"name": f"{name}#lower", "terms": {name: 1, switch: -lower}, "min": 0},
        {"name": f"{name}#upper", "terms": {name: 1, switch: -upper}, "max": 0},
    ]
