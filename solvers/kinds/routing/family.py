"""The routing kinds, for the registry."""

from solvers.search.family import ROUNDING, Family, Method

_SUMMARIES = {
    "branch_and_price": "Local search and LP bounds first, then isem on every core, with branching where a pool "
    "grows too large.",
    "sem": "Glize's stepwise epsilon-constraint method: column generation and route enumeration for each point.",
    "isem": "sem, reusing route pools and filtering them by several dual vectors.",
    "two_phase": "The supported points by weighted sums, then the boxes between them.",
}
_METHODS = tuple(Method(name, f"Exact. {words}", f"kinds.routing.methods:{name}") for name, words in _SUMMARIES.items())
_LIMITS = (
    "Proofs reach 25 to 50 stops, and more with short routes. Beyond that, ask for a gap or set a time limit.",
    "All vehicles are alike and share one depot. all_solutions is not offered.",
    ROUNDING,
)
_NO_TWO_PHASE = "The radius is no sum over routes, so there is no method two_phase."
_WHAT_IFS = {
    "deliveries": 'change takes paths such as "stops.Hotel.due" or "travel_time.Hotel.School". '
    'keep and avoid take {"routes": [["Bakery", "Hotel"]]}, which stands for the legs between those stops.',
    "orienteering": 'change takes paths such as "stops.Dale Farm.profit" or "travel_time.Office.Dale Farm". '
    'keep and avoid take {"stops": ["Dale Farm"]}, or legs in routes.',
    "covering_tour": 'change takes paths such as "max_stops" or "facilities.Ashby hall.x". '
    'keep and avoid take {"stops": ["Ashby hall"]}, or legs in routes.',
}


def _family(model: str, generator: str, methods: tuple[Method, ...], *limits: str) -> Family:
    entries = f"kinds.routing.models:{model}", f"kinds.routing.generators:{generator}"
    return Family(*entries, methods, (*limits, *_LIMITS), _WHAT_IFS[generator])


FAMILIES = {
    "vrptw": _family("DeliveryModel", "deliveries", _METHODS, "One or two objectives."),
    "orienteering": _family("OrienteeringModel", "orienteering", _METHODS),
    "covering_tour": _family("CoveringModel", "covering_tour", _METHODS[:-1], _NO_TWO_PHASE),
}
