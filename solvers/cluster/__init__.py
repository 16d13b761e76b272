"""Spreading one front over many machines, by regions of the objective space."""
