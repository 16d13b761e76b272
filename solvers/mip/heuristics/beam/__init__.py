"""Beam search for 0-1 programs with few, dense rows, such as the multidimensional knapsack.

The good solutions are taken for draws from an `ensemble` of independent items. The items that it leaves in doubt are
decided one by one, in the order of the `levels`. Those still open add a nearly normal load to the rows, which tells
how likely a partial solution is to end well, and the `sweep` keeps the likeliest. Nothing here proves anything.
"""
