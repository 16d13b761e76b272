"""The state of a search in objective space: points, zones, bounds, the gap, and the goals that read them."""
