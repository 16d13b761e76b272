"""Kind `stochastic_knapsack`: one bag, normal weights, and values on pairs of items."""
