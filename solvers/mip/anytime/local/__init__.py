"""Compiled search on the matrix itself, in which a move costs well under a microsecond."""
