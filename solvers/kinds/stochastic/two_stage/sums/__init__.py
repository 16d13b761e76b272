"""Exact weighted sums: the packed set comes first, and its split among the bags second."""
