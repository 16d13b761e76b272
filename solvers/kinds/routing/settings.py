"""What the routing methods differ in, and the budgets that tests lower."""

from typing import NamedTuple

from solvers.kinds.routing.pools.pool import PoolSearch


class RoutingSettings(NamedTuple):
    reuses_pools: bool = True
    cuts: bool = True
    listing_work: float = 5e8  # for each second of a listing's budget; with 0, every pool is searched by the tree
    labels_per_s: float = 4e6  # of an enumeration's budget
    listing_labels: int = 15_000  # for the shortcut of listing every route
    pool_labels: int = 1_500_000  # a problem that needs more is split
    pool_routes: int = 30_000  # isem puts off a problem that needs more
    pricing_labels: int = 4_000_000
    combining_steps: int = 1  # of a short search among the master's own routes, which often gives a good solution
    most_easy_nodes: int = 60  # beyond, proofs are rare
    pool_search: type[PoolSearch] = PoolSearch
