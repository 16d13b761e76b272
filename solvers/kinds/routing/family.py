"""The routing kinds, for the registry."""

from solvers.search.family import ROUNDING, Family, Method

_SUMMARIES = {
    "branch_and_price": "Branch, cut and price on every core, beside local search. For vrptw, one enumeration of "
    "routes gives all the points of a part of the front.",
    "sem": "Glize's stepwise epsilon-constraint method: column generation and route enumeration for each point.",
    "isem": "sem, reusing and resuming its route pools, and pruning the largest by five dual vectors.",
    "two_phase": "The supported points by weighted sums, then the boxes between them.",
}
_METHODS = tuple(Method(name, f"Exact. {words}", f"kinds.routing.methods:{name}") for name, words in _SUMMARIES.items())
_LIMITS = (
    "Proofs reach about 50 stops, more with short routes, and fewer with wages or longest_route. Beyond that, ask "
    "for a gap or set a time limit.",
    "Breaks, reloads and pickups are not modelled. all_solutions is not offered.",
    ROUNDING,
)
_NO_TWO_PHASE = "The radius is no sum over routes, so there is no method two_phase."
_WHAT_IFS = {
    "deliveries": 'change takes paths such as "stops.Hotel.due", "fleet.van.count" or "travel_time.Hotel.School". '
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
    "vrptw": _family(
        "DeliveryModel", "deliveries", _METHODS, "One or two objectives. Only this kind has a fleet and several depots."
    ),
    "orienteering": _family("OrienteeringModel", "orienteering", _METHODS),
    "covering_tour": _family("CoveringModel", "covering_tour", _METHODS[:-1], _NO_TWO_PHASE),
}
