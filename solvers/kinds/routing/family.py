"""The routing kinds, for the registry."""

from solvers.search.family import ROUNDING, Family, Method

_BRANCH_AND_PRICE = Method(
    "branch_and_price",
    "Exact. Local search and LP bounds first, then isem on every core, with branching where a pool grows too large.",
    "kinds.routing.methods:branch_and_price",
)
_SEM = Method(
    "sem",
    "Exact. Glize's stepwise epsilon-constraint method: column generation and route enumeration for each point.",
    "kinds.routing.methods:sem",
)
_ISEM = Method(
    "isem", "Exact. sem, reusing route pools and filtering them by several dual vectors.", "kinds.routing.methods:isem"
)
_TWO_PHASE = Method(
    "two_phase",
    "Exact. The supported points by weighted sums, then the boxes between them.",
    "kinds.routing.methods:two_phase",
)
_LIMITS = (
    "Proofs reach 25 to 50 stops, and more with short routes. Beyond that, ask for a gap or set a time limit.",
    "All vehicles are alike and share one depot. all_solutions is not offered.",
    ROUNDING,
)

FAMILIES = {
    "vrptw": Family(
        model="kinds.routing.models:DeliveryModel",
        generator="kinds.routing.generators:deliveries",
        methods=(_BRANCH_AND_PRICE, _SEM, _ISEM, _TWO_PHASE),
        limits=("One or two objectives.", *_LIMITS),
    ),
    "orienteering": Family(
        model="kinds.routing.models:OrienteeringModel",
        generator="kinds.routing.generators:orienteering",
        methods=(_BRANCH_AND_PRICE, _SEM, _ISEM, _TWO_PHASE),
        limits=_LIMITS,
    ),
    "covering_tour": Family(
        model="kinds.routing.models:CoveringModel",
        generator="kinds.routing.generators:covering_tour",
        methods=(_BRANCH_AND_PRICE, _SEM, _ISEM),
        limits=("The radius is no sum over routes, so there is no method two_phase.", *_LIMITS),
    ),
}
