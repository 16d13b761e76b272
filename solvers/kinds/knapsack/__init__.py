"""Knapsacks with any number of capacities and demands, conflicts and choose-one groups."""
