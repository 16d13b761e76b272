"""A table of stops as a routing problem.

`headers` tells what the `fields` of a table are. `locations`, `timing` and `roles` read their cells, `vehicles` a sheet
of the fleet, and `reader` puts them together. `serving` names the rows of stops that turn out to be beyond the fleet.
"""
