"""Sparse simplex methods for linear programs that are solved over and over with small changes."""
