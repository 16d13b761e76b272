"""Routing problems in whole numbers: routes, resources, networks, and what they cost."""
