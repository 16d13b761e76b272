"""Networks with fewer resources. Labelling on them is far quicker, and no route is lost or dearer."""

import numpy as np

from solvers.kinds.routing.networks.network import NEVER, Network
from solvers.kinds.routing.pricing.completions import LOAD, SPAN, TIME

WINDOWS_MARGIN = 0.6  # of the duration's use, from which the windows are kept in its place
LOAD_MARGIN = 0.75  # of the time's use, from which the load is kept beside it, and the other way round


def resource_uses(network: Network) -> list[float]:
    """By resource, the share of its leeway that a typical stop takes."""
    nearest = min(2, len(network.due) - 1)
    leg = np.partition(network.durations[1:], nearest, axis=1)[:, nearest].mean()
    width, has_span = (network.due - network.ready)[1:].mean(), network.waits and network.longest < NEVER
    load = network.demand[1:].mean() / max(network.capacity, 1)
    return [leg / max(width, 1), load, leg / max(network.longest, 1) * has_span]


def keeps_windows(network: Network) -> bool:
    uses = resource_uses(network)
    return bool(uses[TIME] >= WINDOWS_MARGIN * uses[SPAN])


def without_waiting(network: Network) -> Network:
    """It keeps the time windows, or else the limit on the duration, for which its clock then stands."""
    relaxed = network._replace(waits=False, longest=NEVER)
    if keeps_windows(network):
        return relaxed
    return relaxed._replace(ready=network.outward, due=network.longest - network.homeward)


def simplified(network: Network) -> Network:
    """With the time or the load alone, unless both are about as scarce. The wages for driving go into the costs."""
    wages = np.floor(network.wages[:, None, None] * network.durations).astype(np.int64)
    plain = without_waiting(network)._replace(costs=network.costs + wages, wages=0 * network.wages, is_timed=False)
    uses, between = resource_uses(plain), network.arcs[1:, 1:]
    if uses[TIME] < LOAD_MARGIN * uses[LOAD] and network.demand[1:][between.any(axis=0)].all():
        return plain._replace(durations=0 * network.durations, ready=0 * network.ready, due=0 * network.due)
    if uses[LOAD] < LOAD_MARGIN * uses[TIME] and network.durations[1:, 1:][between].all():
        return plain._replace(demand=0 * network.demand, capacity=0)
    return plain
