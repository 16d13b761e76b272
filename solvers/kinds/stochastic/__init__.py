"""Knapsacks whose weights are uncertain."""
