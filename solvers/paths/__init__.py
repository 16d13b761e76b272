"""Multi-criteria shortest paths."""
