"""The multi-objective assignment problem."""
